"""Long-run variances with Bartlett weights. The input is taken as it is: demean it first."""

import numpy as np

from oneprice.core.compiled import compiled

# The bandwidth that asks for `newey_west_bandwidth`, where a kernel needs a number.
AUTOMATIC = -1


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def autocovariance(values: np.ndarray, lag: int) -> float:
    """Return the sum of u[t] u[t - lag], over the full length."""
    later = values[lag:]
    total = 0.0
    for t in range(len(later)):
        total += later[t] * values[t]
    return total / len(values)


@compiled(_nrt=False)
def long_run_variance(values: np.ndarray, bandwidth: int) -> float:
    r"""Return :math:`\gamma_0 + 2 \sum_{j=1}^L (1 - j / (L + 1)) \gamma_j`, for bandwidth L."""
    total = autocovariance(values, 0)
    for lag in range(1, bandwidth + 1):
        total += 2 * (1 - lag / (bandwidth + 1)) * autocovariance(values, lag)
    return total


@compiled(_nrt=False)
def newey_west_bandwidth(values: np.ndarray) -> int:
    r"""Return the bandwidth :math:`1.1447 (n s_1^2 / s_0^2)^{1/3}` of Newey and West (1994).

    Here :math:`s_q = \sum_{|j| \le m} |j|^q \gamma_j` and :math:`m = 4 (n / 100)^{2/9}`. It is
    held to a third of the sample, since a chance :math:`s_0` near zero sends it to infinity.
    """
    length = len(values)
    level, slope = autocovariance(values, 0), 0.0
    for lag in range(1, int(4 * (length / 100) ** (2 / 9)) + 1):
        twice = 2 * autocovariance(values, lag)
        level += twice
        slope += lag * twice
    bandwidth = 1.1447 * (length * (slope / level) ** 2) ** (1 / 3)
    return int(bandwidth) if bandwidth < length // 3 else length // 3


def long_run_covariance(values: np.ndarray, bandwidth: int | None = None) -> np.ndarray:
    r"""Return :math:`\Gamma_0 + \sum_{j=1}^L (1 - j / (L + 1)) (\Gamma_j + \Gamma_j')`.

    Parameters
    ----------
    values : ndarray
        Periods down, series across.
    bandwidth : int, optional
        By default Newey and West's, for the sum of the standardised series.
    """
    values = np.asarray(values, dtype=float)
    if bandwidth is None:
        lengths = np.linalg.norm(values, axis=0)
        bandwidth = newey_west_bandwidth(values @ (1 / np.where(lengths > 0, lengths, 1)))
    total = values.T @ values
    for lag in range(1, bandwidth + 1):
        products = values[lag:].T @ values[:-lag]
        total += (1 - lag / (bandwidth + 1)) * (products + products.T)
    return total / len(values)
