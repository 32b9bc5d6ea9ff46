"""The report's tables, and the figures that no single fit holds."""

from collections.abc import Hashable, Mapping

import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter

from oneprice.core.formats import MISSING, count, number, percent
from oneprice.moved import retired_names
from oneprice.report import Figure, Table, style
from oneprice.report.exhibits import Format
from oneprice.report.plots import time_axis
from oneprice.studies.frames import titled
from oneprice.studies.transmission.conclusions import Placebo
from oneprice.transmission import AsymmetricECM
from oneprice.transmission.shocks.results import with_interval

__all__ = ["FORMATS", "paths", "placebo", "places", "speeds"]

FORMATS: dict[Hashable, Format] = {"Pass-through": 2, "Mean lead of a rise": 2}


def price_lines(places: pd.DataFrame, source: pd.Series, logs: bool) -> Figure:
    """Draw the places and their source, given in levels."""
    figure, axes = style.canvas(height=3)
    index = places.index
    if logs:  # The units may differ.
        places, source = 100 * places / places.mean(), 100 * source / source.mean()
    lines = axes.plot(time_axis.places(index), places, color=style.SKY, linewidth=0.8)
    lines[0].set_label("Each place" if len(lines) > 1 else style.label(places.columns[0]))
    axes.plot(time_axis.places(index), source, color=style.BLACK, label=style.label(source.name))
    time_axis.label_time(axes, index)
    axes.set_ylabel("Percent of each price's mean" if logs else "Price")
    style.legend_below(figure)
    alt = "Lines of each place's price over time, and a darker one for the source."
    return Figure(name="prices", figure=figure, caption="The prices and their source", alt=alt)


def paths(fits: Mapping[str, AsymmetricECM], linked: list[str]) -> Figure:
    """Draw the mean path of a rise and of a fall, with the mean of their bands."""
    chosen = [fits[place] for place in linked or fits]
    figure, axes = style.canvas(height=3.2)
    for move, colour, marker in (("rise", style.VERMILION, "^"), ("fall", style.BLUE, "v")):
        path, lower, upper = (
            pd.concat([getattr(fit, part)[move] for fit in chosen], axis=1).mean(axis=1)
            for part in ("responses", "lower", "upper")
        )
        axes.plot(path, color=colour, linewidth=2.2, marker=marker, label=f"After a {move}")
        axes.fill_between(path.index, lower, upper, color=colour, alpha=0.14, linewidth=0)
    axes.axhline(1, color=style.GREY, linewidth=0.8, linestyle=":")
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(
        xlabel=f"{chosen[0].unit.capitalize()}s after the source moves", ylabel="Share passed on"
    )
    style.legend_below(figure)
    which = count(len(chosen), "linked place" if linked else "unlinked place")
    return Figure(
        name="paths",
        figure=figure,
        caption="How much of a rise, and of a fall, has arrived",
        note=f"The mean over {which}. Shading is the typical place's "
        f"{percent(chosen[0].confidence)} interval.",
        alt="Lines of the share of a rise and of a fall that has been passed on, period by period.",
    )


def _range(lower: pd.Series, upper: pd.Series) -> pd.Series:
    return lower.combine(upper, lambda low, high: f"{number(low, 2)} to {number(high, 2)}")


def places(found: pd.DataFrame, unit: str, confidence: float = 0.95) -> Table:
    """Tabulate each place's link, pass-through, speed and asymmetry."""
    linked = found[found["linked"]]
    columns = {
        ("Link", "Periods"): found["periods"],
        ("Link", "p"): found["link_pvalue"],
        ("Pass-through", "Share"): linked["share"],
        ("Pass-through", "Interval"): _range(linked["lower"], linked["upper"]),
        ("Pass-through", "p"): linked["complete_pvalue"],
        ("Half after", f"{unit.capitalize()}s"): linked["half_time"],
        ("Lead of a rise", unit.capitalize()): linked["step"],
        ("Lead of a rise", "Share"): linked["lead"],
        ("Lead of a rise", "Interval"): _range(linked["lead_lower"], linked["lead_upper"]),
        ("Lead of a rise", "p"): linked["lead_pvalue"],
    }
    frame = pd.DataFrame(columns, found.index).rename_axis("Place")
    return Table(
        name="places",
        frame=frame.fillna({column: MISSING for column in frame if column[1] == "Interval"}),
        caption="The long-run model: how much arrives in the end, and whether rises come first",
        note="The p-values are of no link, of complete pass-through and of no lead, adjusted for "
        f"the number of places. The {percent(confidence)} intervals are each place's own. The lead "
        f"is given when it is clearest, and zero is within the {unit} of the move. Estimates are "
        "shown only where there is a link and a pass-through clearly above zero.",
        formats={"p": "p", "Share": 2, unit.capitalize(): 0, "Half after": 1},
    )


def speeds(found: pd.DataFrame) -> Table:
    """Tabulate Enders and Siklos's model for each place."""
    headings = {"threshold": "Threshold", "above": "Speed above it", "below": "Speed below it"}
    tests = {"link_pvalue": "No link, p", "equal_pvalue": "Equal speeds, p"}
    return Table(
        name="speeds",
        frame=titled(found, headings | tests, "Place"),
        caption="Two speeds of adjustment, at the threshold that fits best",
        note="A speed is the change in the gap in a period, as a share of the gap. The p-values "
        "allow for the search, and for the number of places.",
        formats=dict.fromkeys(tests.values(), "p"),
    )


def placebo(check: Placebo, unit: str) -> Table:
    """Tabulate what the tests find when there is nothing to find."""
    headings = {
        "reached": "Places reached",
        "linked": "Places linked",
        "uneven": "Places with a lead, linked or not",
    }
    return Table(
        name="placebo",
        frame=check.counts.rename(columns=headings).rename_axis(f"Shift in {unit}s"),
        caption="The same tests, with the source's changes shifted in time",
        note="The placebo fails if most shifts give a finding of one kind.",
    )


def robustness(variations: pd.DataFrame, after: str) -> Table:
    """Tabulate both opinions under each specification."""
    shares = variations[["Share arrived", "Low", "High"]]
    mean = [MISSING if pd.isna(row[0]) else with_interval(*row) for row in shares.to_numpy()]
    frame = variations.drop(columns=shares.columns)
    frame.insert(0, f"Mean share {after}", mean)
    note = (
        "Each row changes one thing from the first. The other columns are from the long-run model: "
        "counts of places, and their median estimates. A dash marks an estimate that the change "
        "does not bear on, or that could not be made."
    )
    refused = [f"Not run ({label}): {why}" for label, why in variations.attrs["refused"].items()]
    return Table(
        name="robustness",
        frame=frame,
        caption="The estimates under other specifications",
        note=" ".join([note, *refused]),
        formats={**dict.fromkeys(frame.columns[1:], 0), **FORMATS},
    )


__getattr__ = retired_names(__name__)
