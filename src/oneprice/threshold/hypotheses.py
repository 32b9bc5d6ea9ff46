"""Bootstrap tests of the band itself, of the random walk inside it, and of full adjustment."""

from dataclasses import replace
from typing import Literal

import numpy as np

from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import SeriesLike
from oneprice.threshold.intervals import ratio_draws
from oneprice.threshold.process import Process, chunk_size, draw_paths, stable
from oneprice.threshold.regression import BandFit, fit_band
from oneprice.threshold.search import search
from oneprice.threshold.sorted_margins import CRITERION, INNER_T, LOWER, NOTHING, RHO, UPPER
from oneprice.threshold.specification import Model, Sample, model_of, sample_of
from oneprice.unitroot.surfaces import SHORTEST, surface_inference

DEFAULT_REPLICATIONS = 999


@estimator
def band_linearity(
    margin: SeriesLike,
    *,
    trim: float = 0.1,
    lags: int = 0,
    costs: SeriesLike | float | None = None,
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test linear adjustment against faster adjustment outside a band.

    .. math:: \Delta m_t = \alpha + \beta m_{t-1}
              + \delta \operatorname{sign}(m_{t-1}) \max(|m_{t-1}| - C, 0) + u_t

    The statistic is the largest likelihood ratio of :math:`\delta = 0` against :math:`\delta < 0`
    over C. The constant lets the linear margin settle anywhere: without it, a steady price
    difference would pass for a band. C is not identified under the null, so the p-value comes
    from a wild bootstrap of the linear model (Hansen 2017). Observed costs move the margin, under
    both hypotheses, by their deviation from their mean.

    The alternative is a straight line with a bend, and is wider than the model of `band_tar`,
    which has no constant and no slope inside the band. A rejection shows that large margins
    close faster, not that that model fits better than the line: see `BandTar.established`.

    Parameters
    ----------
    margin, trim, lags, costs, replications, seed
        As in `band_tar`.
    """
    series, sample = sample_of(margin, costs, lags)
    test = linearity_of(sample, model_of(trim).trim, replications, seed)
    return replace(test, names=names_of(series), notes=sample_notes(margin, series, costs=costs))


def straight_line(sample: Sample) -> tuple[Sample, Fit]:
    """Fit the null of `band_linearity`, and return it after the sample as that test takes it."""
    # The level of the costs belongs to the band. Left in, it would make the null jump at zero.
    sample = replace(sample, costs=sample.costs - sample.costs[sample.rows - 1].mean())
    columns = {"constant": np.ones(len(sample.rows)), "margin": sample.side * sample.distance}
    columns |= sample.lagged_changes()
    return sample, ols(sample.change, np.column_stack(list(columns.values())), list(columns))


def linearity_of(sample: Sample, trim: float, replications: int, seed: Seed) -> HypothesisTest:
    """Run `band_linearity` on a sample that has been checked."""
    model = Model(trim, linear=True)
    sample, null = straight_line(sample)
    constant, speed, slopes = *null.coefficients[:2], null.coefficients[2:]
    # Where the speed is reined in, the constant keeps the mean change as it was.
    constant += (speed - stable(speed)) * null.regressors[:, 1].mean()
    process = Process(
        null.residuals, slopes, stable(speed), stable(speed), constant=constant, banded=False
    )
    statistic = float(_sup_ratio(sample.margin, sample, model)[0])
    return HypothesisTest(
        method="Sup-LR test of linear adjustment against a band (wild bootstrap)",
        null="linear adjustment",
        alternative="faster adjustment outside a band",
        statistic=statistic,
        lags=sample.lags,
        nobs=null.nobs,
        **simulated_inference(
            statistic, _null(sample, model, process, replications, seed), "upper"
        ),
    )


@estimator
def inner_unit_root(
    margin: SeriesLike,
    *,
    criterion: str = "ssr",
    trim: float = 0.1,
    lags: int = 0,
    costs: SeriesLike | float | None = None,
    bootstrap: Literal["wild", "table"] = "wild",
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test that the margin is a random walk inside the band (Dercon and Van Campenhout 1999).

    The statistic is the t ratio of :math:`\lambda` in their equation (6), where
    :math:`\Delta m_t = \lambda m_{t-1} + \eta_t` inside the band. It does not follow Dickey and
    Fuller's distribution: the margin is stationary as a whole, and the threshold was searched for.
    So the p-value comes from a wild bootstrap of equation (4), with the search repeated each time.

    Parameters
    ----------
    margin, criterion, trim, lags, costs, replications, seed
        As in `band_tar`.
    bootstrap : {"wild", "table"}
        "table" takes Dickey and Fuller's distribution all the same, as the paper does.
    """
    check_choice("bootstrap", bootstrap, ("wild", "table"))
    series, sample = sample_of(margin, costs, lags)
    model = model_of(trim, "ar", criterion)
    statistic = float(search(sample.margin, sample, model)[0, 0, INNER_T])
    if bootstrap == "wild":
        process = fit_band(series, sample, model._replace(inner_ar=False)).process()
        draws = _null(sample, model, process, replications, seed)
        source, inference = "wild bootstrap", simulated_inference(statistic, draws, "lower")
    else:
        inside = max(int((~fit_band(series, sample, model).outside).sum()) + 1, SHORTEST)
        source = "Dickey and Fuller's table"
        inference = surface_inference(statistic, "tau", "n", LagChoice(FIXED, 0), inside, "lower")
    return HypothesisTest(
        method=f"Unit-root test inside the band ({source})",
        names=names_of(series),
        notes=sample_notes(margin, series, costs=costs),
        null="a random walk inside the band",
        alternative="a pull towards zero inside the band",
        statistic=statistic,
        lags=sample.lags,
        nobs=len(sample.rows),
        **inference,
    )


def full_adjustment_of(fit: BandFit, replications: int, seed: int) -> HypothesisTest:
    """Test rho = -1 by likelihood ratio, drawing from the band that fits best at that speed."""
    held = search(fit.sample.margin, fit.sample, fit.model, [RHO], [-1.0])[0, 0]
    process = fit.process_at(-1.0, held[UPPER], held[LOWER])
    statistic = max(float(held[CRITERION] - fit.criterion), 0.0)
    draws = ratio_draws(fit, process, [RHO], replications, seed)[RHO]
    return HypothesisTest(
        method="Likelihood-ratio test of ρ = −1 (wild bootstrap)",
        null="the whole excess is gone in one period",
        alternative="another speed",
        statistic=statistic,
        lags=fit.sample.lags,
        nobs=len(fit.sample.rows),
        **simulated_inference(statistic, draws, "upper"),
    )


def _sup_ratio(paths: np.ndarray, sample: Sample, model: Model) -> np.ndarray:
    criteria = search(paths, sample, model, (NOTHING, RHO), (0.0, 0.0))[..., CRITERION]
    return criteria[:, 1] - criteria[:, 0]


def _null(
    sample: Sample, model: Model, process: Process, replications: int, seed: Seed
) -> np.ndarray:
    return simulate(
        _statistics,
        sample,
        model,
        process,
        replications=replications,
        seed=seed,
        chunk=chunk_size(sample, model),
        stream=1 if model.linear else 2,
        label="Bootstrapping the null",
    )


def _statistics(
    rng: np.random.Generator, count: int, sample: Sample, model: Model, process: Process
) -> np.ndarray:
    blocks = draw_paths(rng, count, sample, process)
    if model.linear:
        return np.concatenate([_sup_ratio(paths, sample, model) for paths in blocks])
    return np.concatenate([search(paths, sample, model)[:, 0, INNER_T] for paths in blocks])
