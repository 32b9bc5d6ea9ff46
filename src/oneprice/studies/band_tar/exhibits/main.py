"""The tables that cut across results: seasons, trade flows and robustness."""

from oneprice.core.calls import same
from oneprice.core.errors import InputError, listing
from oneprice.core.frames import from_rows
from oneprice.core.many import BASELINE, Results
from oneprice.moved import retired_names
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import text
from oneprice.studies.band_tar.analysis import Routes, together
from oneprice.studies.band_tar.conclusions import summary, trade
from oneprice.studies.band_tar.exhibits.layout import frame_of
from oneprice.studies.band_tar.sample import Sample
from oneprice.studies.band_tar.text.sections import seasons
from oneprice.threshold.seasons import by_season


def calendar(routes: Routes) -> Table | None:
    """Tabulate how often each route is inside its band by time of year: the paper's table 4."""
    if (found := trade.seasons(routes)) is None:
        return None
    caption = "Periods inside the fitted band by time of year, in percent"
    frame, note = 100 * found.shares, seasons(found)
    return Table(name="calendar", frame=frame, caption=caption, note=note, decimals=0)


def flows(routes: Routes, sample: Sample) -> list[Table]:
    """Cross the regimes with trade flows, on the routes that have them."""
    tables = []
    if rows := trade.trade_by_regime(routes, sample):
        caption = "Periods with and without trade, by regime"
        tables.append(Table(name="flows", frame=frame_of(rows), caption=caption, folded=True))
    if (means := by_season(trade.net_flows(routes, sample))) is not None:
        caption = "Mean net flow from the first market to the second, by time of year"
        tables.append(
            Table(name="flow-calendar", frame=means, caption=caption, decimals=1, folded=True)
        )
    return tables


def trade_flows(routes: Routes, sample: Sample) -> list[str | Table]:
    """Say and show what trade did in each regime."""
    return [text.flows(routes, sample), *flows(routes, sample)]


def _margins(fits: Results) -> list:
    return [call.data for call in fits.calls]


def robustness(routes: Routes, fits: Results, returns: Results, placebos: Results) -> Table:
    """Reach the verdict again under each specification of three grids of `Run.variations`.

    A specification that leaves the prices alone need not be in the grids of the two tests.
    """
    assert routes.sample is not None
    grids, rows, refused = (fits, returns, placebos), {}, dict(fits.refused)
    for label in fits:
        varied, returning, shifted = (grid.get(label, grid[BASELINE]) for grid in grids)
        lacking = [grid.refused[label] for grid in grids if label in grid.refused]
        if lacking and not same(_margins(varied), _margins(fits[BASELINE])):
            refused[label] = lacking[0]
            continue
        # The benchmark has no part in the verdict.
        unused = dict.fromkeys(varied, next(iter(routes.values())).linear)
        level = fits.changes[label].get("level", routes.level)
        try:
            found = together(routes.sample, varied, unused, returning, shifted, level)
        except InputError as error:
            refused[label] = str(error)
            continue
        if "routes" in fits.changes[label]:
            found.among = len(found)
        rows[label] = summary(found)
    reasons: dict[str, list[str]] = {}
    for label, why in refused.items():
        reasons.setdefault(why, []).append(label)
    notes = (f"Not run ({listing(labels)}): {why}" for why, labels in reasons.items())
    return Table(
        name="robustness",
        frame=from_rows(rows, "Specification"),
        caption="Counts and medians over the routes, under other specifications",
        note=" ".join(["Each row changes one thing from the first.", *notes]),
        formats={"Fitted threshold, of price": ".1%", "Half-life": 1, "Half-life outside it": 1},
    )


__getattr__ = retired_names(__name__)
