"""The places of the borders study.

The coordinates are model-labelled, to a tenth of a degree: a city's centre, or the capital or
chief city of a region or country. They were not checked against a gazetteer.
"""

from pathlib import Path

import pandas as pd

_COUNTRIES = {
    "Germany": ("DEM", "EMU", "Europe"),
    "Austria": ("ATS", "EMU", "Europe"),
    "Finland": ("FIM", "EMU", "Europe"),
    "Italy": ("ITL", "EMU", "Europe"),
    "Spain": ("ESP", "EMU", "Europe"),
    "Portugal": ("PTE", "EMU", "Europe"),
    "Belgium": ("BEF", "EMU", "Europe"),
    "France": ("FRF", "EMU", "Europe"),
    "Netherlands": ("NLG", "EMU", "Europe"),
    "United Kingdom": ("GBP", "Other Europe", "Europe"),
    "Sweden": ("SEK", "Other Europe", "Europe"),
    "Switzerland": ("CHF", "Other Europe", "Europe"),
    "Denmark": ("DKK", "Other Europe", "Europe"),
    "Norway": ("NOK", "Other Europe", "Europe"),
    "United States": ("USD", "NAFTA", "North America"),
    "Canada": ("CAD", "NAFTA", "North America"),
    "Japan": ("JPY", "Japan", "Asia"),
}


def places() -> pd.DataFrame:
    """Return every place's row; its ``kind`` is "region" (one of Beck's), "city" or "nation"."""
    table = pd.read_csv(Path(__file__).with_suffix(".csv"), encoding="utf-8")
    countries = pd.DataFrame(_COUNTRIES, ["currency", "bloc", "continent"]).T
    return table.join(countries, on="country")
