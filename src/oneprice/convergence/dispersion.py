"""Convergence of a whole cross-section: sigma and beta."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.convergence.estimation import LARGEST_GAP
from oneprice.convergence.observed import stretch
from oneprice.convergence.panels import COMMON_BASE, share_a_base
from oneprice.convergence.steps import NOT_INTEGRATED, STATES
from oneprice.convergence.tables import described
from oneprice.core import formats
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel
from oneprice.core.distributions import Student
from oneprice.core.errors import InputError, listing
from oneprice.core.half_lives import period_unit
from oneprice.core.inference import Tail, distribution_inference, simulated_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest, Plottable, Result, Violation, names_of, p_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike

ALL = "all"
LEAST_FOR_BETA = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Dispersion(Result, Plottable):
    """The spread of log prices over time.

    ``.plot()`` draws it, overall and by group; ``beside=`` adds another result's overall spread
    and that of its largest group, labelled by ``words=``.

    Attributes
    ----------
    paths : DataFrame
        Periods down; the column "all", then one for each group.
    sizes : Series
        The regions behind each column.
    early, late : Series
        For each column, the spread of the regions' mean gaps over the first and the last `stretch`
        periods.
    falls, rises : HypothesisTest
        One-sided tests of the overall change from `early` to `late`.
    decisive : list of names
        The fewest regions, taken greedily, without which that change would have the other sign.
    """

    paths: pd.DataFrame
    sizes: pd.Series
    early: pd.Series
    late: pd.Series
    stretch: int
    falls: HypothesisTest
    rises: HypothesisTest
    decisive: list[Hashable]

    _plots: ClassVar[Mapping[str, str]] = {"dispersion": "convergence.cross_section.spread"}

    @property
    def trend(self) -> Literal["falls", "rises", "none"]:
        """The change in the overall spread that is significant at 5%, if any."""
        return "falls" if self.falls.rejects() else "rises" if self.rises.rejects() else "none"

    @property
    def pvalue(self) -> float:
        """That of the test that the spread falls."""
        return self.falls.pvalue

    @property
    def conclusion(self) -> str:
        """How the overall spread changed."""
        early, late = (formats.number(end[ALL]) for end in (self.early, self.late))
        test = self.rises if self.trend == "rises" else self.falls
        if np.isnan(test.pvalue):
            return f"The spread went from {early} to {late}, which was not tested."
        verdict = {"falls": "σ-convergence", "rises": "σ-divergence", "none": "no σ-convergence"}
        evidence = p_of(test)
        return f"The spread went from {early} to {late}: {verdict[self.trend]} ({evidence})."

    def to_frame(self) -> pd.DataFrame:
        """Return each group's size, and its spread in the end periods and the end stretches."""
        first, last = self.paths.iloc[0], self.paths.iloc[-1]
        columns = {"regions": self.sizes, "first": first, "last": last, "ratio": last / first}
        columns |= {"early": self.early, "late": self.late}
        return pd.DataFrame(columns).rename_axis(index="group")

    def table(
        self, beside: "Dispersion | None" = None, words: str = "a subset", *, noun: str = "region"
    ) -> pd.DataFrame:
        """Return a table for a report: the spread at both ends, and the tests of its change.

        Parameters
        ----------
        beside : Dispersion, optional
            Another result, whose overall spread and that of its regions not integrated are added.
        words : str
            What labels those rows.
        noun : str
            What to call a series.
        """
        frame = self._ends([*dict.fromkeys([ALL, *STATES, *self.sizes.index])], "")
        if beside is not None:
            frame = pd.concat([frame, beside._ends([ALL, NOT_INTEGRATED], f", {words}")])
        periods = formats.count(self.stretch, period_unit(self.paths.index))
        headings = [f"{noun.capitalize()}s", f"First {periods}", f"Last {periods}"]
        return described(
            frame.set_axis([*headings, "p, a fall", "p, a rise"], axis=1),
            name="dispersion",
            caption="The standard deviation of mean log prices, at each end of the sample",
            note=f"Each group is measured from the mean of all {noun}s that are in. The test swaps "
            "each one's first and last gap at random.",
        )

    def _ends(self, groups: list[Hashable], suffix: str) -> pd.DataFrame:
        frame = self.to_frame().filter(groups, axis=0)[["regions", "early", "late"]]
        frame.loc[ALL, ["falls", "rises"]] = self.falls.pvalue, self.rises.pvalue
        names = {g: f"{g.capitalize() if g in (ALL, *STATES) else g}{suffix}" for g in frame.index}
        return frame.rename(index=names).rename_axis("group")

    def _row(self) -> dict[str, Any]:
        return {
            "early_spread": self.early[ALL],
            "late_spread": self.late[ALL],
            "fall_pvalue": self.falls.pvalue,
            "rise_pvalue": self.rises.pvalue,
            "nobs": int(self.sizes[ALL]),
        }

    def _terms(self) -> pd.DataFrame:
        early, late = self.early[ALL], self.late[ALL]
        names = ["Change in the spread", "Early spread", "Late spread"]
        return pd.DataFrame({"estimate": [late - early, early, late]}, names)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        tests = {"a fall": self.falls, "a rise": self.rises}
        rows = {name: {"statistic": t.statistic, "pvalue": t.pvalue} for name, t in tests.items()}
        return {"Tests of the overall change": pd.DataFrame.from_dict(rows, orient="index")}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BetaConvergence(HypothesisTest, Plottable):
    """The regression of last gaps on first gaps, with slope `beta` and its robust error.

    ``.plot()`` draws it; ``groups=`` marks each region by a label, such as its state.

    Attributes
    ----------
    ends : DataFrame
        The first and the last period of the gaps.
    estimates : DataFrame
        The constant and the slope, with HC3 standard errors.
    """

    beta: float
    beta_error: float
    regression: Fit
    ends: pd.DataFrame
    estimates: pd.DataFrame

    _plots: ClassVar[Mapping[str, str]] = {"catching_up": "convergence.cross_section.catching_up"}

    @property
    def residuals(self) -> pd.Series:
        """By region, the last gap less the fitted one."""
        return pd.Series(self.regression.residuals, self.ends.columns)

    @property
    def fitted(self) -> pd.Series:
        """By region, the last gap that its first predicts."""
        return self.ends.iloc[-1] - self.residuals

    def _row(self) -> dict[str, Any]:
        row = {name: value for name, value in super()._row().items() if name != "lags"}
        return {"slope": self.beta, "slope_error": self.beta_error, **row}

    def _terms(self) -> pd.DataFrame:
        terms = self.estimates.loc[["beta", "constant"]].set_axis(["estimate", "std_error"], axis=1)
        return terms.set_axis(["β, on the first gap", "Constant"])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Coefficients": self.estimates}

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the test, the slope and its standard error."""
        return super().to_frame().assign(beta=self.beta, beta_error=self.beta_error)


@estimator
def sigma_convergence(
    log_gaps: PanelLike,
    *,
    groups: pd.Series | Mapping[Hashable, Hashable] | None = None,
    replications: int = 1999,
    seed: Seed = DEFAULT_SEED,
) -> Dispersion:
    r"""Follow the cross-sectional standard deviation of log prices (Gluschenko, section 3).

    .. math:: \sigma_{gt}^2 = \frac{1}{R_g} \sum_{r \in g} (P_{rt} - \bar P_t)^2

    Every group is measured from the mean :math:`\bar P_t` of all regions, so the overall variance
    is the mean of the groups' variances, weighted by their sizes.

    The test compares each region's squared distance from the median region, on average gaps over
    the first and the last seventh of the periods. If nothing has changed, it is as likely to have
    had the two the other way round, so the null swaps them at random. Regions count as independent,
    and a change that a few of them make is not significant; nor is any among fewer than five.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Log prices, or log gaps from any common benchmark; periods down.
    groups : Series or mapping, optional
        A label for each region, such as ``classify_convergence(...).states``.
    replications : int
        Random swaps behind the p-values. With zero there are none.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    """
    panel = as_panel(log_gaps, least=2, constant=True)
    gaps, size = panel.sub(panel.mean(axis=1), axis=0), stretch(len(panel))
    squares, early, late = gaps**2, gaps.iloc[:size].mean(), gaps.iloc[-size:].mean()
    # From the median, since a distant region that moves shifts the mean for all the others.
    changes = ((late - late.median()) ** 2 - (early - early.median()) ** 2).to_numpy()
    draws = simulate(_swapped, changes, replications=replications, seed=seed)
    members = {ALL: panel.columns}
    if groups is not None:
        labels = pd.Series(groups).dropna()
        if len(unknown := labels.index.difference(panel.columns, sort=False)):
            raise InputError(f"groups names {listing(unknown)}, which the panel does not have.")
        if (labels == ALL).any():
            raise InputError(f"'{ALL}' stands for every region. Give that group another label.")
        members |= {label: labels.index[labels == label] for label in labels.unique()}
    return Dispersion(
        method="σ-convergence",
        names=names_of(panel),
        paths=pd.DataFrame({g: squares[names].mean(axis=1) ** 0.5 for g, names in members.items()}),
        sizes=pd.Series({group: len(names) for group, names in members.items()}),
        early=pd.Series({g: np.mean(early[names] ** 2) ** 0.5 for g, names in members.items()}),
        late=pd.Series({g: np.mean(late[names] ** 2) ** 0.5 for g, names in members.items()}),
        stretch=size,
        falls=_change_test(changes, draws, "lower"),
        rises=_change_test(changes, draws, "upper"),
        decisive=list(panel.columns[_decisive(early.to_numpy(), late.to_numpy())]),
        notes=sample_notes(log_gaps, panel) + _doubts(gaps),
    )


def _doubts(panel: pd.DataFrame) -> tuple[str, ...]:
    """Say if the data are prices in levels, whose spread moves with inflation, or index numbers."""
    if (widest := (panel.max(axis=1) - panel.min(axis=1)).max()) > LARGEST_GAP:
        return (
            Violation(
                f"The series lie up to {widest:,.4g} apart, so they are not log prices, and "
                "inflation alone would change their spread. Pass logs (`log_prices`)."
            ),
        )
    return (COMMON_BASE,) if share_a_base(panel) else ()


def _swapped(rng: np.random.Generator, count: int, changes: np.ndarray) -> np.ndarray:
    return np.where(rng.random((count, len(changes))) < 0.5, -changes, changes).mean(axis=1)


def _change_test(changes: np.ndarray, draws: np.ndarray, tail: Tail) -> HypothesisTest:
    # Summed as the draws are, so that the draw that swaps nothing ties with it exactly.
    statistic = float(changes[None].mean(axis=1)[0])
    return HypothesisTest(
        method="Change in the variance of the gaps",
        null="the spread is unchanged",
        alternative="it falls" if tail == "lower" else "it rises",
        statistic=statistic,
        nobs=len(changes),
        **simulated_inference(statistic, draws, tail),
    )


def _decisive(early: np.ndarray, late: np.ndarray) -> list[int]:
    """Return none if the change survives the loss of half the regions."""
    sign, kept = np.sign(late.var() - early.var()), np.ones(len(early), dtype=bool)
    left_out: list[int] = []
    while len(left_out) < len(early) // 2 and kept.sum() > 2:
        shares = sign * ((late - late[kept].mean()) ** 2 - (early - early[kept].mean()) ** 2)
        left_out.append(int(np.where(kept, shares, -np.inf).argmax()))
        kept[left_out[-1]] = False
        if sign * (late[kept].var() - early[kept].var()) <= 0:
            return left_out
    return []


@estimator
def beta_convergence(log_gaps: PanelLike) -> BetaConvergence:
    r"""Test whether dear regions became cheaper, and cheap ones dearer (Gluschenko, section 2.1).

    The regression is :math:`P_{rT} = a + \beta P_{r0} + u_r`, and the test is of :math:`\beta = 1`
    against :math:`\beta < 1`, with HC3 standard errors. Noise in the first period alone pulls
    :math:`\beta` below one, so this can hold where the spread does not fall.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Periods down; only the first and the last that all series share are used.
    """
    panel = as_panel(
        log_gaps, least=2, least_series=LEAST_FOR_BETA, gaps=True, trim=True, constant=True
    )
    first, last = panel.to_numpy()[[0, -1]]
    regressors = np.column_stack([np.ones_like(first), first])
    fit = ols(last, regressors, ["the constant", "the first gap"])
    weights = regressors @ fit.inverse_gram
    leverage = (weights * regressors).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.linalg.norm(weights.T * fit.residuals / (1 - leverage), axis=1)
        statistic = float((fit.coefficients[1] - 1) / errors[1])
    return BetaConvergence(
        method="β-convergence",
        names=names_of(panel),
        null="gaps persist, β = 1",
        alternative="gaps shrink, β < 1",
        statistic=statistic,
        nobs=fit.nobs,
        beta=float(fit.coefficients[1]),
        beta_error=float(errors[1]),
        regression=fit,
        ends=panel.iloc[[0, -1]],
        estimates=pd.DataFrame(
            {"coefficient": fit.coefficients, "error": errors}, ["constant", "beta"]
        ),
        notes=sample_notes(log_gaps, panel) + _doubts(panel),
        **distribution_inference(statistic, Student(fit.df), "lower"),
    )
