"""The figures of several markets or routes at once."""

from dataclasses import replace

import pandas as pd

from oneprice.moved import retired_names
from oneprice.report import Figure, Table, style
from oneprice.report.plots.threshold import half_life_rows
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.band_tar.conclusions import headline
from oneprice.studies.band_tar.sample import UNKNOWN_UNIT, Pair, Sample
from oneprice.studies.band_tar.text.sections import data
from oneprice.studies.sample import Spikes, screening_report
from oneprice.threshold.pairs import RankedPairs, numbers_of

_DASHES = ("-", "--", ":")


def the_sample(
    sample: Sample, pairs: list[Pair], ranked: RankedPairs, rule: Spikes
) -> list[str | Table | Figure]:
    """Describe and draw the prices that were ranked, and say what was left out of them."""
    assert ranked.call is not None
    drawn = prices(replace(sample, prices=ranked.call.data), pairs)
    screening = screening_report(sample.spikes, rule, sample.left_out)
    return [data(sample, pairs, ranked), drawn, *screening]


def prices(sample: Sample, pairs: list[Pair]) -> Figure:
    """Plot the prices of the markets on the routes, a panel for each unit."""
    markets = [market for market in sample.prices if any(market in pair for pair in pairs)]
    units = list(dict.fromkeys(sample.units[market] for market in markets))
    figure, panels = style.small_multiples(len(units), 2, row_height=2.3 + len(markets) / 24)
    for j, market in enumerate(markets):
        panels[units.index(sample.units[market])].plot(
            style.years(sample.prices.index),
            sample.prices[market].to_numpy(),
            _DASHES[j // len(style.PALETTE) % len(_DASHES)],
            color=style.PALETTE[j % len(style.PALETTE)],
            linewidth=1,
            label=style.label(market, 26),
        )
    for unit, axes in zip(units, panels, strict=True):
        axes.set_ylabel("Price" if unit == UNKNOWN_UNIT else f"Price, {unit}")
        style.year_axis(axes)
    style.legend_below(figure)
    caption, alt = "Prices in the markets on the routes", "Each market's price over time."
    return Figure(name="prices", figure=figure, caption=caption, alt=alt)


def half_lives(routes: Routes) -> Figure:
    """Plot how fast each linked route's gap closes, and its excess over an established band."""
    found = headline(routes)
    rows = {
        route.pair: numbers_of(route.fit)
        | {"remark": "" if name in found.linked else "no link shown"}
        | {"doubt": "" if name in found.banded else "no band"}
        for name, route in routes.items()
    }
    figure, axes = style.canvas(height=min(1.1 + 0.24 * len(routes), 4.2))
    table = pd.DataFrame(rows.values(), index=list(rows))
    note = half_life_rows(table, axes, routes.model.unit, routes.model.confidence)
    if found.banded:
        style.legend_below(figure)
    return Figure(
        name="half-lives",
        figure=figure,
        caption="How long a price gap takes to halve on each route",
        note=note,
        alt="A bar for each route's half-life, and a dot for that beyond an established band.",
    )


__getattr__ = retired_names(__name__)
