"""How many lagged differences a regression gets: a fixed number, tested down, AIC or BIC."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from oneprice.core.checks import check_choice, check_count
from oneprice.core.compiled import compiled
from oneprice.core.least_squares import Fit

Lags = int | Literal["t-sig", "aic", "bic"]

# Kernels take a rule as its position here.
RULES = ("fixed", "t-sig", "aic", "bic")
FIXED, T_SIG, AIC, BIC = range(4)

# Two-sided 10% point of the normal distribution, as in Ng and Perron (1995).
T_SIG_CRITICAL = 1.645


class LagChoice(NamedTuple):
    """A rule (FIXED, T_SIG, AIC or BIC) and the most lags that it may take."""

    rule: int
    most: int

    def __str__(self) -> str:
        how = ("fixed at", "tested down from", "chosen by AIC up to", "chosen by BIC up to")
        return f"lags {how[self.rule]} {self.most}"


def default_max_lags(length: int) -> int:
    """Return 12 (T / 100)^(1/4), but no more than a tenth of the sample."""
    return min(int(12 * (length / 100) ** 0.25), length // 10)


def lag_choice(lags: Lags, max_lags: int | None, length: int) -> LagChoice:
    """Check the arguments `lags` and `max_lags` for a series of `length` periods."""
    if not isinstance(lags, str):
        return LagChoice(FIXED, check_count("lags", lags))
    check_choice("lags, if not a number,", lags, RULES[1:])
    most = default_max_lags(length) if max_lags is None else check_count("max_lags", max_lags)
    return LagChoice(RULES.index(lags), most)


@compiled
def penalty(rule: int, nobs: float) -> float:
    """Return c in the criterion n ln(SSR) + c k: 2 for AIC, ln n for BIC."""
    return 2.0 if rule == AIC else math.log(nobs)


def choose_lags(fit: Callable[[int, int], Fit], choice: LagChoice) -> int:
    """Return the number of lags that `choice` selects.

    Testing down stops at the first significant last lag, each order on its own longest sample.
    AIC and BIC compare all orders on the sample of the largest.

    Parameters
    ----------
    fit : callable
        ``fit(lags, room)`` runs the regression with `lags` lags, the longest as its last
        regressor, on the sample that leaves room for `room` of them.
    """
    if choice.rule == FIXED:
        return choice.most
    if choice.rule == T_SIG:
        descending = range(choice.most, 0, -1)
        return next((k for k in descending if abs(fit(k, k).t_ratios[-1]) > T_SIG_CRITICAL), 0)
    fits = [fit(k, choice.most) for k in range(choice.most + 1)]
    cost = penalty(choice.rule, float(fits[0].nobs)) / fits[0].nobs
    return min(range(len(fits)), key=lambda k: fits[k].ssr * math.exp(cost * k))
