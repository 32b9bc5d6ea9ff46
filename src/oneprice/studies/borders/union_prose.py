"""Reading the change over time, and a currency union's effect, in words."""

from oneprice.core.formats import MISSING, count, p_equals, percent
from oneprice.studies.borders import currencies, estimates, shown
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import cite, thousandths
from oneprice.studies.borders.spans import date
from oneprice.studies.borders.union_findings import Change, settled_from, steps, union_finding


def national(panel: Panel, used: Panel) -> str:
    """Say so if the comparison over time is on other prices than the regressions."""
    return "This part uses each country's national price index." if used is not panel else ""


def has_union(panel: Panel) -> bool:
    """Say whether a union's effect is estimated."""
    return estimates.union(panel) is not None


def signed(change: Change) -> str:
    """Write a change with its sign and its p-value."""
    size = percent(change.proportion)
    return f"{'+' if change.proportion >= 0.005 else ''}{size} ({p_equals(change.pvalue)})"


def timing(panel: Panel) -> str:
    """Set the change at the union's start beside that at the date that fits best."""
    if (found := union_finding(panel)) is None:
        return ""
    if found.at_start is None:
        return "There are too few prices near the union's start to date any change."
    text = f"Against other borders, the union's changed by {signed(found.at_start)} at its start."
    if found.turning is not None and found.turning != panel.union_start:
        change = signed(steps(panel)[found.turning].change)
        text += f" A made-up start in {date(found.turning)} gives {change}."
    elif found.placebos:
        text += (
            f" Of {count(found.placebos, 'earlier placebo date')}, {found.false_alarms or 'none'} "
            "shows a clear change of half that size or more."
        )
    else:
        text += " The sample before it is too short for a placebo date."
    settled = settled_from(panel)
    if found.changed and settled is not None and settled < panel.union_start:
        text += f" Dispersion was at its final level from {date(settled)}."
    return text


def rolling(panel: Panel) -> str:
    """Say when the union's borders changed, or when dispersion was highest and lowest."""
    figure = cite(panel, "rolling", "figure")
    if has_union(panel):
        return f"{timing(panel)} See {figure}."
    means, _ = estimates.rolling(panel)
    series = means[means.mean().idxmax()]
    return (
        f"For “{series.name}”, mean dispersion was highest in the window that ends in "
        f"{date(series.idxmax())}, at {thousandths(series.max())}, and lowest in that to "
        f"{date(series.idxmin())}, at {thousandths(series.min())} ({figure})."
    )


def union(panel: Panel) -> str:
    """Read the difference in differences, in levels, in proportion and in local currencies."""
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
    if currencies.has_moving_rates(panel) and (own := estimates.union(currencies.local(panel))):
        text.append(f"In local currencies the change is {signed(Change.of(own))}.")
    return " ".join(text)
