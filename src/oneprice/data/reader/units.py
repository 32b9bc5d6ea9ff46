"""Units of quantity, and which of them convert exactly."""

import re
from collections.abc import Iterable

# What each unit measures, and how many kilograms, litres or pieces it is. Gallons, tons, quintals
# and bushels are not here: their size depends on the country or the crop.
_UNITS = {
    word: (measures, size)
    for measures, size, words in (
        ("weight", 1, "kg kgs kilo kilos kilogram kilograms kilogramme кг"),
        ("weight", 0.001, "g gr gram grams gramme г"),
        ("weight", 1000, "mt tonne tonnes т"),
        ("weight", 0.45359237, "lb lbs pound pounds"),
        ("volume", 1, "l lt ltr litre litres liter liters л"),
        ("volume", 0.001, "ml мл"),
        ("number", 1, "unit units pc pcs piece pieces шт"),
        ("number", 12, "dozen"),
    )
    for word in words.split()
}
# "1,000 G" and "1.000 G" could each be a thousand or one, so neither is matched.
_AMOUNT = re.compile(r"(?:per )?(\d+(?:[.,]\d\d?)?)?[ _-]?([^\W\d_]+)\.?(?: (?:bag|sack))?")


def quantity(unit: str) -> tuple[str, float] | None:
    """Return what a unit such as "90 KG" measures, and its size; None if that is not known."""
    found = _AMOUNT.fullmatch(unit.casefold())
    if not found or found[2] not in _UNITS:
        return None
    measures, size = _UNITS[found[2]]
    size *= float((found[1] or "1").replace(",", "."))
    return (measures, size) if size else None


def family(unit: str) -> str:
    """Return what units that convert exactly have in common."""
    return known[0] if (known := quantity(unit)) else f"per {unit}"


def sizes(units: Iterable[str]) -> list[float]:
    """Return the size of each unit, or NaN."""
    return [known[1] if (known := quantity(unit)) else float("nan") for unit in units]
