"""Reading the change over time, and a currency union's effect, in words."""

from oneprice.core.formats import MISSING, percent
from oneprice.studies.borders import estimates, shown
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import cite, thousandths
from oneprice.studies.borders.spans import date


def national(panel: Panel, used: Panel) -> str:
    """Say so if the comparison over time is on other prices than the regressions."""
    return "This part uses each country's national price index." * (used is not panel)


def has_union(panel: Panel) -> bool:
    """Say whether a union's effect is estimated."""
    return estimates.union(panel) is not None


def rolling(panel: Panel) -> str:
    """Say where dispersion stood as the union began, or when it was highest and lowest."""
    figure = cite(panel, "rolling", "figure")
    if windows := estimates.union_windows(panel):
        earlier, later = windows
        return (
            f"Before the union, dispersion across {panel.params.union} borders peaked at "
            f"{thousandths(earlier.max())} in the window that ends in {date(earlier.idxmax())}, "
            f"and stood at {thousandths(earlier.iloc[-1])} in that to {date(earlier.index[-1])}. "
            f"In the first window wholly inside the union it was {thousandths(later.iloc[0])} "
            f"({figure})."
        )
    series = estimates.rolling(panel)[0].dropna(axis=1, how="all").iloc[:, 0]
    return (
        f"For “{series.name}”, mean dispersion was highest in the window that ends in "
        f"{date(series.idxmax())}, at {thousandths(series.max())}, and lowest in that to "
        f"{date(series.idxmin())}, at {thousandths(series.min())} ({figure})."
    )


def union(panel: Panel) -> str:
    """Read the difference in differences, in levels and in proportion."""
    spans, result = estimates.around_union(panel), estimates.union(panel)
    if spans is None or result is None:
        return (
            "No currency union is tested. That takes locations with a column bloc, the bloc's name "
            "as union and its first period as union_start, with borders inside and outside it."
        )
    inside, outside = (" to ".join(map(thousandths, row)) for row in result.means.to_numpy())
    allowing = {"dates": "chance in these dates", "countries": "differences between countries"}
    text = [
        f"Between {spans[0]} and {spans[1]}, dispersion across {panel.params.union} borders went "
        f"from {inside} thousandths, and across the other borders from {outside} "
        f"({cite(panel, 'union')}). The difference in differences is {thousandths(result.effect)}, "
        f"or {percent(result.proportion)} in proportion."
    ]
    for over, words in allowing.items():
        absolute, relative = shown.intervals(result, over)
        if absolute != MISSING:
            text.append(f"Allowing for {words}, the 95% intervals are {absolute} and {relative}.")
    return " ".join(text)
