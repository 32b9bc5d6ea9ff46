"""The order of a VAR, and checks on its residuals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.cointegration.turbulence import uneven_volatility_notes
from oneprice.cointegration.var.bootstrap import LANES, Bootstrap
from oneprice.cointegration.var.model import Model, build_model
from oneprice.cointegration.var.rank import process_at
from oneprice.cointegration.var.reduced_rank import triangle_of
from oneprice.core.distributions import F
from oneprice.core.errors import InputError
from oneprice.core.inference import distribution_inference, simulated_inference
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.robust_f import wild_f_inference
from oneprice.core.seasons import Terms
from oneprice.core.simulation import Seed, resolve_seed, simulate

ORDER_RULES = ("aic", "bic", "lm")

_LM_LAGS = 4
_MOST_ORDER = 8


def _net_of(regressors: np.ndarray, values: np.ndarray) -> np.ndarray:
    basis = np.linalg.qr(regressors)[0]
    return values - basis @ (basis.T @ values)


def _log_determinant(values: np.ndarray, *regressors: np.ndarray) -> float:
    """Return ln|E'E| for what any `regressors` leave of `values`."""
    diagonal = np.diag(triangle_of(*regressors, values))[-values.shape[1] :]
    return 2 * float(np.log(np.abs(diagonal)).sum())


def _lagged_residuals(
    regressors: np.ndarray, responses: np.ndarray, lags: int | None, periods: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the residuals and their lags, which are zero before the sample and in its holes.

    By default there are four lags, or as many as use half the degrees of freedom.
    """
    (nobs, series), spare = responses.shape, len(responses) - regressors.shape[1]
    lags = int(np.clip(spare // (2 * series), 1, _LM_LAGS)) if lags is None else lags
    if spare < (lags + 1) * series + 1:
        raise InputError(f"{nobs} observations are too few to test {lags} lags of the residuals.")
    rows = lags + (np.arange(nobs) if periods is None else periods)
    padded = np.zeros((rows[-1] + 1, series))
    padded[rows] = residuals = _net_of(regressors, responses)
    return residuals, np.column_stack([padded[rows - j] for j in range(1, lags + 1)])


def _rao(
    regressors: np.ndarray,
    responses: np.ndarray,
    lags: int | None = None,
    periods: np.ndarray | None = None,
) -> tuple[int, float, float]:
    """Return both degrees of freedom and the LM statistic for autocorrelation, in Rao's F form."""
    residuals, earlier = _lagged_residuals(regressors, responses, lags, periods)
    series, added = responses.shape[1], earlier.shape[1]
    spare = len(responses) - regressors.shape[1]
    gain = _log_determinant(residuals) - _log_determinant(residuals, regressors, earlier)
    squares, df = series**2 + added**2 - 5, series * added
    power = np.sqrt((df**2 - 4) / squares) if squares > 0 else 1.0
    denominator = (spare - added - (series - added + 1) / 2) * power - df / 2 + 1
    return df, denominator, float(np.expm1(gain / power) * denominator / df)


def autocorrelation_pvalue(regressors: np.ndarray, responses: np.ndarray) -> float:
    """Return the p-value of the LM test for autocorrelation in a system's residuals."""
    from scipy.special import fdtrc

    return float(fdtrc(*_rao(regressors, responses)))


def equation_autocorrelation(
    regressors: np.ndarray,
    response: np.ndarray,
    replications: int,
    seed: Seed,
    periods: np.ndarray | None = None,
) -> float:
    """Return the LM test's p-value for one equation: by wild bootstrap, or with none from F.

    `periods` numbers the rows, where the sample has holes.
    """
    if not replications:
        df, denominator, statistic = _rao(regressors, response[:, None], None, periods)
        return F(df, denominator).sf(statistic)
    earlier = _lagged_residuals(regressors, response[:, None], None, periods)[1]
    return wild_f_inference(response, regressors, earlier, replications, seed)["pvalue"]


def _var_rao(model: Model, lags: int | None) -> tuple[int, float, float]:
    short, lagged, changes = model.blocks
    return _rao(np.column_stack([short, lagged]), changes, lags)


def _null_statistics(
    rng: np.random.Generator, count: int, model: Model, process: Bootstrap, lags: int | None
) -> np.ndarray:
    paths = process.paths(rng, count)
    return np.array([_var_rao(replace(model, levels=path), lags)[2] for path in paths])


def var_autocorrelation(
    model: Model, rank: int, lags: int | None, replications: int, seed: Seed
) -> HypothesisTest:
    """Test the unrestricted VAR's residuals for autocorrelation, bootstrapping at `rank`."""
    df, denominator, statistic = _var_rao(model, lags)
    inference = distribution_inference(statistic, F(df, denominator), "upper")
    if replications:
        seed = resolve_seed(seed)
        case = (model, process_at(model, rank, seed), lags)
        draws = simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=LANES)
        inference = simulated_inference(statistic, draws, "upper")
    return HypothesisTest(
        method="LM test for residual autocorrelation (Rao's F)",
        names=names_of(model.prices),
        notes=uneven_volatility_notes(
            np.diff(model.prices.to_numpy(), axis=0),
            "the test for autocorrelation then rejects a little too often",
        ),
        null="no autocorrelation",
        alternative="autocorrelation",
        statistic=statistic,
        df=df,
        lags=df // model.series**2,
        nobs=model.nobs,
        **inference,
    )


def _portmanteau(rows: np.ndarray) -> np.ndarray:
    """Return the sum of each row's first squared autocovariances."""
    products = [(rows[:, lag:] * rows[:, :-lag]).sum(axis=1) for lag in range(1, _LM_LAGS + 1)]
    return np.square(products).sum(axis=0)


def _shuffled(rng: np.random.Generator, count: int, values: np.ndarray) -> np.ndarray:
    return _portmanteau(rng.permuted(np.tile(values, (count, 1)), axis=1))


def _arch_pvalue(errors: np.ndarray, replications: int, seed: int) -> float:
    """Test the squares for autocorrelation (McLeod and Li 1983). F ignores their skewness."""
    if not replications:
        return autocorrelation_pvalue(np.ones((len(errors), 1)), errors[:, None] ** 2)
    squares = errors**2 / np.mean(errors**2) - 1
    draws = simulate(_shuffled, squares, replications=replications, seed=seed, chunk=256)
    return simulated_inference(_portmanteau(squares[None]).item(), draws, "upper")["pvalue"]


def _normality_pvalue(errors: np.ndarray) -> float:
    """Return the p-value of Jarque and Bera's statistic, which is χ² with two degrees."""
    scores = (errors - errors.mean()) / errors.std()
    statistic = len(scores) / 6 * (np.mean(scores**3) ** 2 + (np.mean(scores**4) - 3) ** 2 / 4)
    return float(np.exp(-statistic / 2))


def equation_checks(model: Model, replications: int, seed: int) -> pd.DataFrame:
    """Return each equation's residual s.d., and p-values of three tests on its residuals."""
    short, lagged, changes = model.blocks
    regressors = np.column_stack([short, lagged])
    rows = [
        {
            "sd": np.sqrt(errors @ errors / (model.nobs - regressors.shape[1])),
            "autocorrelation": equation_autocorrelation(regressors, errors, replications, seed),
            "arch": _arch_pvalue(errors, replications, seed),
            "normality": _normality_pvalue(errors),
        }
        for errors in (_net_of(regressors, changes) @ model.mix).T
    ]
    return pd.DataFrame(rows, index=model.prices.columns)


def order_table(
    prices: pd.DataFrame, deterministic: str, dummies: Terms, most: int | None
) -> pd.DataFrame:
    """Return AIC, BIC and the LM p-value of each order, all on the sample of the largest.

    By default the largest order is 8, or the last to spend under a sixth of the sample on lags.
    """
    length, series = prices.shape
    if most is None:
        most = int(np.clip((length - len(dummies)) // (6 * series), 1, _MOST_ORDER))
    model = build_model(prices, most, deterministic, dummies)
    short, lagged, changes = model.blocks
    scale = 2 * np.linalg.slogdet(model.mix)[1] - series * np.log(model.nobs)
    rows = {}
    for order in range(1, most + 1):
        regressors = np.column_stack([short[:, : short.shape[1] - (most - order) * series], lagged])
        fit = _log_determinant(changes, regressors) + scale
        share = series * regressors.shape[1] / model.nobs
        testable = model.nobs - regressors.shape[1] > 2 * series
        rows[order] = {
            "aic": fit + 2 * share,
            "bic": fit + np.log(model.nobs) * share,
            "lm": autocorrelation_pvalue(regressors, changes) if testable else np.nan,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("order")


def chosen_order(table: pd.DataFrame, rule: str, level: float) -> int:
    """Apply a rule. "lm" takes the lowest order free of autocorrelation, and AIC's if none is."""
    if rule != "lm":
        return int(table[rule].idxmin())
    clean = table.index[table["lm"] > level]
    return int(clean[0] if len(clean) else table["aic"].idxmin())
