"""A table of locations as people write it, matched to the places of a price file."""

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.data.reader.names import fold, key

_HEADINGS = {
    "place": ("place", "market", "location", "name", "city", "town", "region"),
    "country": ("country", "countryname", "countryiso3"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "currency": ("currency",),
    "bloc": ("bloc", "block"),
    "continent": ("continent",),
}


def by_place(table: pd.DataFrame, markets: pd.Index) -> pd.DataFrame:
    """Index the table by the markets' own spelling, whatever the letter case of either."""
    given = {key(str(heading)): heading for heading in table.columns}
    found = {
        name: next(given[word] for word in words if word in given)
        for name, words in _HEADINGS.items()
        if given.keys() & words
    }
    if "place" not in found:
        raise InputError(
            f"The locations have no column of places; their columns are {listing(table.columns)}. "
            "Head it 'place' or 'market'."
        )
    tidy = pd.DataFrame({name: table[heading] for name, heading in found.items()})
    # Places known by a number are read as floats.
    names = [f"{name:.15g}" if isinstance(name, float) else name for name in tidy["place"]]
    spelling = {fold(market): market for market in markets}
    tidy["place"] = [name if name in markets else spelling.get(fold(name), name) for name in names]
    return tidy.drop_duplicates().set_index("place")
