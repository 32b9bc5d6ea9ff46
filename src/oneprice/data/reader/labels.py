"""Columns that describe a price: its market, commodity, unit and so on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError, nearest
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import caseless, find, fold, quoted, quoted_list


@dataclass(frozen=True)
class Label:
    """A text for each row, as codes into `values`, in which "" is an empty cell.

    Spellings that differ only in letter case, width or spacing share a code; `respelt` lists them.
    A label is `chosen` once an option has named it, and a `clock` if it gives the time of day.
    If one name in it stands for several `places`, that label tells them apart.
    """

    name: str
    codes: np.ndarray
    values: list[str]
    column: int = -1
    respelt: tuple[str, ...] = ()
    chosen: bool = False
    clock: bool = False
    places: "Label | None" = None

    @classmethod
    def of(cls, name: str, codes: np.ndarray, texts: Sequence[str], column: int = -1) -> Self:
        """Merge the spellings among `texts`, each under the commonest."""
        commonest: dict[str, str] = {}
        for at in np.argsort(-np.bincount(codes, minlength=len(texts)), kind="stable"):
            commonest.setdefault(caseless(texts[at]), texts[at])
        spelt = [commonest[caseless(text)] for text in texts]
        merged, values = pd.factorize(np.array(spelt, dtype=object))
        respelt = tuple(text for text, usual in zip(texts, spelt, strict=True) if text != usual)
        return cls(name, merged.astype(np.int32)[codes], list(values), column, respelt)

    @classmethod
    def from_column(cls, name: str, grid: Grid, rows: np.ndarray, column: int) -> Self:
        """Read one column of a grid."""
        codes, words = pd.factorize(grid.codes[rows, column])
        return cls.of(name, codes, grid.texts(words), column)

    @property
    def blank(self) -> np.ndarray:
        """Which rows have nothing here."""
        return self.codes == (self.values.index("") if "" in self.values else -1)

    @property
    def variety(self) -> int:
        """How many values occur."""
        return len(pd.unique(self.codes))

    def determines(self, other: "Label") -> bool:
        """Say whether each value goes with only one of `other`, as a town does with a province."""
        return distinct(self.codes, other.codes) == self.variety

    def present(self) -> list[str]:
        """Return the values that occur, in the order of the rows."""
        return [self.values[code] for code in pd.unique(self.codes)]

    def take(self, rows: np.ndarray) -> Self:
        """Keep some rows."""
        return replace(self, codes=self.codes[rows], places=self.places and self.places.take(rows))

    def filled(self) -> Self:
        """Carry each value on over the empty cells that follow it, as merged cells mean."""
        return self.take(np.maximum.accumulate(np.arange(len(self.codes)) * ~self.blank))


def joined(labels: Sequence[Label], separator: str) -> Label:
    """Return one label from several."""
    if len(labels) == 1:
        return labels[0]
    codes = combined(*(label.codes for label in labels))
    texts = [
        separator.join(filter(None, (label.values[label.codes[row]] for label in labels)))
        for row in first_rows(codes)
    ]
    return Label.of(" and ".join(label.name for label in labels), codes, texts)


def combined(*columns: np.ndarray) -> np.ndarray:
    """Return a code for each combination of values, in the order in which they first occur."""
    codes = pd.factorize(columns[0])[0]
    for column in columns[1:]:
        more, values = pd.factorize(column)
        codes = pd.factorize(codes * len(values) + more)[0]
    return codes


def distinct(*columns: np.ndarray) -> int:
    """Count the combinations of values that occur."""
    return int(combined(*columns).max(initial=-1)) + 1


def first_rows(codes: np.ndarray) -> np.ndarray:
    """Return the row at which each code first occurs."""
    first = np.zeros(codes.max(initial=-1) + 1, dtype=int)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def named(name: str, labels: Sequence[Label], option: str) -> Label:
    """Return the label that an option names."""
    return labels[find(name, [label.name for label in labels], option)]


def marked(labels: Sequence[Label], names: Iterable[str], option: str) -> list[Label]:
    """Return `labels` with those that an option names marked as chosen."""
    chosen = {id(named(name, labels, option)) for name in names}
    return [replace(label, chosen=True) if id(label) in chosen else label for label in labels]


def matching(labels: Sequence[Label], where: Mapping[str, Sequence[str]], size: int) -> np.ndarray:
    """Return which of `size` rows meet every condition."""
    keep = np.ones(size, dtype=bool)
    for name, wanted in where.items():
        label = named(name, labels, "where")
        if label.places and {*map(fold, wanted)} <= {*map(fold, label.places.values)}:
            label = label.places
        codes = [code for value in wanted for code in _codes_of(value, label)]
        left = label.take(keep).present()
        keep &= np.isin(label.codes, codes)
        if not keep.any():
            raise InputError(
                f"No row meets all of where (--where): among those that meet the earlier "
                f"conditions, {quoted(label.name)} is {quoted_list(left, 20)}."
            )
    return keep


def _codes_of(value: str, label: Label) -> list[int]:
    """Find a value in full, or either half of an SDMX value such as "M:Monthly"."""
    wanted = fold(value)
    folded = [caseless(text) for text in label.values]
    if wanted in folded:
        return [folded.index(wanted)]
    halves = [
        code
        for code, text in enumerate(folded)
        if wanted in map(str.strip, text.split(":", 1)) or text == f"{wanted}.0"
    ]
    if len(halves) != 1:
        raise InputError(
            f"where (--where) asks for {quoted(value)}, which is not in {quoted(label.name)}. Did "
            f"you mean {quoted(nearest(value, label.values[:5000]))}? It has "
            f"{quoted_list(label.present(), 20)}."
        )
    return halves
