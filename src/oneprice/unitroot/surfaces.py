"""Finite-sample null distributions from response surfaces, so that p-values cost no simulation.

Each quantile is a linear function of `features`, fitted by ``oneprice.unitroot.tables.generate``.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np

from oneprice.core.inference import Inference, Tail, tabulated_inference
from oneprice.core.lags import RULES, LagChoice

TABLE = Path(__file__).parent / "tables" / "surfaces.csv"
SHORTEST, MOST_LAGS = 15, 40


def covers(length: int, lags: int) -> bool:
    """Say whether a sample and its lags (or bandwidth) lie where the surfaces were fitted."""
    return length >= SHORTEST and lags <= min(MOST_LAGS, (length - 7) // 4 + 1)


def features(length: int, lags: int) -> np.ndarray:
    """Return the regressors of a surface. All but the first vanish in long samples."""
    short, share, odd = 10 / length, lags / length, lags % 2
    some, root = min(lags, 1), np.sqrt(lags)
    powers = [share, share**2, share**3, share * short, share**2 * short, share * short**2]
    few = [some * short, some * short**2, root * short, root * short**2, odd * short**2]
    return np.array([1, short, short**2, short**3, *powers, *few, odd * share * short])


def surface_inference(
    statistic: float, test: str, trend: str, choice: LagChoice | None, length: int, tail: Tail
) -> Inference:
    """Look up a statistic. No `choice` stands for an automatic bandwidth."""
    rule, lags = ("automatic", 0) if choice is None else (RULES[choice.rule], choice.most)
    surface = _surfaces()[test, trend, rule]
    quantiles = np.sort(surface[:, 1:] @ features(length, lags))
    return tabulated_inference(statistic, surface[:, 0], quantiles, tail)


@cache
def _surfaces() -> dict[tuple[str, ...], np.ndarray]:
    rows: dict[tuple[str, ...], list[list[str]]] = {}
    for row in list(csv.reader(TABLE.read_text(encoding="utf-8").splitlines()))[1:]:
        rows.setdefault(tuple(row[:3]), []).append(row[3:])
    return {key: np.array(values, dtype=float) for key, values in rows.items()}
