"""Checks that could overturn the verdict: placebo series and dates, and a constant variance."""

from dataclasses import dataclass

import pandas as pd

from oneprice.core.formats import count, p_equals, percent
from oneprice.report.exhibits import Table
from oneprice.studies.breaks import estimates
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.conclusions import Verdict, judge, placebo_dates
from oneprice.studies.breaks.estimates import KNOWN, SEARCHED
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.known_break import LEAST_REGIME

_MOST_DATES = 40


@dataclass(frozen=True)
class Placebo:
    """The checks on one series.

    Attributes
    ----------
    dates, dates_rejecting : int
        Dates other than the known one at which the known-date test was run, and rejected.
    search, search_if_constant : float
        The search's p-value, and what it would be if shocks had a constant variance.
    """

    verdict: Verdict
    dates: int
    dates_rejecting: int
    search: float
    search_if_constant: float


def run(decisive: Tests, sample: Sample, params: Parameters) -> dict[str, Placebo]:
    """Check each detailed series."""
    verdicts, checks = judge(decisive, params.level), {}
    gaussian = estimates.constant_variance(sample, params).of(SEARCHED)
    for name in gaussian:
        y, dates = sample.series[name], []
        if (name, KNOWN) in decisive:
            dates = list(placebo_dates(y, sample.dates[name], _MOST_DATES, LEAST_REGIME))
        tests = estimates.at_dates(name, y, dates, params).values()
        checks[name] = Placebo(
            verdict=verdicts[name],
            dates=len(tests),
            dates_rejecting=sum(test.rejects(params.level) for test in tests),
            search=decisive[name, SEARCHED].pvalue,
            search_if_constant=gaussian[name].pvalue,
        )
    return checks


def finding(checks: dict[str, Placebo]) -> str:
    """Say what the tests make of series and dates where there is nothing to find."""
    if not checks:
        return ""
    name, check = min(checks.items(), key=lambda item: item[1].verdict.pvalue)
    share = check.verdict.pvalue
    text = (
        f"Placebo: with the signs of its changes flipped at random, {name} looks as stable in "
        f"{percent(share, 1 if share < 0.1 else 0) if share >= 0.001 else 'under 0.1%'} of trials."
    )
    if check.dates:
        text += (
            f" The known-date test rejects at {check.dates_rejecting or 'none'} of "
            f"{count(check.dates, 'other date')}; see [[table-placebos]]."
        )
    return text


def reading(checks: dict[str, Placebo], level: float) -> str:
    """Say what two shortcuts would do: counting any test that rejects, and a constant variance."""
    if not checks:
        return ""
    name, check = next(iter(checks.items()))
    text = (
        f"Taking any one test that rejects at {percent(level)} as the verdict would find "
        f"{percent(check.verdict.false_alarms)} of the placebo series for {name} stable "
        "([[table-placebos]])."
    )
    for name, check in checks.items():
        if check.search_if_constant <= level < check.search:
            text += (
                f" For {name} the search rejects only if shocks are taken to have a constant "
                f"variance ({p_equals(check.search_if_constant)}, against "
                f"{p_equals(check.search)})."
            )
    return text


def table(checks: dict[str, Placebo]) -> Table | None:
    """Tabulate the checks."""
    rows = {
        name: {
            ("Placebo series", "As stable"): check.verdict.pvalue,
            ("Placebo series", "Some test rejects"): check.verdict.false_alarms,
            ("Placebo dates", "Tried"): check.dates,
            ("Placebo dates", "Rejecting"): check.dates_rejecting,
            ("The search's p", "As reported"): check.search,
            ("The search's p", "Constant variance"): check.search_if_constant,
        }
        for name, check in checks.items()
    }
    if not rows:
        return None
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Series")
    if not frame["Placebo dates", "Tried"].any():
        frame = frame.drop(columns="Placebo dates", level=0)
    return Table(
        name="placebos",
        frame=frame,
        caption="The same tests where there is nothing to find",
        note="A placebo series has the price's own changes with random signs, and so a unit root; "
        "the columns give shares of such series. Placebo dates lie three periods or more from the "
        "known one. If many reject, the known date is not what makes the price look stable.",
        formats=dict.fromkeys(
            ("As stable", "Some test rejects", "As reported", "Constant variance"), "p"
        ),
    )
