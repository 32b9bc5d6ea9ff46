"""Where a test's p-value comes from, by name, and p-values for several tests taken together."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from oneprice.core.checks import check_choice, check_count
from oneprice.core.inference import WILD_REPLICATIONS
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.results import HypothesisTest

Bootstrap = bool | Literal["wild", "resample", "gaussian", "table", "angelov"]

WILD, RESAMPLE, GAUSSIAN, TABLE, ANGELOV = "wild", "resample", "gaussian", "table", "angelov"
SOURCES = {
    WILD: "wild bootstrap",
    RESAMPLE: "resampled shocks",
    GAUSSIAN: "Gaussian shocks",
    TABLE: "tabulated p-value",
    ANGELOV: "Angelov's bootstrap",
}
DEFAULT_REPLICATIONS = 4999
_LONG, _PERIODS_A_LAG = 2000, 80


def source_named(bootstrap: Bootstrap, offered: Sequence[str]) -> str:
    """Return the source that `bootstrap` names. True is resampling, and False is no bootstrap."""
    check_choice(
        "bootstrap", bootstrap, (*offered, False, *([True] if RESAMPLE in offered else []))
    )
    if isinstance(bootstrap, str):
        return bootstrap
    if bootstrap:
        return RESAMPLE
    return TABLE if TABLE in offered else GAUSSIAN


def source_and_count(source: str, replications: int | None, tabulated: bool) -> tuple[str, int]:
    """Settle between a table, if there is one, and a simulation, and count the replications."""
    if replications is not None:
        count = check_count("replications", replications)
    elif source == TABLE and tabulated:
        count = 0
    else:
        count = WILD_REPLICATIONS if source == WILD else DEFAULT_REPLICATIONS
    if count == 0 and tabulated and source not in (RESAMPLE, ANGELOV):
        return TABLE, 0
    return GAUSSIAN if source == TABLE else source, count


def replicated_lags(choice: LagChoice, periods: int) -> LagChoice:
    """Return the lags for replications whose changes are uncorrelated.

    Lags move the null distribution in proportion to their share of the sample. In a long one they
    are left out, which keeps the cost in proportion to the length.
    """
    if periods > max(_LONG, _PERIODS_A_LAG * choice.most):
        return LagChoice(FIXED, 0)
    return choice


def joint_pvalues(tests: Sequence[HypothesisTest]) -> np.ndarray:
    r"""Adjust the p-values of several tests of one series for taking the best of them.

    .. math:: \tilde p_i = P^*(\min_j p^*_j \le p_i)

    This is the single-step adjustment of Westfall and Young (1993). Wild bootstraps of one series
    with one seed flip the same signs, so each replication is a series that every test has seen.
    Where one has failed replications or none the draws do not pair, and Bonferroni's bound stands.
    """
    pvalues = np.array([test.pvalue for test in tests])
    if len(tests) == 1 or any(test.failed_replications or test.draws is None for test in tests):
        return np.minimum(len(tests) * pvalues, 1)
    ranks = paired_ranks(tests)
    return np.maximum((ranks.min(axis=0) <= ranks[:, :1]).mean(axis=1), pvalues)


def rejects_when_large(test: HypothesisTest) -> bool:
    """Say whether a test rejects in the upper tail, as an F test does and τ does not."""
    points = list(test.critical_values.values())
    return len(points) > 1 and points[0] > points[-1]


def paired_ranks(tests: Sequence[HypothesisTest]) -> np.ndarray:
    """Return each test's p-value for the data (column 0) and for every shared replication."""
    shared = min(test.replications for test in tests)
    rows = [
        np.append(test.statistic, [] if test.draws is None else test.draws[:shared])
        * (-1 if rejects_when_large(test) else 1)
        for test in tests
    ]
    return np.array([np.searchsorted(np.sort(row), row, side="right") / len(row) for row in rows])
