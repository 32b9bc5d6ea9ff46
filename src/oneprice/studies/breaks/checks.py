"""The checks on the verdict: placebos, and other specifications."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from oneprice.core.many import BASELINE, Results, vary
from oneprice.report.exhibits import Table
from oneprice.studies.frames import from_rows
from oneprice.unitroot.joint import BROKEN, JointTest, Verdict

__all__ = ["judged_again", "placebo_table", "placebos"]


@dataclass(frozen=True)
class Placebo:
    """The checks on one series.

    Attributes
    ----------
    dates, dates_rejecting : int
        Dates other than the known one at which the known-date test was run, and rejected.
    search, search_if_constant : float
        The search's p-value, and what it would be if shocks had a constant variance.
    misled : bool
        The search would reject only then.
    """

    verdict: Verdict
    dates: int
    dates_rejecting: int
    search: float
    search_if_constant: float
    misled: bool


def placebos(joint: JointTest, other_dates: Results, gaussian: Results) -> dict[str, Placebo]:
    """Set each verdict beside the test at `other_dates`, and the search with `gaussian` shocks."""
    checks, level = {}, joint.level
    for name, constant in gaussian.items():
        dated = [test.rejects(level) for test in other_dates.get(name, {}).values()]
        search = joint.test_for(name, BROKEN)
        misled = constant.rejects(level) and not search.rejects(level)
        checks[name] = Placebo(
            joint.verdicts[name], len(dated), sum(dated), search.pvalue, constant.pvalue, misled
        )
    return checks


def placebo_table(checks: Mapping[str, Placebo]) -> Table | None:
    """Tabulate the tests where there is nothing to find."""
    if not checks:
        return None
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
    frame = from_rows(rows, "Series")
    note = "A placebo series has the price's own changes with random signs, and so a unit root."
    if any(check.dates for check in checks.values()):
        note += " If many placebo dates reject, the known one is not what makes the price stable."
    else:
        frame = frame.drop(columns="Placebo dates", level=0)
    caption = "The same tests where there is nothing to find"
    return Table(name="placebos", caption=caption, frame=frame, note=note)


def judged_again(joint: JointTest, grid: Results) -> Results:
    """Return the verdict on each variation of its tests."""
    changes = {
        label: {"data": tests, "level": grid.changes[label].get("level", joint.level)}
        for label, tests in grid.items()
        if grid.changes[label].get("level") != joint.level
    }
    judged = vary(joint, changes)
    # A row that lacks one of its tests says why.
    usual = grid[BASELINE].flat().refused
    lacking = {
        f"{label}, {key[0].lower()}": reason
        for label, tests in grid.items()
        for key, reason in tests.flat().refused.items()
        if key not in usual
    }
    return replace(judged, refused={**grid.refused, **lacking, **judged.refused})
