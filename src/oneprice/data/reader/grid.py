"""A sheet of cells, whatever file it came from."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from oneprice.data.reader.cells import classify
from oneprice.data.reader.limits import check_cells
from oneprice.data.reader.names import clean

# Put before a number that the file stores as a number: its point is a decimal point.
TYPED = "\0"
_PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\ufeff\x1a" + TYPED


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Cells as codes into their distinct texts, so that each text is examined once.

    Attributes
    ----------
    codes : ndarray
        Rows by columns, without the empty ones; 0 is an empty cell.
    raw, words : pyarrow.Array
        The text of each code, as saved and trimmed.
    rows, columns : ndarray
        Their numbers in the file, from 1.
    widths : ndarray
        How many cells each row was saved with, empty ones included.
    missing : tuple of str
        The caller's own marks for a gap.
    """

    codes: np.ndarray
    raw: pa.Array
    words: pa.Array
    rows: np.ndarray
    columns: np.ndarray
    widths: np.ndarray
    format: str = ""
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    missing: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def kinds(self) -> np.ndarray:
        """For each code, whether it is a gap, a number or text."""
        return classify(self.words, self.missing)

    @cached_property
    def typed(self) -> np.ndarray:
        """For each code, whether the file stores it as a number."""
        return pc.starts_with(self.raw, TYPED).to_numpy(zero_copy_only=False)

    def texts(self, codes: Any) -> list[str]:
        """Return the tidied text of each of `codes`."""
        return [clean(word) for word in self.words.take(np.ravel(codes)).to_pylist()]

    def row(self, row: int) -> list[str]:
        """Return the text of one row."""
        return self.texts(self.codes[row])

    def text_above(self, row: int) -> str:
        """Return the titles above a row, run together."""
        return " ".join(filter(None, self.texts(self.codes[:row, :10])))

    def unnamed(self, column: int) -> str:
        """Return the name that stands in for a missing heading."""
        return f"column {self.columns[column]}"


def from_cells(
    chunks: Iterable[pa.Array], widths: np.ndarray, rows: np.ndarray | None = None, **about: Any
) -> Grid:
    """Build a grid from cells in reading order and the number of cells in each row."""
    width = int(widths.max(initial=0))
    check_cells(len(widths), width)
    flat, raw = _encode(chunks)
    if (widths == width).all():
        codes = flat.reshape(len(widths), width)
    else:
        codes = np.zeros((len(widths), width), dtype=np.int32)
        codes[np.arange(width) < widths[:, None]] = flat
    return _without_blanks(codes, raw, widths, rows, about)


def from_columns(columns: Iterable[pa.Array], height: int, **about: Any) -> Grid:
    """Build a grid from columns of `height` cells, one after another."""
    flat, raw = _encode(columns)
    pa.default_memory_pool().release_unused()
    codes = flat.reshape(-1, height).T
    return _without_blanks(codes, raw, np.full(height, codes.shape[1]), None, about)


def _encode(chunks: Iterable[pa.Array]) -> tuple[np.ndarray, pa.Array]:
    # Encoding chunk by chunk means that the text of a repetitive file is never held whole.
    parts = [pa.array([""], pa.large_string()).dictionary_encode()]
    parts += [chunk.dictionary_encode() for chunk in chunks]
    unified = pa.chunked_array(parts).unify_dictionaries().chunks
    return np.concatenate([part.indices.to_numpy() for part in unified])[1:], unified[0].dictionary


def _without_blanks(
    codes: np.ndarray,
    raw: pa.Array,
    widths: np.ndarray,
    rows: np.ndarray | None,
    about: dict[str, Any],
) -> Grid:
    words = _with_ascii_digits(pc.utf8_trim(raw, _PADDING))
    filled = (pc.binary_length(words).to_numpy() > 0)[codes]
    codes *= filled
    used_rows, used_columns = filled.any(axis=1), filled.any(axis=0)
    if not (used_rows.all() and used_columns.all()):
        codes = codes[np.ix_(used_rows, used_columns)]
    return Grid(
        codes=codes,
        raw=raw,
        words=words,
        rows=np.flatnonzero(used_rows) + 1 if rows is None else rows[used_rows],
        columns=np.flatnonzero(used_columns) + 1,
        widths=widths[used_rows],
        **about,
    )


def _with_ascii_digits(words: pa.Array) -> pa.Array:
    """Rewrite numbers and dates that were typed in the full-width forms of East Asia."""
    wide = pc.match_substring_regex(words, "^[－-９，年月日]+$")
    if not pc.any(wide).as_py():
        return words
    narrow = [unicodedata.normalize("NFKC", word) for word in words.filter(wide).to_pylist()]
    return pc.replace_with_mask(words, wide, pa.array(narrow, words.type))
