"""The paper's comparison of its thresholds with the transport costs known for two routes."""

from dataclasses import dataclass

from oneprice.core.formats import number, percent
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.conclusions import Span, mean_interval
from oneprice.studies.band_tar.estimates import Routes

# In 1990 pesos per kg, as Dercon and Van Campenhout (1999) give them; the first is Baulch's.
COSTS = {"Region VI – Manila": 0.36, "Region VI – Region VII": 0.51}


@dataclass(frozen=True)
class AgainstCost:
    """A route's threshold and mean margin, each with its interval, beside a transport cost."""

    cost: float
    threshold: float
    threshold_interval: Span
    mean: float
    mean_interval: Span

    @property
    def threshold_exceeds(self) -> bool:
        """Whether the threshold's whole interval lies above the cost."""
        return self.threshold_interval[0] > self.cost

    @property
    def mean_exceeds(self) -> bool:
        """Whether the mean margin's whole interval lies above the cost."""
        return self.mean_interval[0] > self.cost


def against_costs(routes: Routes, costs: dict[str, float]) -> dict[str, AgainstCost]:
    """Set each route that has a cost beside it."""
    lags, confidence = routes.params.lags, routes.params.confidence
    return {
        name: AgainstCost(
            costs[name],
            route.fit.threshold,
            route.fit.threshold_interval,
            route.margin.mean(),
            mean_interval(route.margin, lags, confidence),
        )
        for name, route in routes.items()
        if name in costs
    }


def section(routes: Routes, theirs: dict[str, float]) -> list[str | Table]:
    """Compare our thresholds and the paper's, `theirs`, with its transport costs."""
    if not (found := against_costs(routes, COSTS)):
        return []
    rows = {
        name: {
            ("The paper", "Transport cost"): row.cost,
            ("The paper", "Threshold"): theirs[name],
            **cells.with_interval("Our threshold", row.threshold, row.threshold_interval),
            **cells.with_interval("Our mean margin", row.mean, row.mean_interval),
        }
        for name, row in found.items()
    }
    wider = [name for name, row in found.items() if row.threshold_exceeds]
    dearer = [name for name, row in found.items() if row.mean_exceeds]
    multiples = " and ".join(number(row.threshold / row.cost, 1) for row in found.values())
    return [
        "The paper sets two thresholds against transport costs. It reads the wide one from Region "
        "VI to Manila as a sign of weak competition, and the other as close to cost.",
        f"Our estimate is {multiples} times the cost, and significantly above it "
        f"{cells.on_routes(wider, len(found))}. The mean margin, which needs no band, is "
        f"significantly above it {cells.on_routes(dearer, len(found))} ([[table-transport]]).",
        Table(
            name="transport",
            frame=cells.frame_of(rows),
            caption="Thresholds and mean margins beside the paper's transport costs",
            note=f"In 1990 pesos per kg, with {percent(routes.params.confidence)} intervals. The "
            "costs belong to the paper's years, and cover shipping alone; that to Manila is for "
            "containers, and pallets cost over twice as much. So a margin above them does not "
            "show weak competition.",
            decimals=2,
        ),
    ]
