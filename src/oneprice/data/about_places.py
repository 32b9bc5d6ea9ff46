"""Tables of events and of routes as people write them, matched to the places of a price file."""

from collections.abc import Hashable
from datetime import date, timedelta

import pandas as pd

from oneprice.core.errors import InputError, listing, nearest
from oneprice.data.reader import names
from oneprice.data.reader.dates import read_dates
from oneprice.data.reader.names import fold, key, quoted
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.periods import day_of
from oneprice.data.reader.stamps import Stamp, parse

_FORMS = {"Y": "%Y", "Q": "%Y-%m", "H": "%Y-%m", "M": "%Y-%m"}


def events_in(table: pd.DataFrame, places: pd.Index) -> dict[Hashable, str]:
    """Return each listed place's first date, as text. A place with no date was never reached."""
    table = _with_first_row(table, places)
    (where,) = _columns_of_places(table, places, 1, "events")
    dates = _dates(table.drop(columns=where), "events")
    if dates is None:
        raise InputError(
            f"The events have no column of dates; their columns are {listing(table.columns)}. "
            "Give a place and a date in each row."
        )
    listed = table[where].notna() & dates.notna()
    found = dates[listed].groupby(_spelt(table[where][listed], places, "events"), sort=False).min()
    if found.empty:
        raise InputError("No row of the events has both a place and a date.")
    return found.to_dict()


def routes_in(table: pd.DataFrame, places: pd.Index, among: pd.Index) -> pd.DataFrame:
    """Return the routes between the places `among`, with the prices' spelling and plain dates."""
    ends = _columns_of_places(table, places, 2, "routes")
    table = table.dropna(subset=ends)
    table = table.assign(**{end: _spelt(table[end], places, "routes") for end in ends})
    when = [name for name in table if key(str(name)) in (*names.DATE, *names.YEAR, *names.MONTH)]
    if when and (dates := _dates(table[when], "routes")) is not None:
        table = table.drop(columns=when).assign(date=dates)
    return table[table[ends].isin(list(among)).all(axis=1)]


def _text(value: object) -> str:
    # Years, and places known by a number, are read as floats.
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _spellings(places: pd.Index) -> dict[str, Hashable]:
    return {form(str(place)): place for form in (key, fold, str) for place in places}


def _place(name: object, spellings: dict[str, Hashable]) -> Hashable | None:
    forms = (form(_text(name)) for form in (str, fold, key))
    return next((spellings[form] for form in forms if form and form in spellings), None)


def _with_first_row(table: pd.DataFrame, places: pd.Index) -> pd.DataFrame:
    """Put back a first row that was taken for headings."""
    spellings = _spellings(places)
    if not any(_place(name, spellings) is not None or parse(str(name)) for name in table):
        return table
    rows = [list(table.columns), *table.to_numpy(object).tolist()]
    return pd.DataFrame(rows, columns=[f"column {j + 1}" for j in range(table.shape[1])])


def _columns_of_places(table: pd.DataFrame, places: pd.Index, count: int, what: str) -> list[str]:
    """Choose the columns that name most places, and failing that go by heading or position."""
    spellings = _spellings(places)

    def merit(name: str) -> tuple[float, bool, bool]:
        values = table[name].dropna().unique()
        known = sum(_place(value, spellings) is not None for value in values)
        is_text = any(not parse(_text(value)) and isinstance(value, str) for value in values[:20])
        return known, key(str(name)) in names.PLACE, is_text

    chosen = sorted(table.columns, key=merit, reverse=True)[:count]
    if len(chosen) < count or not all(any(merit(name)) for name in chosen):
        wanted = "a column" if count == 1 else "two columns"
        raise InputError(f"The {what} need {wanted} of places, such as {listing(places, 3)}.")
    return [name for name in table if name in chosen]


def _spelt(column: pd.Series, places: pd.Index, what: str) -> pd.Series:
    spellings = _spellings(places)
    found = {name: _place(name, spellings) for name in column.unique()}
    for name in (_text(name) for name, place in found.items() if place is None):
        raise InputError(
            f"The {what} name {quoted(name)}, which is not among the places with prices. Did you "
            f"mean {quoted(nearest(name, places))}? Correct it, or delete its row."
        )
    return column.map(found)


def _dates(table: pd.DataFrame, what: str) -> pd.Series | None:
    """Read the likeliest column of dates, or those of year and month, as ISO text."""
    texts = table.map(_text, na_action="ignore")
    year, month = (
        [one for one in texts if key(str(one)) in words] for words in (names.YEAR, names.MONTH)
    )
    if year and month and texts[month[0]].dropna().map(parse).isna().all():
        texts = (texts[year[0]] + "-" + texts[month[0]]).fillna(texts[year[0]]).to_frame("date")
    dated = [
        name for name in texts if texts[name].dropna().drop_duplicates().map(parse).notna().any()
    ]
    if not dated:
        return None
    column = texts[min(dated, key=lambda name: names.rank(str(name), names.DATE))]
    distinct = column.dropna().unique().tolist()
    try:
        stamps = read_dates(distinct, lambda _: f"the {what}", ReadOptions.of(), [])
    except InputError as error:
        raise InputError(
            f"The dates of the {what}, such as {quoted(distinct[0])}, can be read in more than one "
            "way. Write them with the year first, as in 2015-06-30."
        ) from error
    return column.map(
        {text: _iso(text, stamp, what) for text, stamp in zip(distinct, stamps, strict=True)}
    )


def _iso(text: str, stamp: Stamp | None, what: str) -> str:
    if stamp is None:
        raise InputError(f"{quoted(text)} in the {what} is not a date such as 2015-06.")
    day = date(1970, 1, 1) + timedelta(day_of(stamp))
    return day.strftime(_FORMS.get(stamp.unit, "%Y-%m-%d"))
