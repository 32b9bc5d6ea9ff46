"""The test regression at every candidate break, for a few dozen operations each.

Running sums give the products of the nested basis with every step and ramp. What is left for each
candidate is a system as small as its number of dummies, and candidates are solved side by side.
"""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import FIXED, T_SIG, T_SIG_CRITICAL, LagChoice, penalty
from oneprice.unitroot.break_terms import PULSE, RAMP, STEP
from oneprice.unitroot.lane_gram import INNER
from oneprice.unitroot.nested_basis import fill_columns, layouts, orthonormalise, running_sums

# The last row of a scan.
SSR = 4
_KINDS = (PULSE, STEP, RAMP)
_LANES = 128
# Share of a dummy's sum of squares below which it is redundant. The basis is orthonormal, so
# rounding leaves about 1e-15.
_REDUNDANT = 1e-12


def scan_innovational(
    paths: np.ndarray,
    candidates: np.ndarray,
    dummies: list[tuple[int, str]],
    choice: LagChoice,
    reach: np.ndarray,
) -> np.ndarray:
    """Return tau, lags, the last dummy's t, the last two's F and SSR, as (paths, 5, candidates).

    `candidates` has a row of break positions for each; `dummies` is from `dummies_of`.
    """
    n = paths.shape[1] - 1
    kinds = np.array([[_KINDS.index(kind)] for _, kind in dummies])
    starts = np.array([candidates[:, number] - 1 for number, _ in dummies])
    drift = (paths[:, -1:] - paths[:, :1]) / n
    bridges = np.ascontiguousarray(paths - paths[:, :1] - drift * np.arange(n + 1))
    places, out = (kinds * n + starts).astype(np.uint32), np.empty((len(paths), 5, len(candidates)))
    for layout in layouts(choice, reach):
        products = _dummy_products(kinds, starts, layout.kept)
        _scan_paths(bridges, places, products, tuple(layout), choice.rule, out)
    return out


def _dummy_products(kinds: np.ndarray, starts: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Return D'D over the rows kept: where two dummies overlap, each is a + b u, u = 1, 2, ..."""
    count = kept[::-1].cumsum()
    linear = count.cumsum()
    # From each row on, the sums of 1, u and u squared.
    count, linear, square = count[::-1], linear[::-1], (2 * linear.cumsum() - linear)[::-1]
    pulses, slopes = (kinds == 0).ravel(), (kinds == 2).ravel()
    products = np.empty((len(kinds), *starts.shape))
    for i, j in zip(*np.tril_indices(len(kinds)), strict=True):
        first = np.maximum(starts[i], starts[j])
        left, right = (first - starts[d] if slopes[d] else 1 for d in (i, j))
        if pulses[i] or pulses[j]:
            left, right = (
                starts[d] == first if pulses[d] else height + slopes[d]
                for d, height in ((i, left), (j, right))
            )
            products[i, j] = kept[first] * left * right
        else:
            products[i, j] = (
                left * right * count[first]
                + (left * slopes[j] + right * slopes[i]) * linear[first]
                + slopes[i] * slopes[j] * square[first]
            )
    return products


@compiled
def _scan_paths(
    paths: np.ndarray,
    places: np.ndarray,
    products: np.ndarray,
    layout: tuple,
    rule: int,
    out: np.ndarray,
) -> None:
    kept, added, orders, common = layout
    n, size, columns = paths.shape[1] - 1, len(places) + 3, len(orders)
    basis, sums = np.empty((columns + 1, n)), np.empty((columns + 1, 3 * n))
    loadings, nobs = np.empty((2, columns + 1)), 0.0
    for r in range(n):
        nobs += kept[r]
    state, work = np.empty((size, size, _LANES)), np.empty((size, size, _LANES))
    space = (state, work, np.empty((size + 2, _LANES)))
    for p in range(len(paths)):
        fill_columns(paths[p], kept, added, basis)
        orthonormalise(basis, loadings)
        running_sums(basis, sums)
        for first in range(0, places.shape[1], _LANES):
            job = (first, min(_LANES, places.shape[1] - first), nobs, rule, orders, common)
            _scan_lanes(sums, loadings, places, products, job, space, out[p])


@compiled(**INNER)
def _scan_lanes(
    sums: np.ndarray,
    loadings: np.ndarray,
    places: np.ndarray,
    products: np.ndarray,
    job: tuple,
    space: tuple,
    out: np.ndarray,
) -> None:
    """Take the basis, column by column, out of a Gram matrix of dummies, response and probe."""
    first, lanes, _, _, orders, _ = job
    state, _, values = space
    m, columns = len(places), len(sums) - 1
    for a in range(m):
        for b in range(a + 1):
            for s in range(lanes):
                state[a, b, s] = products[a, b, np.uint64(first + s)]
        for s in range(lanes):
            state[m, a, s] = sums[columns, places[a, np.uint64(first + s)]]
            state[m + 1, a, s] = 0.0
    for s in range(lanes):
        state[m, m, s], state[m + 1, m, s], state[m + 1, m + 1, s] = loadings[0, columns], 0.0, 0.0
    for c in range(columns):
        for a in range(m):
            for s in range(lanes):
                values[a, s] = sums[c, places[a, np.uint64(first + s)]]
        response, probe = loadings[0, c], loadings[1, c]
        for s in range(lanes):
            values[m, s], values[m + 1, s] = response, probe
        for a in range(m + 2):
            for b in range(a + 1):
                for s in range(lanes):
                    state[a, b, s] -= values[a, s] * values[b, s]
        if orders[c] >= 0:
            _eliminate_dummies(products, first, lanes, space)
            _record(m, orders[c], c + 1, job, space, out)


@compiled(**INNER)
def _eliminate_dummies(products: np.ndarray, first: int, lanes: int, space: tuple) -> None:
    """Fit the dummies, with a second probe on the newest column.

    Each dummy's diagonal ends as its inverse pivot, and values[m + 2] as their rank.
    """
    state, work, values = space
    m = len(products)
    for a in range(m + 2):
        for b in range(a + 1):
            for s in range(lanes):
                work[a, b, s] = state[a, b, s]
        for s in range(lanes):
            work[m + 2, a, s] = -values[a, s]
    for s in range(lanes):
        work[m + 2, m + 2, s], values[m + 2, s] = -1.0, 0.0
    for c in range(m):
        for s in range(lanes):
            usable = work[c, c, s] > _REDUNDANT * products[c, c, np.uint64(first + s)]
            work[c, c, s] = 1.0 / work[c, c, s] if usable else 0.0
            values[m + 2, s] += 1.0 if usable else 0.0
        for a in range(c + 1, m + 3):
            for s in range(lanes):
                values[m + 3, s] = work[a, c, s] * work[c, c, s]
            for b in range(c + 1, a + 1):
                for s in range(lanes):
                    work[a, b, s] -= values[m + 3, s] * work[b, c, s]


@compiled(**INNER)
def _record(m: int, k: int, columns: int, job: tuple, space: tuple, out: np.ndarray) -> None:
    """Keep the results of order k where the rule prefers it to the lower orders."""
    first, lanes, n, rule, _, common = job
    _, work, values = space
    tau, lags, ratio, joint = out[0, first:], out[1, first:], out[2, first:], out[3, first:]
    if common:
        cost = np.exp(k * penalty(rule, n) / n)
        for s in range(lanes):
            if k == 0 or cost * work[m, m, s] < values[m + 4, s]:
                values[m + 4, s], lags[s] = cost * work[m, m, s], k
        return
    always, testing, before = (
        rule == FIXED or (rule == T_SIG and k == 0),
        rule == T_SIG,
        max(m - 2, 0),
    )
    for s in range(lanes):
        variance = work[m, m, s] / (n - columns - values[m + 2, s])
        significant = work[m + 2, m, s] ** 2 > -work[m + 2, m + 2, s] * variance * T_SIG_CRITICAL**2
        if always or (significant if testing else lags[s] == k):
            tau[s] = -work[m + 1, m, s] / np.sqrt(-work[m + 1, m + 1, s] * variance)
            ratio[s] = work[m, m - 1, s] * np.sqrt(work[m - 1, m - 1, s] / variance)
            joint[s] = (
                ratio[s] ** 2 + work[m, before, s] ** 2 * work[before, before, s] / variance
            ) / 2
            lags[s], out[SSR, first + s] = k, work[m, m, s]
