"""Gluschenko's appendix: the null distributions of his unit-root statistics, simulated afresh."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.convergence.models import TREND_STARTS, Model, single_start
from oneprice.convergence.paper_tables import (
    LENGTH,
    LEVELS,
    SPLITS,
    design_draws,
    printed_values,
)
from oneprice.convergence.tables import described
from oneprice.core import formats
from oneprice.core.checks import check_choice, check_count
from oneprice.core.lags import lag_choice
from oneprice.core.results import Plottable, Result
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.unitroot.design import Design
from oneprice.unitroot.null import random_walk

PAPER_WALKS = 500_000
HEADINGS = [f"{100 * level:g}%" for level in LEVELS]
DATES = dict(zip(SPLITS, pd.period_range("1998-08", "1999-02", freq="M").astype(str), strict=True))
ALL_STARTS = f"Best of {len(TREND_STARTS)} starts"

_DICKEY_FULLER = ("τ0", "τc", "τct", "τctt")
_SINGLE_STARTS = {
    "One start, γ = δ = 0": single_start(0.0, 0.0, LENGTH),
    "One start, γ = 0.1, δ = −0.01": single_start(0.1, -0.01, LENGTH),
}
# The standard deviation of the shocks, and the first log gap. The paper's come first.
_WALKS = ((1.0, 0.0), (0.007, 0.0), (0.007, -0.2), (0.007, 0.2))
_MOST_FOR_SENSITIVITY = 20_000
_MORE_OR_FEWER = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CriticalValues(Result, Plottable):
    """The simulated null distributions of the t ratio of lambda.

    τNL is for a subsiding trend; τ0, τc, τct and τctt are for no deterministic term, a constant, a
    linear and a quadratic trend. A date in brackets is that of a break.

    ``.plot(kind=...)`` draws "distributions", those without a break, or the "tails" with one.

    Attributes
    ----------
    sensitivity : DataFrame
        τNL under other optimisers and walks: its 5% and 10% points, the share `rejected` at the
        printed 10% value, the share of fits that `failed`, and the `walks`.
    """

    sensitivity: pd.DataFrame
    _draws: dict[str, np.ndarray]

    _plots: ClassVar[Mapping[str, str]] = {
        "distributions": "convergence.null.distributions",
        "tails": "convergence.null.tails",
    }

    def draws(self, statistic: str) -> np.ndarray:
        """Return the values of a statistic, from the fits that converged."""
        values = self._draws[statistic]
        return values[~np.isnan(values)]

    @property
    def errors(self) -> pd.DataFrame:
        """The Monte Carlo error of each point less the paper's; NaN if too far in the tail."""
        levels, rows = np.array(LEVELS), {}
        for name, draws in self._draws.items():
            reach = 2 * np.sqrt(levels * (1 - levels) * (1 / len(draws) + 1 / PAPER_WALKS))
            low, high = np.nanquantile(draws, [np.maximum(levels - reach, 0), levels + reach])
            rows[name] = np.where(levels > 1.5 * reach, (high - low) / 4, np.nan)
        return pd.DataFrame.from_dict(rows, orient="index", columns=HEADINGS)

    @property
    def conclusion(self) -> str:
        """How τNL compares with the printed value."""
        ours, printed = np.quantile(self.draws("τNL"), 0.1), _printed_ten_percent()
        return (
            f"The 10% point of τNL is {formats.number(ours, 2)}, where the paper prints "
            f"{formats.number(printed, 2)}. It depends on the optimiser and on the walks."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each statistic: its points, its walks and the fits that failed."""
        rows = {
            name: [*np.nanquantile(draws, LEVELS), len(draws), int(np.isnan(draws).sum())]
            for name, draws in self._draws.items()
        }
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=[*HEADINGS, "walks", "failed"])
        return frame.rename_axis(index="statistic")

    def table(self, kind: str = "a1", printed: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Return a table for a report.

        Parameters
        ----------
        kind : {"a1", "a2", "sensitivity"}
            The paper's table without a break or with one, or how τNL depends on what it omits.
        printed : mapping, optional
            By statistic, its five published points, to go beneath the simulated ones.
        """
        check_choice("kind", kind, ("a1", "a2", "sensitivity"))
        if kind == "sensitivity":
            return _sensitivity_table(self)
        return _points_table(self, printed or {}, with_break=kind == "a2")

    def _row(self) -> dict[str, Any]:
        row = self.to_frame().loc["τNL"]
        return {f"τNL, {point}": row[point] for point in HEADINGS} | {"nobs": int(row["walks"])}

    def _terms(self) -> pd.DataFrame:
        terms = {"estimate": self.to_frame()["10%"], "std_error": self.errors["10%"]}
        return pd.DataFrame(terms).rename(index="{}, 10% point".format)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"τNL by optimiser, scale and first gap": self.sensitivity}


def simulate_critical_values(
    *, replications: int = 10_000, seed: Seed = DEFAULT_SEED
) -> CriticalValues:
    """Simulate tables A1 and A2 of Gluschenko (2006) under his design.

    The walks have 84 periods, begin at zero and have standard normal shocks.

    Parameters
    ----------
    replications : int
        Walks for τNL; the paper has 500,000. Short of that, the statistics without a trend get
        five times as many, being quick and close to each other. τNL with a break, or at the scale
        of prices, gets a fifth: it is slow, and many Monte Carlo errors from the printed values.
    seed : int, Generator or None
        Of the walks.
    """
    count, seed = check_count("replications", replications, 1000), resolve_seed(seed)
    more = max(min(_MORE_OR_FEWER * count, PAPER_WALKS), count)
    fewer = count // _MORE_OR_FEWER if count < PAPER_WALKS else count
    draws = {"τNL": design_draws(Model("subsiding"), replications=count, seed=seed)}
    for terms, name in enumerate(_DICKEY_FULLER):
        draws[name] = _dickey_fuller(terms, more, seed)
    for name, trend, walks in (("τNL", "subsiding", fewer), ("τ0", "n", more)):
        for split, date in DATES.items():
            model = Model(trend, (split,))
            draws[f"{name}({date})"] = design_draws(model, replications=walks, seed=seed)
    return CriticalValues(
        method="Gluschenko's critical values, simulated",
        sensitivity=_sensitivity(draws["τNL"], fewer, seed),
        _draws=draws,
    )


def _points_table(
    tables: CriticalValues, printed: Mapping[str, Any], *, with_break: bool
) -> pd.DataFrame:
    """Return the paper's table A1 or A2: our values, each above the printed one."""
    ours = tables.to_frame().rename(columns={"walks": "Walks", "failed": "Failed fits"})
    rows = {}
    for name, row in ours[ours.index.str.endswith(")") == with_break].iterrows():
        rows[name, "simulated"] = dict(row)
        if name in printed:
            rows[name, "printed"] = dict(zip(HEADINGS, printed[name], strict=True))
    name, what = ("A2", "with a break at a known date") if with_break else ("A1", "without a break")
    return described(
        pd.DataFrame(rows).T.rename_axis(index=["Statistic", "Source"]),
        name=name.lower(),
        caption=f"Critical values of the t ratio of λ, {what} (the paper's table {name})",
        note=f"Random walks of {LENGTH} periods, from zero, with standard normal "
        "shocks. τNL is for a subsiding trend; τ0, τc, τct and τctt are for no deterministic term, "
        "a constant, a linear and a quadratic trend. Failed fits are left out of the quantiles.",
        formats={"Walks": 0, "Failed fits": 0},
    )


def _sensitivity_table(tables: CriticalValues) -> pd.DataFrame:
    """Return how τNL depends on what the paper does not say."""
    headings = ["5% point", "10% point", "Rejected at “10%”", "Failed fits", "Walks"]
    return described(
        tables.sensitivity.set_axis(headings, axis=1).rename_axis(["Shocks", "Optimiser"]),
        name="sensitivity",
        caption="The null distribution of τNL by optimiser, scale and first gap",
        note="The first three rows have the paper's walks. “10%” is its printed critical value.",
        formats={"Rejected at “10%”": ".1%", "Failed fits": ".1%"},
        decimals=2,
    )


def _dickey_fuller(terms: int, replications: int, seed: int) -> np.ndarray:
    """Return the null draws of `adf`'s own regression, with so many powers of time and no lags."""
    powers = {f"power {k}": np.linspace(-1, 1, LENGTH) ** k for k in range(terms)}
    design = Design(LENGTH, powers, lag_choice(0, None, LENGTH))
    return design.simulate(random_walk(LENGTH), replications, seed)


def _printed_ten_percent() -> float:
    return float(printed_values()["5", 0][LEVELS.index(0.1)])


def _sensitivity(as_designed: np.ndarray, fewer: int, seed: int) -> pd.DataFrame:
    def drawn(count: int, **how: Any) -> np.ndarray:
        count = min(count, _MOST_FOR_SENSITIVITY)
        return design_draws(Model("subsiding"), replications=count, seed=seed, **how)

    draws = {}
    for scale, origin in _WALKS:
        shocks = f"s.d. {scale:g}, from {origin:g}".replace("-", "−")
        for name, starts in () if origin else _SINGLE_STARTS.items():
            draws[shocks, name] = drawn(len(as_designed) // 2, scale=scale, starts=starts)
        is_as_designed = (scale, origin) == _WALKS[0]
        draws[shocks, ALL_STARTS] = (
            as_designed if is_as_designed else drawn(fewer, scale=scale, origin=origin)
        )
    rows = {
        key: {
            "5%": np.nanquantile(values, 0.05),
            "10%": np.nanquantile(values, 0.1),
            "rejected": np.mean(values[~np.isnan(values)] <= _printed_ten_percent()),
            "failed": np.isnan(values).mean(),
            "walks": len(values),
        }
        for key, values in draws.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index=["shocks", "optimiser"])
