"""Prices that a file gives in each country's own currency, under one name for them all."""

import re

from oneprice.data.reader.body import Body
from oneprice.data.reader.names import key, vocabulary

_LOCAL = re.compile(r"\b(LCU|SLC)\b|(?i:\b(local|national|domestic) currenc(y|ies)\b)")
_COUNTRY = vocabulary(
    "area country country_name country_code economy reference_area ref_area location iso3 geo "
    "geo_(labels) geo_(codes) pays país land"
)


def in_local_currencies(body: Body, notes: list[str]) -> bool:
    """Say whether the markets are countries, and their prices are in local currency units."""
    if body.market.variety < 2 or key(body.market.name) not in _COUNTRY:
        return False
    labels = [label for label in body.every_label if label.variety == 1]
    texts = [body.price_name, *(label.present()[0] for label in labels)]
    if found := any(_LOCAL.search(text) for text in texts):
        notes.append(
            "Each country's prices are in its own currency, so their levels cannot be compared. "
            "Take prices in one currency if the file has them, or give exchange rates."
        )
    return found
