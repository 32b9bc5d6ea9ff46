"""The paper's categories of goods, and which of them it counts as tradeable."""

import pandas as pd

# Each category, with Engel and Rogers's goods that belong in it; the first is the nearest match.
CATEGORIES = {
    "Food": ("Food at home",),
    "Alcohol": ("Alcohol",),
    "Clothing": ("Men's apparel", "Women's apparel", "Footwear"),
    "Housing": ("Shelter", "Fuel and utilities"),
    "Furnishings": ("Household furnishings",),
    "Health": ("Medical care",),
    "Transport": ("Private transport", "Public transport"),
}
# These are the sets whose means are the last rows of the paper's table 3.
KINDS = {
    "Tradeable": ("Food", "Alcohol", "Clothing", "Furnishings"),
    "Non-tradeable": ("Housing", "Health", "Transport"),
}


def by_category(table: pd.DataFrame) -> pd.DataFrame:
    """Average rows of goods into the paper's categories, as far as the goods allow."""
    category = {good: name for name, goods in CATEGORIES.items() for good in (name, *goods)}
    return table.groupby(table.index.map(category), sort=False).mean()


def by_kind(table: pd.DataFrame) -> pd.DataFrame:
    """Average rows of goods over the tradeable categories, and over the others."""
    categories = by_category(table)
    kind = {name: label for label, names in KINDS.items() for name in names}
    return categories.groupby(categories.index.map(kind), sort=False).mean()
