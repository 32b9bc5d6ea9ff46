"""Whether a gap passes or wanders, from its own likelihood and from those of gaps like it."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from oneprice.delineation.verdict.likelihood import Shape, integrated, local_variances, whitened

PASSING, WANDERING, SPLIT, JOINED = range(4)

# Each variance of errors of measurement, over that of the gap's shocks, with its prior weight.
_NOISES = {0.0: 0.4, 0.5: 0.3, 2.0: 0.18, 8.0: 0.09, 30.0: 0.03}
# A wandering gap may hide behind a passing one, of so many times its shocks' variance.
_DISGUISES = {1.0: 0.15, 3.0: 0.1}
# Half-lives, in horizons.
_SLOWEST_PASSING, _FASTEST_WANDERING, _FAST_PART = 0.6, 2.0, 1 / 7
_CHANGES_A_HORIZON, _MOST_CHANGES, _JOINS_A_SPLIT = 0.015, 0.3, 1 / 3
# The shares of its prices after which a gap may change its kind, with their prior weights.
_SPLITS, _JOINS = {0.5: 0.8, 0.7: 0.2}, {0.35: 0.5, 0.5: 0.5}
_SPLIT_HINT = 0.4, 10.0
_SHIFT_CHANCE, _SHIFT_VARIANCES, _SHIFT_ROOT = 0.5, (30.0, 500.0), 0.6
_SHIFT_MARGIN, _SHIFT_SHARE = 5, 0.1
# The shares of a panel's gaps that may be of one kind, with their prior weights.
_ALIKE = {0.0: 0.3, 0.8: 0.3, 0.99: 0.4}
# Ratios of variances within which two gaps are alike, and beyond which they are not at all.
_LIKE_SIZES, _LIKE_WIDTHS = np.log([1.6, 3.0]), np.log([2.0, 4.0])


class Shapes(NamedTuple):
    """The shapes that a gap may have, the kind of each, and its prior weight within its kind."""

    table: np.ndarray
    kinds: np.ndarray
    weights: np.ndarray

    def prior(self, horizons: float) -> np.ndarray:
        """Return the weights for a gap seen for so many horizons: even odds that it passes."""
        changed = min(_CHANGES_A_HORIZON * horizons, _MOST_CHANGES)
        return self.weights * np.where(self.kinds >= SPLIT, changed, 1 - changed) / 2


def root_of(half_life: float | np.ndarray) -> np.ndarray:
    """Return the root that has a half-life."""
    return 0.5 ** (1 / np.asarray(half_life))


@lru_cache(maxsize=16)
def gap_shapes(horizon: float, dates: tuple[float, ...] = ()) -> Shapes:
    """Return the shapes for a horizon. A gap may change at `dates`, or at a usual few."""
    splits, joins = (dict.fromkeys(dates, 1.0) or usual for usual in (_SPLITS, _JOINS))
    slowest, fast = _SLOWEST_PASSING * horizon, float(root_of(_FAST_PART * horizon))
    fastest = min(0.5, slowest / 2)
    roots = root_of(np.geomspace(fastest, slowest, round(np.log2(slowest / fastest)) + 2))
    rows = [(Shape(r, n), PASSING, _NOISES[n]) for r, n in product(roots, list(_NOISES)[:-1])]
    rows += [(Shape(roots[-1], n, fast), PASSING, 2 * w) for n, w in _DISGUISES.items()]
    for root, share in ((float(root_of(_FASTEST_WANDERING * horizon)), 0.3), (1.0, 0.7)):
        rows += [(Shape(root, n), WANDERING, share * w) for n, w in _NOISES.items()]
        rows += [(Shape(root, n, fast), WANDERING, share * w) for n, w in _DISGUISES.items()]
    for root, noise in product(roots[1::2], (0.0, 2.0)):
        rows += [
            (Shape(root, noise, end=date), SPLIT, w * _NOISES[noise]) for date, w in splits.items()
        ]
        rows += [
            (Shape(root, noise, start=date), JOINED, w * _NOISES[noise])
            for date, w in joins.items()
        ]
    table, kinds, weights = (np.array(column) for column in zip(*rows, strict=True))
    weights = weights / np.bincount(kinds, weights)[kinds]
    return Shapes(table, kinds, np.where(kinds == JOINED, _JOINS_A_SPLIT * weights, weights))


class GapFit(NamedTuple):
    """How well each shape fits a gap.

    Attributes
    ----------
    likelihoods : ndarray
        Relative to the best, with a shift allowed for.
    chance_of_shift : float
        On this gap's evidence alone. The shift follows the position `before`.
    prior : ndarray
        The shapes' weights before any gap is seen.
    size, width : float
        The log variance of the changes and of the gap itself, for one place on each side.
    """

    likelihoods: np.ndarray
    chance_of_shift: float
    before: int
    prior: np.ndarray
    size: float
    width: float


def _likeliest_shift(gap: np.ndarray, variances: np.ndarray) -> int:
    """Return the position before the step that best explains a gap with a middling root."""
    count, rest = len(gap), 1 - _SHIFT_ROOT
    weights, shocks = 1 / variances[1:], gap[1:] - _SHIFT_ROOT * gap[:-1]
    shocks = weights * (shocks - weights @ shocks / weights.sum())
    later, later_weight = shocks.sum() - shocks.cumsum(), weights.sum() - weights.cumsum()
    spread = weights + rest**2 * later_weight - (weights + rest * later_weight) ** 2 / weights.sum()
    margin = max(_SHIFT_MARGIN, int(_SHIFT_SHARE * count))
    inner = slice(margin - 1, count - margin)
    return margin - 1 + int(np.argmax((shocks + rest * later)[inner] ** 2 / spread[inner]))


def _net_variance(gap: np.ndarray, before: int, chance: float) -> float:
    """Return a gap's variance, less that of a shift as far as it is likely."""
    share = (before + 1) / len(gap)
    step = gap[before + 1 :].mean() - gap[: before + 1].mean()
    return gap.var() * (1 + 1e-9) - chance * share * (1 - share) * step**2


def fit_gap(
    gap: np.ndarray, times: np.ndarray, shapes: Shapes, horizon: float, averaging: float = 2.0
) -> GapFit:
    """Fit each shape to a gap. `averaging` is 1/m + 1/n for means of m places and of n."""
    count, variances = len(gap), local_variances(gap, times)
    before = _likeliest_shift(gap, variances)
    columns = np.stack([np.ones(count), np.arange(count) > before, gap - gap.mean()])
    halves, grams = whitened(columns, times, variances, shapes.table)
    mean_halves, net = integrated(grams, 1)
    plain = -halves - mean_halves - (count - 1) / 2 * np.log(net[:, 1, 1])
    room = np.outer(_SHIFT_VARIANCES, 1 + shapes.table[:, 1])
    explained = (net[:, 0, 1] ** 2 / (net[:, 0, 0] + 1 / room) / net[:, 1, 1]).clip(max=1 - 1e-12)
    gains = -np.log1p(room * net[:, 0, 0]) / 2 - (count - 1) / 2 * np.log1p(-explained)
    shifted = plain + np.logaddexp(*gains) + np.log(_SHIFT_CHANCE / count / 2)
    moves = (gap[1:] - gap[:-1]) ** 2 / np.sqrt(times[1:] - times[:-1])
    # A split brings shocks of its own, a sign of it that the local variances would hide.
    rise = np.exp(np.log(variances[count // 2 :]).mean() - np.log(variances[: count // 2]).mean())
    hint = np.where(shapes.kinds == SPLIT, np.log(np.clip((rise / 2) ** 3, *_SPLIT_HINT)), 0.0)
    both, shifted = np.logaddexp(plain, shifted) + hint, shifted + hint
    both, shifted = np.exp(both - both.max()), np.exp(shifted - both.max())
    prior = shapes.prior(count / horizon)
    chance = prior @ shifted / (prior @ both)
    return GapFit(
        both,
        chance,
        before,
        prior,
        float(np.log(moves.mean() / averaging)),
        float(np.log(_net_variance(gap, before, chance) / averaging)),
    )


@dataclass(frozen=True, eq=False)
class Pool:
    """What a panel's gaps say together about how a gap of a given size behaves.

    The model is hierarchical. Some share of the gaps have shapes near one typical shape, and the
    others have any. The share and the typical shape are integrated out.

    Attributes
    ----------
    near : ndarray
        For each typical shape, the weights of the shapes near it.
    logs : ndarray
        For each gap, its log likelihood under each share and typical shape, whose log prior is
        `typical`.
    sizes, widths : ndarray
        Of each gap, as in `GapFit`.
    """

    near: np.ndarray
    typical: np.ndarray
    logs: np.ndarray
    sizes: np.ndarray
    widths: np.ndarray

    @classmethod
    def of(cls, fits: list[GapFit], shapes: Shapes) -> "Pool":
        """Pool gaps that are independent of each other, or nearly."""
        steady = shapes.kinds < SPLIT
        speeds = np.log(1 - shapes.table[:, 0].clip(max=0.98))
        noises = np.log(shapes.table[:, 1] + 0.4)
        apart = ((speeds[:, None] - speeds) / 0.5) ** 2 + ((noises[:, None] - noises) / 1.0) ** 2
        near = (np.exp(-apart / 2) * (shapes.kinds[:, None] == shapes.kinds) * shapes.weights)[
            steady
        ]
        near /= near.sum(axis=1, keepdims=True)
        shares = np.array(list(_ALIKE))[:, None]
        logs = [
            np.log(shares * (near @ f.likelihoods) + (1 - shares) * (f.prior @ f.likelihoods))
            for f in fits
        ]
        typical = np.log(np.outer(list(_ALIKE.values()), shapes.weights[steady]))
        sizes, widths = np.reshape([(f.size, f.width) for f in fits], (-1, 2)).T
        return cls(near, typical, np.reshape(logs, (len(fits), typical.size)), sizes, widths)

    def is_ordinary(self, fit: GapFit) -> bool:
        """Say whether a gap is no larger than the places' own gaps would leave after averaging."""
        if not len(self.sizes):
            return False
        excess = fit.size - np.median(self.sizes), fit.width - np.median(self.widths)
        return bool(excess[0] <= _LIKE_SIZES[0] and excess[1] <= _LIKE_WIDTHS[0])

    def prior(self, fit: GapFit, independence: np.ndarray) -> np.ndarray:
        """Return the weights of a gap's shapes, given the pooled gaps of about its size."""
        likeness = np.interp(np.abs(fit.size - self.sizes), _LIKE_SIZES, [1, 0])
        # That narrow gaps pass says nothing for a wide one.
        likeness *= np.interp(fit.width - self.widths, _LIKE_WIDTHS, [1, 0])
        logs = self.typical + (likeness * independence @ self.logs).reshape(self.typical.shape)
        chances = np.exp(logs - logs.max())
        alike = np.array(list(_ALIKE)) @ chances / chances.sum()
        return alike @ self.near + (1 - alike.sum()) * fit.prior
