"""What a caller can say about a file, and how messages name it."""

import codecs
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from oneprice.core.checks import check_choice, check_count
from oneprice.core.errors import InputError, nearest

Where = Mapping[str, tuple[str, ...]]
FREQUENCIES = ("annual", "quarterly", "monthly", "weekly", "business-daily", "daily")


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

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Check plain values, as they come from a call, a flag or params.yaml."""
        names = [option.name for option in fields(cls)]
        for name in given.keys() - names:
            raise InputError(
                f"There is no reading option {name!r}. Did you mean '{nearest(name, names)}'?"
            )
        given = {name: value for name, value in given.items() if value is not None}
        for name in given.keys() & {"date", "market", "price", "missing"}:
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
        ):
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.header is not None:
            check_count("header", self.header, 1)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError):
                raise InputError(
                    f"encoding={self.encoding!r} is not known. Try utf-8, cp1252 or cp1251."
                ) from None


def hint(name: str, value: Any) -> str:
    """Write an option both ways, for a message: ``decimal=',' (--decimal ,)``."""
    return f"{name}={value!r} ({flags(name, value)})"


def flags(name: str, value: Any) -> str:
    """Write an option as command-line flags that are safe to paste into a shell."""
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    if isinstance(value, Mapping):
        value = [f"{column}={one}" for column, values in value.items() for one in _texts(values)]
    return " ".join(f"--{name} {shlex.quote(text)}" for text in _texts(value))


def _texts(value: Any) -> tuple[str, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(str(one) for one in (value if several else [value]))
