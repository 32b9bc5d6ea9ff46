"""The options that several commands share, and what they mean."""

from collections.abc import Callable
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from oneprice.core.errors import InputError

Studies = Annotated[list[str] | None, Argument(help="Studies; by default all.", metavar="STUDY...")]
PriceFile = Annotated[Path, Argument(help="CSV, TSV, xlsx, xls, Parquet or Stata.", metavar="FILE")]
Sets = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a parameter.")]
Offline = Annotated[bool, Option("--offline", help="Download nothing.")]
Jobs = Annotated[int | None, Option(min=1, help="Cores to use; by default every one.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Simulate on this Dask cluster.")]

_READING: dict[str, tuple[Any, str]] = {
    "where": (list[str], "Keep the rows or series with COLUMN=VALUE."),
    "date": (list[str], "The column of dates; repeat for year and month."),
    "market": (list[str], "The column that names the market."),
    "price": (list[str], "The column of prices."),
    "sheet": (str, "The sheet of a workbook."),
    "header": (int, "The row of headings, counted from 1."),
    "dayfirst": (bool, "Whether 01/02/2004 is 1 February."),
    "decimal": (str, "The decimal mark, point or comma."),
    "encoding": (str, "The text encoding, such as cp1251."),
    "frequency": (str, "Such as daily, weekly or monthly; hourly prices are averaged."),
    "duplicates": (str, "Of rows that disagree, take the first, last or mean."),
    "missing": (list[str], "A further mark for a missing price."),
    "year_begins": (str, "The first month of a crop year that is named for its beginning."),
    "year_ends": (str, "The last month of a fiscal year that is named for its end."),
    "exclude": (list[str], "A market to leave out; may repeat."),
    "totals": (str, "Keep or drop totals, such as a country among its provinces; by default drop."),
}


def reads_prices(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's options, which arrive in its ``**reading``."""
    declared = signature(command)
    *own, _ = declared.parameters.values()
    options = [
        Parameter(
            name,
            Parameter.KEYWORD_ONLY,
            default=Option(
                None, help=text, metavar=name.upper(), rich_help_panel="Reading the file"
            ),
            annotation=kind | None,
        )
        for name, (kind, text) in _READING.items()
    ]
    command.__signature__ = declared.replace(parameters=own + options)  # type: ignore[attr-defined]
    command.__annotations__ |= {option.name: option.annotation for option in options}
    return command


def _pairs(option: str, items: list[str] | None) -> list[tuple[str, str]]:
    pairs = [item.partition("=") for item in items or []]
    for key, equals, _ in pairs:
        if not (key and equals):
            raise InputError(f"{option} takes NAME=VALUE; got '{key}'.")
    return [(key.strip(), value) for key, _, value in pairs]


def assignments(sets: list[str] | None) -> dict[str, Any]:
    """Return the values of ``--set``, each read as YAML."""
    from oneprice.studies.project import parse_yaml

    return {key: parse_yaml(value, f"--set {key}") for key, value in _pairs("--set", sets)}


def read_options(given: dict[str, Any]) -> dict[str, Any]:
    """Return the reading flags that were given, as arguments of `read_prices`."""
    options = {name: value for name, value in given.items() if value not in (None, [], ())}
    where: dict[str, list[str]] = {}
    for column, value in _pairs("--where", given["where"]):
        where.setdefault(column, []).append(value)
    return options | ({"where": where} if where else {})
