"""Every good of a file as a study's tables, and back."""

import pandas as pd

from oneprice.data.dataset import StudyData, Tables
from oneprice.data.reader.goods import Goods

_ABOUT = ["table", "good", "category", "currency", "frequency", "flags", "notes", "set_aside"]


def as_tables(goods: Goods) -> Tables:
    """Return a table of prices for each kind, the fullest as "prices", and "goods" to list them."""
    tables: Tables = {}
    rows: dict[str, tuple[str, ...]] = {}
    for number, (label, kind) in enumerate(goods.kinds.items(), 1):
        file, name = kind.file, "prices" if number == 1 else f"prices_{number}"
        tables[name] = file.prices
        totals = [f"Left out as totals: {', '.join(file.totals)}."] * (not file.totals.empty)
        notes = " ".join([*file.notes, *totals])
        described = kind.good, kind.category, kind.currency, file.frequency
        rows[label] = (name, *described, kind.flags, notes, "")
    rows |= {label: (*[""] * (len(_ABOUT) - 1), why) for label, why in goods.set_aside.items()}
    tables["goods"] = pd.DataFrame(rows.values(), list(rows), _ABOUT)
    return tables | ({} if goods.coordinates.empty else {"coordinates": goods.coordinates})


def goods_in(data: StudyData) -> pd.DataFrame:
    """Return the table "goods". A data set without one holds a single good."""
    if "goods" in data:
        return data["goods"]
    return pd.DataFrame([["prices", *[""] * (len(_ABOUT) - 1)]], ["Prices"], _ABOUT)
