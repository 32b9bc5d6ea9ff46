"""The tables of docs/calibration.md."""

from importlib import import_module
from pathlib import Path

from calibration.harness import AUTOCORRELATION, BAND, DOUBLINGS, areas

PAGE = Path(__file__).parents[1] / "docs" / "calibration.md"
HEADINGS = [
    "Test",
    "Periods",
    "Trials",
    "Size",
    "Autocorrelated",
    "Heavy-tailed",
    "Power",
    "Against",
]
INTRODUCTION = f"""\
# Size and power

How often each test rejects at the 5% level, in percent, on simulated data. `python -m calibration`
writes this page, and `python -m calibration AREA` one section. The cases are in `calibration/`,
and the tests run a few trials of most.

*Size* is under the null with independent normal shocks, with its 95% Monte Carlo margin. It should
lie between {100 * BAND[0]:g} and {100 * BAND[1]:g}; the trials double, up to {DOUBLINGS} times, \
while the margin reaches either end.
A size outside is bold, and makes the command fail unless the row has a †, which its note explains.

The next two columns are under the null with AR(1) shocks (coefficient {AUTOCORRELATION}) and with
Student's t on 5 degrees of freedom. They and *Power* use 100 to 500 trials, so a figure near 5 has
a margin of 2 to 4. Tests that simulate their own p-value use fewer replications here than by
default, which leaves their size alone and costs some power.
"""


def row(case, periods, size, *others):
    """Return the cells of one sample length, from its rates."""
    first = f"{100 * size.share:.1f} ± {100 * size.margin:.1f}"
    texts = [first if size.in_band else f"**{first}**", *(f"{100 * r.share:.1f}" for r in others)]
    failures = [f" ({rate.failed} failed)" if rate.failed else "" for rate in (size, *others)]
    named = periods == case.lengths[0]
    return [
        (case.name + " †" * case.exempt) * named,
        str(periods),
        f"{len(size.pvalues):,}",
        *map(str.__add__, texts, failures),
        case.against * named,
    ]


def title(area):
    """Return the heading of an area: the first line of its module."""
    return import_module(f"calibration.{area}").__doc__.splitlines()[0].rstrip(".")


def section(area, chosen, rows):
    """Return an area's table, and the notes on its known distortions."""
    table = [HEADINGS, ["---"] * len(HEADINGS), *rows]
    notes = [f"- **{case.name.rstrip('.')}.** {case.note}" for case in chosen if case.note]
    lines = [f"## {title(area)}", "", *(f"| {' | '.join(cells)} |" for cells in table), "", *notes]
    return "\n".join(lines).rstrip() + "\n"


def replace_section(text):
    """Write one section into the page, and keep those of the other areas."""
    kept = PAGE.read_text(encoding="utf-8").split("\n## ")[1:] if PAGE.exists() else []
    sections = {part.split("\n")[0]: part for part in [*kept, text.removeprefix("## ")]}
    titles = sorted(sections.keys() & set(map(title, areas())))
    PAGE.write_text("\n## ".join([INTRODUCTION, *map(sections.get, titles)]), encoding="utf-8")
