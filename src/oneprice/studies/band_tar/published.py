"""Our estimates under the names of the published ones, and the two side by side."""

import math
from collections.abc import Mapping

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import number, percent
from oneprice.core.half_lives import half_life
from oneprice.report import Figure, Table, style
from oneprice.report.plots.threshold import name_rows
from oneprice.report.scorecard import Ours
from oneprice.studies.band_tar import STUDY
from oneprice.studies.band_tar.analysis import Route, Routes
from oneprice.studies.band_tar.conclusions.trade import is_inside, relative_profits
from oneprice.studies.band_tar.exhibits.layout import frame_of, with_interval
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Sample
from oneprice.studies.band_tar.text.phrases import on_routes
from oneprice.studies.specification import calls_of, departures
from oneprice.threshold.linear import mean_interval
from oneprice.threshold.results import ABOVE, BELOW, INSIDE, BandTar
from oneprice.threshold.seasons import MONTHS

__all__ = ["our_values", "side_by_side"]

# In 1990 pesos per kg, as Dercon and Van Campenhout (1999) give them; the first is Baulch's.
TRANSPORT_COSTS = {"Region VI – Manila": 0.36, "Region VI – Region VII": 0.51}

# The paper's table 4 counts each calendar month over its 13 whole years.
_YEARS = 13
_ROUNDING = 0.005
_FROM_SPEED = " from the printed speed"
_NUMBERED = {ABOVE: 1, INSIDE: 2, BELOW: 3}


def _published() -> pd.Series:
    rows = pd.read_csv(STUDY.published, dtype=str)
    return rows.set_index(["exhibit", "quantity"])["published"]


def _printed_half_lives() -> dict[tuple[str, str], Ours]:
    """Work out each half-life of the paper's table 1 from the speed printed beside it.

    The tolerance is the rounding of both. The rival is the continuous-time ln(1/2) / ρ.
    """
    printed, ours = _published()["Table 1"], {}
    for quantity in printed.index[printed.index.str.endswith(_FROM_SPEED)]:
        rho = float(printed[quantity.removesuffix(_FROM_SPEED).replace("half-life", "speed")])
        if math.isinf(value := half_life(rho)):
            ours["Table 1", quantity] = Ours("never halves")
            continue
        tolerance = half_life(rho + _ROUNDING) - value + _ROUNDING
        ours["Table 1", quantity] = Ours(value, tolerance, rival=math.log(0.5) / rho)
    return ours


def _comparable(routes: Routes, sample: Sample) -> bool:
    """Say whether the fits are of rice in pesos, and their thresholds the whole band."""
    in_pesos = all(route.unit == sample.units[route.pair[0]] for route in routes.values())
    return sample.is_rice and in_pesos and not routes.model.costs.any()


def our_values(
    routes: Routes, inner: Mapping, sample: Sample
) -> dict[tuple[str, str], float | Ours]:
    """Return our value of each published number; without the rice prices, the arithmetic alone."""
    ours: dict[tuple[str, str], float | Ours] = dict(_printed_half_lives())
    if not _comparable(routes, sample):
        return ours
    for name, route in routes.items():
        plain = route.fit.refit(inner="random-walk", replications=0)
        first = _band(plain, "model (4)") | {
            "model (8): speed": route.linear.rho,
            "model (8): s.e. of the speed": route.linear.rho_error,
            "model (8): half-life": route.linear.half_life,
        }
        if name in inner:
            fit, test = inner[name]
            first |= _band(fit, "model (6)") | {
                "model (6): speed inside": fit.inner_rho,
                "model (6): t ratio inside": test.statistic,
                "model (6): half-life inside": half_life(fit.inner_rho, fit.slopes),
            }
        exhibits: dict[str, Mapping[str, float | Ours]] = {"Table 1": first, **_regimes(route)}
        for exhibit, values in exhibits.items():
            ours |= {(exhibit, f"{name}, {quantity}"): v for quantity, v in values.items()}
    published = _published().index
    return {key: value for key, value in ours.items() if key in published}


def _band(fit: BandTar, model: str) -> dict[str, float | Ours]:
    none = Ours(math.nan, note="Our fit is explosive or not identified, so it has no half-life.")
    return {
        f"{model}: threshold": fit.threshold,
        f"{model}: speed": fit.rho,
        f"{model}: s.e. of the speed": fit.rho_error,
        f"{model}: half-life": none if math.isnan(fit.half_life) else fit.half_life,
    }


def _regimes(route: Route) -> dict[str, dict[str, float]]:
    profits = {}
    for side, share in relative_profits(route).items():
        profits[f"mean profit in regime {_NUMBERED[side]}"] = route.fit.profits[side]
        profits[f"profit in regime {_NUMBERED[side]}, % of price"] = 100 * share
    inside = is_inside(route)
    inside = inside[inside.index.year < inside.index.year[0] + _YEARS]
    counts = inside.groupby(inside.index.month).sum()
    shares = route.fit.shares
    return {
        "Table 2": {f"% in regime {_NUMBERED[key]}": 100 * share for key, share in shares.items()},
        "Table 3": profits,
        "Table 4": {
            f"years of 13 inside the band in {MONTHS[m - 1]}": n for m, n in counts.items()
        },
    }


def side_by_side(routes: Routes, sample: Sample) -> list[str | Figure | Table]:
    """Set the paper's thresholds, speeds and transport costs against ours, if they compare."""
    if routes.model.profile.empty:  # It has no intervals.
        return []
    model = "model (6)" if routes.model.settings["inner"] == "ar" else "model (4)"
    printed = _published()["Table 1"]
    names = [name for name in routes if f"{name}, {model}: threshold" in printed]
    if not (names and sample.base == "1990" and _comparable(routes, sample)):
        return []
    calls = calls_of([routes.model])
    changed = listing(departures(Parameters.model_construct(), calls, STUDY.paper_calls))
    method = f"another model ({changed})" if changed else "the same method"
    figure, panels = style.canvas(1, 2, height=1.1 + 0.25 * len(names), sharey=True)
    labels = {"threshold": "Threshold, 1990 pesos per kg", "speed": "Speed of adjustment ρ"}
    interval, covered, theirs = f"Our {percent(routes.model.confidence)} interval", {}, {}
    for axes, (quantity, label) in zip(panels, labels.items(), strict=True):
        rows = name_rows([routes[name].pair for name in names], axes)
        ours = pd.DataFrame({n: routes[n].fit.estimates.loc[quantity] for n in names}).T
        paper = theirs[quantity] = pd.Series(
            {n: float(printed[f"{n}, {model}: {quantity}"]) for n in names}
        )
        axes.plot(ours["coefficient"], rows, "o", color=style.BLUE, label="Ours")
        axes.hlines(rows, ours["low"], ours["high"], style.BLUE, label=interval)
        axes.plot(paper, rows, "D", color=style.VERMILION, mfc="white", label="The paper, 1980-93")
        axes.set_xlabel(label)
        within = paper.between(ours["low"], ours["high"])
        covered[quantity] = on_routes(paper.index[within], len(names))
    style.legend_below(figure)
    return [
        f"The paper's prices are not public, so ours are {method} on later years. Its "
        f"threshold lies inside our interval {covered['threshold']}, and its speed "
        f"{covered['speed']}. The wider an interval, the less that shows.",
        Figure(
            name="paper",
            figure=figure,
            caption="Our estimates beside the paper's, which come from other data",
            note=f"The paper's {model}, from the fuller version of its table 1.",
            alt="For each route, our threshold and speed with intervals, and the paper's values.",
        ),
        *transport(routes, TRANSPORT_COSTS, theirs["threshold"]),
    ]


def transport(
    routes: Routes, costs: dict[str, float], theirs: Mapping[str, float]
) -> list[str | Table]:
    """Compare our thresholds and mean margins, and the paper's thresholds, with its costs."""
    if not (fits := {name: fit for name, fit in routes.fits.items() if name in costs}):
        return []
    means = {
        n: mean_interval(fit.margin, len(fit.slopes), fit.confidence) for n, fit in fits.items()
    }
    rows = {
        name: {
            ("The paper", "Transport cost"): costs[name],
            ("The paper", "Threshold"): theirs[name],
            **with_interval("Our threshold", fit.threshold, *fit.threshold_interval),
            **with_interval("Our mean margin", fit.margin.mean(), *means[name]),
        }
        for name, fit in fits.items()
    }
    wider = [name for name, fit in fits.items() if fit.threshold_interval[0] > costs[name]]
    dearer = [name for name in fits if means[name][0] > costs[name]]
    multiples = " and ".join(number(fit.threshold / costs[n], 1) for n, fit in fits.items())
    return [
        "The paper sets two thresholds against transport costs, and reads the wide one to Manila "
        f"as weak competition. Our estimate is {multiples} times the cost, and significantly above "
        f"it {on_routes(wider, len(fits))}. The mean margin, which needs no band, is significantly "
        f"above it {on_routes(dearer, len(fits))} ([[table-transport]]). But those costs cover "
        "shipping alone, so this does not show weak competition.",
        Table(
            name="transport",
            frame=frame_of(rows),
            caption="Thresholds and mean margins beside the paper's transport costs",
            note=f"In 1990 pesos per kg, with {percent(routes.model.confidence)} intervals. The "
            "costs belong to the paper's years. That to Manila is for containers, and pallets cost "
            "over twice as much.",
            decimals=2,
            folded=True,
        ),
    ]
