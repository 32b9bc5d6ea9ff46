"""Reading every kind of price in a file at once."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import limits, names, roles
from oneprice.data.reader.body import Body
from oneprice.data.reader.exclusion import excluded_markets, markets_named
from oneprice.data.reader.kinds import SeveralKindsError
from oneprice.data.reader.options import ReadOptions, flags
from oneprice.data.reader.prices import PriceFile, price_file
from oneprice.data.reader.sheets import Sheet, Source, read_first_sheet
from oneprice.data.reader.splitting import Part, Trait, check_kinds, parts_of

_NOT_GOODS = {
    "a wage": r"\b(wages?|salary|salaires?|salarios?|labou?r)\b",
    "an exchange rate": r"exchange.rate|taux de change|tipo de cambio|^usd/lcu$",
    "a charge for a service": r"^(milling (cost|price|fee)|transport(ation)?\b)",
    "a ratio or a rate": r"terms of trade|^(inflation|interest rate)",
}
_CATEGORY = names.vocabulary("category category_name #item+type")
# How a label words each trait, in the order in which they are used to tell kinds apart.
_WORDING = {"price_type": ", {}", "other": ", {}", "currency": " in {}", "unit": " per {}"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind:
    """One kind of price.

    Attributes
    ----------
    good, unit, price_type, currency, category : str
        As the file writes them, or "" if it does not say.
    options : dict
        The options with which `read_prices` gives these prices.
    file : PriceFile
        The prices with their frequency, coordinates and totals, and the notes on this kind alone.
    """

    good: str
    unit: str
    price_type: str
    currency: str
    category: str
    options: dict[str, Any]
    file: PriceFile = field(repr=False)

    @property
    def where(self) -> dict[str, Any]:
        """The `where` among `options`."""
        return self.options.get("where", {})

    @property
    def flags(self) -> str:
        """The `options` as flags, safe to paste into a command."""
        return " ".join(flags(name, value) for name, value in self.options.items())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Goods(Mapping[str, pd.DataFrame]):
    """The prices of each kind in a file, by label, the fullest first.

    Attributes
    ----------
    name : str
        The file's.
    kinds : mapping
        For each label, what the `Kind` is and how to select it.
    set_aside : mapping
        For each thing that is not a good or could not be read, why.
    coordinates : DataFrame
        The ``latitude`` and ``longitude`` of each market for which the file gives them.
    notes : tuple of str
        What was guessed or left out in the file as a whole.
    """

    name: str
    kinds: Mapping[str, Kind]
    set_aside: Mapping[str, str]
    coordinates: pd.DataFrame
    notes: tuple[str, ...]

    def __getitem__(self, label: str) -> pd.DataFrame:
        if label not in self.kinds:
            why = self.set_aside.get(label) or f"There are {names.quoted_list(self, 20)}."
            raise KeyError(f"There are no prices of {label!r}. {why}")
        return self.kinds[label].file.prices

    def __iter__(self) -> Iterator[str]:
        return iter(self.kinds)

    def __len__(self) -> int:
        return len(self.kinds)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each kind: what it is, its markets, its prices and its dates."""
        rows = {
            label: {
                **{name: getattr(kind, name) for name in ("unit", "price_type", "currency")},
                "markets": kind.file.prices.shape[1],
                "prices": int(kind.file.prices.count().sum()),
                "first": kind.file.prices.index[0],
                "last": kind.file.prices.index[-1],
            }
            for label, kind in self.kinds.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        title = f"{self.name}: {count(len(self), 'kind')} of price"
        aside = [f"Set aside {names.quoted(label)}. {why}" for label, why in self.set_aside.items()]
        return "\n".join([title, self.to_frame().to_string(max_rows=60), *aside])


def read_goods(path: Source, **options: Any) -> Goods:
    """Read every kind of price in a file: each good, unit, currency, and retail or wholesale.

    The file is read once. Units that convert exactly, as 90 KG and KG do, are joined in the
    commonest. Wages, exchange rates and kinds that cannot be read are set aside, with the reason.

    Parameters
    ----------
    path : path-like or DataFrame
        Anything that `read_prices` reads. A long table may have a column for each good.
    **options
        Those of `read_prices`.

    Returns
    -------
    Goods
        A mapping from a label, such as "Maize, wholesale", to prices as `read_prices` gives them.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [
    ...     ("2024-01", "Alder", "Maize", "KG", 50),
    ...     ("2024-02", "Alder", "Maize", "KG", 52),
    ...     ("2024-02", "Birch", "Maize", "90 KG", 5400),
    ...     ("2024-02", "Birch", "Beans", "KG", 120),
    ... ]
    >>> goods = read_goods(pd.DataFrame(rows, columns=["date", "market", "item", "unit", "price"]))
    >>> list(goods)
    ['Maize', 'Beans']
    >>> goods["Maize"].loc["2024-02"].tolist()
    [52.0, 60.0]
    >>> goods.kinds["Maize"].where
    {'item': 'Maize', 'unit': ['KG', '90 KG']}
    """

    def longest(goods: Goods) -> int:
        return max(prices.count().max() for prices in goods.values())

    def first_kind(sheet: Sheet, options: ReadOptions) -> _Outcome:
        return _read_part(sheet, next(parts_of(sheet, options, (), [])))

    return read_first_sheet(path, ReadOptions.of(**options), _read_sheet, longest, first_kind)


@dataclass(frozen=True)
class _Outcome:
    """What became of one part of the file."""

    traits: tuple[Trait, ...]
    options: ReadOptions
    category: str
    read: PriceFile | InputError

    def said(self, role: str) -> str:
        found = (one.values[0] for one in self.traits if one.role == role)
        return ", ".join(dict.fromkeys(filter(None, found)))

    @property
    def good(self) -> str:
        return self.said("good") or self.said("other")

    @property
    def size(self) -> int:
        return int(self.read.prices.count().sum()) if isinstance(self.read, PriceFile) else 0


def _read_sheet(sheet: Sheet, options: ReadOptions, also: frozenset[str] = frozenset()) -> Goods:
    notes = list(sheet.grid.notes)
    outcomes: list[_Outcome] = []
    markets: dict[str, None] = {}
    cells = 0
    for part in parts_of(sheet, options, also, notes):
        outcome = _read_part(sheet, part)
        if isinstance(outcome.read, PriceFile):
            limits.check_cells(cells := cells + outcome.read.prices.size, 1)
        elif unknown := _unknown_columns(outcome.read, part.body) - also:
            # A column that parts one good's prices may part another's without a clash to show it.
            return _read_sheet(sheet, options, also | unknown)
        outcomes.append(outcome)
        check_kinds(len(outcomes))
        markets |= dict.fromkeys(part.body.market.present())
    excluded_markets(pd.Index(list(markets)), options.exclude, notes)
    return _collected(sheet.name, sorted(outcomes, key=lambda one: -one.size), options, notes)


def _read_part(sheet: Sheet, part: Part) -> _Outcome:
    body = part.body
    priced = body.priced(sheet.grid).any(axis=0 if body.by_column else 1)
    here = pd.Index(body.market.take(np.flatnonzero(priced)).present())
    exclude = tuple(name for name in part.options.exclude if markets_named(name, here))
    options = replace(part.options, exclude=exclude)
    groups = [one for one in body.labels if names.key(one.name) in _CATEGORY and one.variety == 1]
    read: PriceFile | InputError
    try:
        read = price_file(sheet, body, options, [])
    except limits.TooLargeError:
        raise
    except InputError as error:
        read = error.with_traceback(None)
    return _Outcome(part.traits, options, groups[0].present()[0] if groups else "", read)


def _unknown_columns(error: InputError, body: Body) -> set[str]:
    """Return the columns, other than remarks, that a refusal says would tell kinds apart."""
    parting = error.choices[0].where if isinstance(error, SeveralKindsError) else {}
    remarks = {one.name for one in body.every_label if one.chosen or roles.is_remark(one)}
    return set(parting) - remarks


def _collected(
    name: str, outcomes: list[_Outcome], options: ReadOptions, notes: list[str]
) -> Goods:
    if isinstance(outcomes[0].read, InputError):
        raise outcomes[0].read
    # A file of nothing but wages is read as it is.
    any_goods = any(one.size and not _not_a_good(one) for one in outcomes)
    siblings: dict[str, list[_Outcome]] = {}
    for one in outcomes:
        siblings.setdefault(one.good, []).append(one)
    kinds, set_aside = {}, {}
    for one in outcomes:
        label = _label(one, siblings[one.good])
        while label in kinds or label in set_aside:
            label += " (another)"
        if any_goods and (what := _not_a_good(one)):
            set_aside[label] = f"It is {what}, not the price of a good."
        elif isinstance(one.read, InputError):
            set_aside[label] = str(one.read)
        else:
            kinds[label] = Kind(
                good=one.good,
                unit=one.said("unit"),
                price_type=one.said("price_type"),
                currency=one.said("currency"),
                category=one.category,
                options=_shortest(one, siblings[one.good], options).given(),
                file=one.read,
            )
    points = pd.concat([kind.file.coordinates for kind in kinds.values()])
    return Goods(
        name=name,
        kinds=kinds,
        set_aside=set_aside,
        coordinates=points[~points.index.duplicated()],
        notes=tuple(dict.fromkeys(notes)),
    )


def _not_a_good(one: _Outcome) -> str | None:
    texts = (one.good.casefold().replace("_", " "), one.said("unit").casefold())
    found = (what for what, form in _NOT_GOODS.items() if any(re.search(form, t) for t in texts))
    return next(found, None)


def _label(one: _Outcome, siblings: list[_Outcome]) -> str:
    """Name a kind by its good, and as much more as tells it from that good's other kinds."""
    label = one.good or "Prices"
    for role, wording in _WORDING.items():
        said = one.said(role)
        alike = [other for other in siblings if other.said(role) == said]
        if said and len(alike) < len(siblings):
            label += wording.format(said.lower() if role == "price_type" else said)
        siblings = alike
    return label


def _shortest(one: _Outcome, siblings: list[_Outcome], asked: ReadOptions) -> ReadOptions:
    """Drop the conditions that every kind of the good meets, unless the caller gave them."""
    naming = "good" if one.said("good") else "other"
    idle = {
        trait.column
        for trait in one.traits
        if trait.role != naming
        and len(trait.values) == 1
        and all(trait in other.traits for other in siblings)
        and names.key(str(trait.column)) not in map(names.key, asked.where)
    }
    where = {name: values for name, values in one.options.where.items() if name not in idle}
    return replace(one.options, where=where)
