"""Both panel tests of some price gaps, by both bootstraps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from oneprice.borders.pairs import years_in
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_count
from oneprice.core.formats import p_equals
from oneprice.core.frames import captioned, from_rows
from oneprice.core.lags import Lags
from oneprice.core.results import Result, names_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.unitroot.design import Deterministic
from oneprice.unitroot.panel.procedure import panel_tests
from oneprice.unitroot.panel.results import PanelTest

_TESTS = ("Levin-Lin", "Im-Pesaran-Shin")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GapTests(Result):
    """Levin and Lin's test and Im, Pesaran and Shin's, in that order, of the same price gaps.

    Attributes
    ----------
    block : DataFrame
        The periods that were tested.
    years_a_step : float
        Between two of them; NaN without dates.
    wild : tuple of PanelTest
        By the wild bootstrap, which holds when volatility changes.
    """

    block: pd.DataFrame
    years_a_step: float
    wild: tuple[PanelTest, PanelTest]
    _options: dict[str, Any]

    @cached_property
    def resampled(self) -> tuple[PanelTest, PanelTest]:
        """By Beck's (2003) bootstrap of whole periods, which is run when first asked for."""
        return panel_tests(self.block.reset_index(drop=True), bootstrap="resample", **self._options)

    @property
    def pvalue(self) -> float:
        """The larger of the two wild p-values."""
        return max(test.pvalue for test in self.wild)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each test, by the wild bootstrap."""
        return pd.concat([test.to_frame() for test in self.wild])

    @property
    def conclusion(self) -> str:
        """Whether both tests reject at the 5% level."""
        if pd.isna(self.pvalue):
            return self.wild[0].conclusion
        verdict = "Both tests reject" if self.pvalue <= 0.05 else "The tests do not both reject"
        return f"{verdict} a unit root in every gap at the 5% level ({p_equals(self.pvalue)})."

    def table(self) -> pd.DataFrame:
        """Return the roots, the statistics and all three p-values: Beck's tables 16 and 17."""
        rows = {
            title: {
                ("", "N"): self.block.shape[1],
                ("", "T"): len(self.block),
                ("", "Root"): test.root,
                ("Corrected", "Root"): test.corrected_root,
                ("Corrected", "Half-life"): test.half_life * self.years_a_step,
                ("Statistic", "t"): test.statistic,
                ("Statistic", "z"): test.asymptotic_statistic,
                ("p", "Resampled"): resampled.pvalue,
                ("p", "Wild"): test.pvalue,
                ("p", "Normal"): test.asymptotic_pvalue,
            }
            for title, test, resampled in zip(_TESTS, self.wild, self.resampled, strict=True)
        }
        form = self.wild[0].method.partition("(")[2].rpartition(";")[0]
        note = (
            f"N series of T periods ({form}), with {self.wild[0].replications:,} replications. "
            "Roots are corrected by Nickell's formula or by Kendall's; half-lives are in years. z "
            "is t standardised, and its normal p-value assumes independent series. Resampling "
            "periods rejects too often when volatility falls, and the wild bootstrap does not."
        )
        formats: dict[str, Any] = {"p": "p", "Root": 3, "Half-life": 1}
        return captioned(from_rows(rows, "Test"), "panels", self.method, note, formats)

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().set_axis(list(_TESTS))[["statistic", "pvalue", "lags", "nobs"]]

    def _row(self) -> dict[str, Any]:
        pooled, mean = self.wild
        return {
            "gaps": self.block.shape[1],
            "root": pooled.root,
            "pooled_pvalue": pooled.pvalue,
            "mean_group_pvalue": mean.pvalue,
            "nobs": pooled.nobs,
        }

    def _terms(self) -> pd.DataFrame:
        rows = [(test.root, test.root_error) for test in self.wild]
        return pd.DataFrame(rows, ["Pooled root", "Mean root"], ["estimate", "std_error"])


@estimator
def gap_tests(
    gaps: PanelLike,
    *,
    step: int = 1,
    deterministic: Deterministic = "constant",
    lags: Lags = "t-sig",
    max_lags: int = 6,
    demean: bool = False,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> GapTests:
    r"""Test whether price gaps close, as Beck (2003, tables 16 and 17) does.

    .. math:: \Delta q_{it} = \alpha_i + \rho q_{i,t-1}
              + \sum_{j=1}^{k_i} \phi_{ij} \Delta q_{i,t-j} + \epsilon_{it}

    Parameters
    ----------
    gaps : DataFrame or array_like
        Periods down and log price gaps across, such as those of `base_gaps`.
    step : int
        Use every step-th period from the first, such as 2 for bimonthly data.
    deterministic : {"none", "constant", "trend"}
        The terms of each series.
    lags : int or {"t-sig", "aic", "bic"}
        A rule chooses for each series.
    max_lags : int
        For a rule. It is held to a tenth of the periods used.
    demean : bool
        First subtract each period's mean across the series.
    replications : int
        Of each bootstrap.
    seed : int, Generator or None
        Of the bootstraps.
    """
    frame, step = as_frame(gaps), check_count("step", step, 1)
    block = frame.iloc[::step]
    options: dict[str, Any] = {
        "deterministic": deterministic,
        "lags": lags,
        "max_lags": min(check_count("max_lags", max_lags), len(block.dropna(how="all")) // 10),
        "demean": demean,
        "replications": replications,
        "seed": resolve_seed(seed),
    }
    wild = panel_tests(block.reset_index(drop=True), bootstrap="wild", **options)
    return GapTests(
        method="Panel tests of price gaps",
        names=names_of(frame),
        notes=wild[0].notes,
        block=block,
        years_a_step=step * years_in(frame.index),
        wild=wild,
        _options=options,
    )
