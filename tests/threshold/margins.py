"""Simulated margins, and a direct fit at given thresholds, that share no code with the package."""

import numpy as np


def band_margin(
    rng,
    periods=162,
    threshold=1.5,
    rho=-0.6,
    *,
    lower=None,
    lower_rho=None,
    inner=0.0,
    sigma_inside=1.0,
    slope=0.0,
    costs=None,
):
    lower, lower_rho = lower or threshold, lower_rho or rho
    costs = np.zeros(periods) if costs is None else costs
    margin, change = [0.0], 0.0
    for t, shock in enumerate(rng.standard_normal(periods - 1).tolist(), start=1):
        m, cost = margin[-1], costs[t - 1]
        if m > threshold + cost:
            step = rho * (m - threshold - cost) + shock
        elif m < -lower - cost:
            step = lower_rho * (m + lower + cost) + shock
        else:
            step = inner * m + sigma_inside * shock
        change = step + slope * change + (costs[t] - cost) * (-1 if m < 0 else 1)
        margin.append(m + change)
    return np.array(margin)


def direct_criterion(
    margin, upper, lower, *, inner="random-walk", criterion="ssr", speeds="equal", lags=0, rho=None
):
    """Return n ln(SSR / n), or its sum over the two regimes, by QR."""
    changes = np.diff(margin)
    y, m = changes[lags:], margin[lags:-1]
    above, below = np.maximum(m - upper, 0), np.minimum(m + lower, 0)
    inside = (above == 0) & (below == 0)
    columns = [above + below] if speeds == "equal" else [above, below]
    if rho is not None:
        y = y - rho * columns.pop(0)
    columns += [changes[lags - j : -j] for j in range(1, lags + 1)]
    columns += [m * inside] * (inner == "ar")
    x, weights = np.array(columns).reshape(-1, len(y)).T, np.ones(len(y))
    for _ in range(12 if criterion == "likelihood" and lags else 1):
        q, _ = np.linalg.qr(x * weights[:, None])
        residuals = y - q @ (q.T @ (y * weights)) / weights
        if criterion == "ssr":
            return len(y) * np.log(np.mean(residuals**2))
        variances = np.where(inside, *(np.mean(residuals[r] ** 2) for r in (inside, ~inside)))
        weights = variances**-0.5
    return np.log(variances).sum()
