"""How well the data date a break: a confidence set from the fit at every date."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.core.lags import BIC, FIXED, LagChoice
from oneprice.unitroot.break_terms import SHIFTS
from oneprice.unitroot.design import Design
from oneprice.unitroot.holes import observed, padded
from oneprice.unitroot.innovational_scan import SSR
from oneprice.unitroot.known_break import break_design
from oneprice.unitroot.search_plan import SearchPlan

# The 5% points of the largest Wald statistic over dates, for one shift and for two. They hold
# the set open when the break is small; after a large one the fit falls away so fast that the
# choice hardly matters.
_CUTOFFS = {1: 9.84, 2: 12.93}
_NEARBY = 10


def date_sets(
    series: pd.Series, plan: SearchPlan, positions: Sequence[int]
) -> tuple[list[int], tuple[pd.Index, ...]]:
    r"""Return the break positions that fit best, and a 95% confidence set for each date.

    .. math:: \{T_B : SSR(T_B) - \min SSR \le c \, \hat\sigma^2\}

    This inverts the likelihood ratio of Zivot and Andrews's regression, with lags by BIC and any
    other break free to move. The variance is that of the whole sample, or that near the break if
    larger, so that a turbulent spell widens the set.
    """
    seen, path, best = observed(series), padded(series.to_numpy()), list(positions)

    def design(choice: LagChoice) -> Design:
        return break_design(len(series), plan.model, best, choice, False, None, seen=seen)

    choice = LagChoice(FIXED, design(LagChoice(BIC, plan.choice.most)).chosen_lags(path))
    dating = replace(plan, additive=False, first_pulse=None, choice=choice)
    candidates = plan.grid()
    ssr = dating.scan(path[None], candidates)[0, SSR]
    # A coarse grid is filled in along each date in turn, through the best so far.
    for number in [*range(len(best))] * len(best) if plan.step > 1 else ():
        line = _line_through(candidates[np.nanargmin(ssr)], number, plan)
        candidates = np.concatenate([candidates, line])
        ssr = np.append(ssr, dating.scan(path[None], line)[0, SSR])
    best[:] = candidates[np.nanargmin(ssr)].tolist()

    final = design(choice)
    fit, rows = final.fit(series)[0], final.rows(choice.most)
    # A break inside a hole looks the same as one after the last price before it.
    sets, last_price = [], np.maximum.accumulate(np.where(seen, np.arange(len(seen)), 0))
    for number, letter in enumerate(plan.model):
        near = np.argsort(np.abs(rows + 1 - best[number]), kind="stable")[: 2 * _NEARBY]
        variance = max(fit.ssr / fit.df, np.mean(fit.residuals[near] ** 2) * fit.nobs / fit.df)
        kept = candidates[ssr - np.nanmin(ssr) <= _CUTOFFS[len(SHIFTS[letter])] * variance, number]
        sets.append(series.index[np.isin(last_price, kept - 1)])
    return best, tuple(sets)


def _line_through(point: np.ndarray, number: int, plan: SearchPlan) -> np.ndarray:
    """Return the candidates that differ from `point` only in the date of break `number`."""
    line = np.tile(point, (len(plan.dates), 1))
    line[:, number] = plan.dates
    if len(point) == 1:
        return line
    line = line[np.ptp(line, axis=1) >= 2]
    return np.sort(line, axis=1) if plan.model[0] == plan.model[1] else line
