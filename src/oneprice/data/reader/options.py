"""What a caller can say about a file, and how messages name it."""

import codecs
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from oneprice.core.checks import check_choice, check_count
from oneprice.core.errors import InputError, nearest
from oneprice.data.reader.names import key
from oneprice.data.reader.stamps import MONTHS

Where = Mapping[str, tuple[str, ...]]
UNITS = {
    "annual": "Y",
    "half-yearly": "H",
    "quarterly": "Q",
    "monthly": "M",
    "half-monthly": "S",
    "fortnightly": "F",
    "weekly": "W",
    "daily": "D",
}
FREQUENCIES = (*UNITS, "business-daily")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_prices`, checked, with every "one or several" as a tuple."""

    where: Where = field(default_factory=dict)
    date: tuple[str, ...] = ()
    market: tuple[str, ...] = ()
    price: tuple[str, ...] = ()
    sheet: str | int | None = None
    header: int | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    frequency: str | None = None
    duplicates: str | None = None
    missing: tuple[str, ...] = ()
    year_begins: str | int | None = None
    year_ends: str | int | None = None
    exclude: tuple[str, ...] = ()
    totals: str | None = None

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Check plain values, as they come from a call, a flag or params.yaml."""
        names = [option.name for option in fields(cls)]
        for name in given.keys() - names:
            raise InputError(
                f"There is no reading option {name!r}. Did you mean '{nearest(name, names)}'?"
            )
        given = {name: value for name, value in given.items() if value is not None}
        for name in given.keys() & {"date", "market", "price", "missing", "exclude"}:
            given[name] = _texts(given[name])
        where = given.get("where") or {}
        if not isinstance(where, Mapping):
            example = hint("where", {"commodity": "Maize"})
            raise InputError(f"where must map columns to values, as in {example}; got {where!r}.")
        given["where"] = {str(name): _texts(values) for name, values in where.items()}
        return cls(**given)

    def __post_init__(self) -> None:
        for name, choices in (
            ("dayfirst", (True, False)),
            ("decimal", (".", ",")),
            ("frequency", FREQUENCIES),
            ("duplicates", ("first", "last", "mean")),
            ("totals", ("keep", "drop")),
        ):
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.year_begins is not None and self.year_ends is not None:
            raise InputError(
                "Give year_begins (--year-begins) or year_ends (--year-ends), not both."
            )
        for name in ("year_begins", "year_ends"):
            if (value := getattr(self, name)) is not None and not _month(value):
                raise InputError(f"{name} must be a month, such as July or 7; got {value!r}.")
        if self.header is not None:
            check_count("header", self.header, 1)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError):
                raise InputError(
                    f"encoding={self.encoding!r} is not known. Try utf-8, cp1252 or cp1251."
                ) from None

    def narrowed(self, where: Mapping[str, object]) -> Self:
        """Add conditions, in place of any on the same columns."""
        kept = {name: one for name, one in self.where.items() if key(name) not in map(key, where)}
        return replace(self, where=kept | {name: _texts(one) for name, one in where.items()})

    def given(self) -> dict[str, Any]:
        """Return the options that are set, as `read_prices` takes them."""

        def plain(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {name: plain(one) for name, one in value.items()}
            if isinstance(value, tuple):
                return value[0] if len(value) == 1 else list(value)
            return value

        return {name: plain(one) for name, one in vars(self).items() if one not in (None, (), {})}

    @property
    def first_month(self) -> int:
        """The month in which the file's years were said to begin, or zero."""
        return _month(self.year_ends) % 12 + 1 if self.year_ends else _month(self.year_begins)


def _month(value: object) -> int:
    text = key(str(value))
    return int(text) if text.isdecimal() and int(text) <= 12 else MONTHS.get(text, 0)


def hint(name: str, value: Any) -> str:
    """Write an option both ways, for a message: ``decimal=',' (--decimal ,)``."""
    return f"{name}={value!r} ({flags(name, value)})"


def flags(name: str, value: Any) -> str:
    """Write an option as command-line flags that are safe to paste into a shell."""
    name = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    if isinstance(value, Mapping):
        value = [f"{column}={one}" for column, values in value.items() for one in _texts(values)]
    return " ".join(f"--{name} {shlex.quote(text)}" for text in _texts(value))


def _texts(value: Any) -> tuple[str, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(str(one) for one in (value if several else [value]))
