"""The t test of a coefficient in a regression on pairs, whether or not the pairs are dependent.

The dyadic variance is a sum over places less White's variance. Where pairs are nearly independent
that is a difference of two like amounts, so its t ratio is far from Student's. This module finds
the ratio's distribution from the design, as Bell and McCaffrey (2002) do for clusters.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import chdtri, stdtr

# The least share of White's variance that the dyadic one is taken to be. The p-value allows for
# it. A higher floor lets moderate dependence inflate the size, and a lower one costs power.
FLOOR = 0.5
# The fit ties residuals together noticeably only for the few places or pairs that weigh most.
_HEAVIEST = 64
_EXACT_FIT = 1e-9
_PROBABILITIES = (np.arange(128) + 0.5) / 128


class _Squares(NamedTuple):
    """A weighted sum of squared normals, by the sums of its weights' first three powers."""

    mean: float
    squares: float
    cubes: float

    @property
    def df(self) -> float:
        """Satterthwaite's degrees of freedom."""
        return self.mean**2 / self.squares

    def exceeded(self, multiples: np.ndarray) -> np.ndarray:
        """Return the chance that one more squared normal exceeds each multiple of the sum.

        The sum is taken for a shifted χ² with the same three moments. The normal tail is the mean
        of exp(-x² / 2 sin² θ) over a quarter turn (Craig 1991), which a χ² averages in closed form.
        """
        weight = self.cubes / self.squares
        count = self.squares / weight**2
        rates = multiples[:, None] / np.sin(np.pi / 2 * _PROBABILITIES) ** 2
        logs = rates * max(self.mean - count * weight, 0) + count * np.log1p(rates * weight)
        return np.exp(-logs / 2).mean(axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class PairDesign:
    """The regressors X of a fit, and what follows from them alone.

    Attributes
    ----------
    inverse_gram : ndarray
        A generalised inverse of X'X.
    bread : ndarray
        Takes X'y to the reported coefficients.
    members : sparse array
        A row for each place, which marks its pairs.
    """

    regressors: sparse.csr_array
    inverse_gram: np.ndarray
    bread: np.ndarray
    members: sparse.csr_array

    def test(
        self, weights: np.ndarray, estimate: float, white: float, dyadic: float
    ) -> tuple[float, float]:
        r"""Test that ``weights @ coefficients`` is zero, given its estimate and two variances.

        .. math:: t = \hat\theta / \sqrt{\max(V_{dyadic}, V_{White} / 2)}

        With independent pairs :math:`V_{dyadic} / V_{White}` is close to
        :math:`m \chi^2_\nu / \nu - 1`, and under strong dependence t is close to Student's on ν
        degrees of freedom. Return the larger of the two tails, and the effective number of places.
        """
        if not (np.isfinite(estimate) and white > 0):
            return np.nan, np.nan
        ratio = abs(estimate) / np.sqrt(max(dyadic, FLOOR * white))
        influence = self.regressors @ (weights @ self.bread)
        # What each pair adds to White's variance on average, if errors have a variance of one.
        own = influence**2 * self._residual_shares
        if own.sum() < _EXACT_FIT * (influence @ influence):
            return np.nan, np.nan
        shares = self.members @ influence**2
        places = self._squared_sums(influence, shares)
        pairs = self._squared_pairs(influence, own)
        # White's variance is part of the sum over places, so its noise cancels in their ratio.
        df = 1 / max(1 / places.df - 1 / pairs.df, 1e-4)
        dyadic_shares = places.mean / pairs.mean * chdtri(df, _PROBABILITIES) / df - 1
        # The factor n / (n - k) of both variances, over the estimate's true variance.
        scale = 1 / self._residual_shares.mean() / (influence @ influence)
        independent = pairs.exceeded(ratio**2 * scale * np.maximum(dyadic_shares, FLOOR)).mean()
        # A pair that is fitted exactly moves the estimate, but leaves nothing for ν to count.
        count = min(places.df, shares.sum() ** 2 / (shares @ shares))
        return float(max(independent, 2 * stdtr(places.df, -ratio))), count

    @cached_property
    def _residual_shares(self) -> np.ndarray:
        """One less each pair's leverage, from the few entries in its row."""
        x, shares = self.regressors, np.ones(self.regressors.shape[0])
        counts = np.diff(x.indptr)
        for i, j in product(range(counts.max()), repeat=2):
            rows = np.flatnonzero(counts > max(i, j))
            left, right = x.indptr[rows] + i, x.indptr[rows] + j
            inverse = self.inverse_gram[x.indices[left], x.indices[right]]
            shares[rows] -= x.data[left] * inverse * x.data[right]
        return shares.clip(0)

    def _squared_sums(self, influence: np.ndarray, variances: np.ndarray) -> _Squares:
        """Return the distribution of the places' squared scores, summed, for independent errors."""
        heavy, light = _by_weight(variances)
        scores = self.members[heavy]
        scores.data = influence[scores.indices]
        fitted = (scores @ self.regressors).toarray()
        return self._squares((scores @ scores.T).toarray(), fitted, variances[light])

    def _squared_pairs(self, influence: np.ndarray, variances: np.ndarray) -> _Squares:
        """Return the same of the pairs' own squared scores."""
        heavy, light = _by_weight(variances)
        fitted = influence[heavy, None] * self.regressors[heavy].toarray()
        return self._squares(np.diag(influence[heavy] ** 2), fitted, variances[light])

    def _squares(self, products: np.ndarray, fitted: np.ndarray, light: np.ndarray) -> _Squares:
        """`light` holds the variances of the scores that weigh too little to be worked out."""
        covariance = products - fitted @ self.inverse_gram @ fitted.T
        weights = np.append(np.linalg.eigvalsh(covariance).clip(0), light)
        return _Squares(weights.sum(), weights @ weights, weights**2 @ weights)


def _by_weight(variances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.argpartition(-variances, min(_HEAVIEST, len(variances) - 1))
    return order[:_HEAVIEST], order[_HEAVIEST:]
