"""The check on a table of coordinates."""

import pandas as pd

from oneprice.core.errors import InputError, listing

_AXES = ["latitude", "longitude"]


def checked_coordinates(table: pd.DataFrame) -> pd.DataFrame:
    """Return the latitude and longitude of those places that have them, in decimal degrees."""
    if absent := [axis for axis in _AXES if axis not in table]:
        raise InputError(f"The locations have no column of {listing(absent)}. Add it, in degrees.")
    table = table[_AXES].dropna(how="all").apply(pd.to_numeric, errors="coerce")
    valid = (table.abs() <= [90, 360]).all(axis=1) & ~table.index.duplicated()
    if not valid.all():
        raise InputError(
            f"The locations of {listing(table.index[~valid])} are repeated, or are not in decimal "
            "degrees. Give each place one latitude and one longitude."
        )
    return table
