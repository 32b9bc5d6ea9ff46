"""The long-run models as a second opinion, and the checks on both opinions."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.stacks import basis_of, net_of
from oneprice.core.errors import InputError
from oneprice.core.many import Results
from oneprice.core.multiple_tests import adjusted
from oneprice.data.dataset import StudyData
from oneprice.studies.transmission import conclusions
from oneprice.studies.transmission.conclusions import Placebo, Step, Verdict
from oneprice.studies.transmission.parameters import Parameters
from oneprice.studies.transmission.sample import LEAST_CHANGES, choose
from oneprice.transmission import VECM, PassThrough
from oneprice.transmission.scan import gains

__all__ = ["Inputs", "fewer", "long_run", "placebo", "shifted", "specifications"]

_SHIFTS = (0.25, 0.5, 0.75)
_LEAST_SHARE_BESIDE_A_STEP = 0.05


@dataclass(frozen=True, eq=False)
class LongRun:
    """The models "linear" and "uneven" of each place, what they show there, and as a whole."""

    models: Results
    places: pd.DataFrame
    verdict: Verdict
    level: float


def long_run(models: Results, level: float) -> LongRun:
    """Judge the models of each place, with p-values adjusted for the number of places.

    Too few prices leave it empty. Any other reason why no place can be fitted is raised.
    """
    linear, uneven = models["linear"], models["uneven"]
    for fits in (linear, uneven):
        if not fits and not all("too short" in reason for reason in fits.refused.values()):
            fits.first()
    return _judged(models, level)


def _judged(models: Results, level: float) -> LongRun:
    linear = models["linear"]
    pairs = {place: fit.call.data for place, fit in linear.items()}
    steps = steps_that_explain(pairs, linear, lambda at, exog: linear[at].update(exog=exog), level)
    places = conclusions.by_place(linear, steps, models["uneven"], level)
    return LongRun(models, places, conclusions.verdict(places), level)


def steps_that_explain(
    pairs: Mapping[str, pd.DataFrame],
    linear: Mapping[str, VECM],
    refit: Callable[[str, pd.DataFrame], VECM],
    level: float,
) -> dict[str, Step]:
    """Return the steps in the margin, as from a tax, that make pass-through look other than whole.

    Each linked place that rejects complete pass-through, given the number of places, is fitted
    again by ``refit(place, exog)``, with a step where one fits best.
    """
    pvalues = adjusted(pd.Series([fit.complete.pvalue for fit in linear.values()], dtype=float))
    steps = {}
    for (place, fit), pvalue in zip(linear.items(), pvalues, strict=True):
        if pvalue <= level and fit.cointegration.rejects(level):
            at, index = _best_step(pairs[place]), pairs[place].index
            since = pd.Series(np.arange(len(index)) - at, index)
            # The jump passes through each lagged change (Johansen, Mosconi and Nielsen 2000).
            terms = {f"jump {lag}": since == lag for lag in range(fit.complete.lags + 1)}
            exog = pd.DataFrame({"step": since >= 0, **terms}).astype(float)
            with suppress(InputError):
                steps[place] = Step(index[at], refit(place, exog))
    return {place: step for place, step in steps.items() if step.fit.complete.pvalue > level}


def _best_step(pair: pd.DataFrame) -> int:
    """Return the first period after the step that best fits a place, given a trend and a source."""
    seen = np.flatnonzero(pair.notna().all(axis=1))
    place, source = pair.to_numpy()[seen].T
    constant = np.ones((len(seen), 1))
    basis = basis_of(np.column_stack([constant, seen, source]))
    gained = gains(basis, constant, net_of(basis, place[:, None]))
    least = math.ceil(_LEAST_SHARE_BESIDE_A_STEP * len(seen))
    return int(seen[least + np.argmax(gained[least - 1 : -least])])


def shifted_paths(source: pd.Series) -> Iterator[tuple[int, pd.Series]]:
    """Yield a shift, and a source with its changes moved that much later, in a circle.

    Such a source keeps its drift, its turbulence and its large falls, but no place can follow it.
    """
    for share in _SHIFTS:
        shift = round(share * len(source))
        path = source.iloc[0] + np.append(0, np.roll(np.diff(source), shift).cumsum())
        yield shift, pd.Series(path, source.index, name=source.name)


def shifted(fit: PassThrough, models: Results) -> dict[str, dict[int, Any]]:
    """Return, for each shift of the source, the changes to `fit` ("fit") and to the "models"."""
    places, source = fit.prices.iloc[:, :-1], fit.prices.iloc[:, -1]
    changes: dict[Any, dict[Any, Any]] = {"fit": {}, "models": {}}
    for shift, path in shifted_paths(source[places.notna().any(axis=1)].dropna()):
        changes["fit"][shift] = {"data": places, "source": path}
        pairs = {place: places[[place]].join(path) for place in models["linear"]}
        changes["models"][shift] = {"data": pairs, "replications": fewer(models)}
    return changes


def fewer(models: Results) -> int:
    """Return the draws for the many fits of the placebo and the grid: a fifth."""
    return max(int(models.arguments.get("replications", 0)) // 5, 99)


def placebo(fits: Results, models: Results, level: float) -> Placebo:
    """Count what is found with each shifted source, by both opinions."""
    counts = conclusions.placebo({by: _judged(one, level).places for by, one in models.items()})
    reached = pd.Series({by: len(fit.reached) for by, fit in fits.items()})
    return Placebo(counts.counts.assign(reached=reached)[["reached", "linked", "uneven"]])


@dataclass(frozen=True, eq=False)
class Inputs:
    """The data of the estimators under other parameters, for `Run.variations`.

    Where the parameters name no source, it stays that of `fit`.
    """

    fit: PassThrough

    def __call__(self, data: StudyData, params: Parameters) -> dict[str, Any]:
        """Return the data and source of `pass_through`."""
        chosen = choose(data, params)
        return {"data": chosen.prices, "source": chosen.source or self.fit.source}

    def pairs(self, data: StudyData, params: Parameters) -> dict[str, Any]:
        """Return the pairs of the long-run models."""
        fit = self.fit.update(**self(data, params), replications=0)
        return {"data": fit.pairs(params.max_markets, LEAST_CHANGES)}


def specifications(fits: Results, models: Results, level: float) -> pd.DataFrame:
    """Return a row for each specification, with a blank where it does not bear on an estimate."""
    rows: dict[str, dict[str, Any]] = {}
    for label, fit in fits.items():
        last = fit.average.iloc[-1]
        rows[label] = {"Share arrived": last["share"], "Low": last["low"], "High": last["high"]}
    for label, one in models.items():
        found = _judged(one, models.changes[label].get("level", level))
        rows[label] = rows.get(label, {}) | conclusions.headline(found.places)
    frame = pd.DataFrame.from_dict(rows, orient="index").reindex(list(dict(models) | dict(fits)))
    refused = fits.refused.keys() & models.refused.keys()
    frame.attrs["refused"] = {k: why for k, why in fits.refused.items() if k in refused}
    return frame.rename_axis("Specification")
