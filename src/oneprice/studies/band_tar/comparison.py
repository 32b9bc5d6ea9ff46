"""Our estimates under the names of the published ones, and the two side by side."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from oneprice.core.formats import percent
from oneprice.core.half_lives import half_life
from oneprice.core.results import HypothesisTest
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.report.scorecard import Ours
from oneprice.studies.band_tar import STUDY, transport
from oneprice.studies.band_tar.cells import on_routes
from oneprice.studies.band_tar.conclusions import relative_profits
from oneprice.studies.band_tar.estimates import Outcomes, Route, Routes, options
from oneprice.studies.band_tar.figures import route_rows
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.regimes import MONTHS, is_inside
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.estimate import band_tar
from oneprice.threshold.results import ABOVE, BELOW, INSIDE, BandTar

Values = dict[tuple[str, str], float | Ours]

# The paper's table 4 counts each calendar month over its 13 whole years.
_YEARS = 13
_ROUNDING = 0.005
_FROM_SPEED = " from the printed speed"
_NUMBERED = {ABOVE: 1, INSIDE: 2, BELOW: 3}


def _published() -> pd.Series:
    rows = pd.read_csv(STUDY.published, dtype=str)
    return rows.set_index(["exhibit", "quantity"])["published"]


def printed_half_lives() -> dict[tuple[str, str], Ours]:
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


def our_values(
    routes: Routes,
    inner: Outcomes[str, tuple[BandTar, HypothesisTest]],
    sample: Sample,
    params: Parameters,
) -> Values:
    """Return our value of each published number; without the rice prices, the arithmetic alone."""
    ours: Values = dict(printed_half_lives())
    if not sample.is_rice:
        return ours
    for name, route in routes.items():
        plain = band_tar(route.margin, **options(params, inner="random-walk", replications=0))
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


def side_by_side(routes: Routes, sample: Sample, params: Parameters) -> list[str | Figure | Table]:
    """Set the paper's thresholds, speeds and transport costs against ours, if they compare."""
    if not sample.is_rice or sample.base != "1990":
        return []
    printed = _published()["Table 1"]
    model = "model (6)" if params.inner == "ar" else "model (4)"
    figure, panels = route_rows(routes, 2)
    rows, covered = np.arange(len(routes)), {}
    labels = {"threshold": "Threshold, 1990 pesos per kg", "speed": "Speed of adjustment ρ"}
    for axes, (quantity, label) in zip(panels, labels.items(), strict=True):
        theirs = np.array([float(printed.get(f"{n}, {model}: {quantity}", "nan")) for n in routes])
        key = "rho" if quantity == "speed" else quantity
        ours, low, high = np.transpose([r.fit.to_frame().loc[key] for r in routes.values()])
        axes.plot(ours, rows, "o", color=style.BLUE, label="Ours")
        axes.hlines(rows, low, high, style.BLUE, label=f"Our {percent(params.confidence)} interval")
        axes.plot(theirs, rows, "D", color=style.VERMILION, mfc="white", label="The paper, 1980-93")
        axes.set_xlabel(label)
        axes.grid(axis="x")
        within = [
            n
            for n, inside in zip(routes, (low <= theirs) & (theirs <= high), strict=True)
            if inside
        ]
        covered[quantity] = on_routes(within, total := int(np.isfinite(theirs).sum()))
    if not total:
        return []
    style.legend_below(figure)
    thresholds = {n: float(printed[f"{n}, {model}: threshold"]) for n in transport.COSTS}
    return [
        "The paper's prices are not public, so no estimate can be reproduced: ours are the same "
        "method on later years. Its threshold lies inside our interval "
        f"{covered['threshold']}, and its speed {covered['speed']} ([[figure-paper]]). The wider "
        "an interval, the less that shows.",
        Figure(
            name="paper",
            figure=figure,
            caption="Our estimates beside the paper's, which come from other data",
            note=f"The paper's {model}, from the fuller version of its table 1.",
            alt="For each route, our threshold and speed with intervals, and the paper's values.",
        ),
        *transport.section(routes, thresholds),
    ]
