"""Simulate every test under its null and an alternative, and write docs/calibration.md."""

import argparse
import sys
import time
from pathlib import Path

from joblib import Parallel, delayed

import oneprice as op
from calibration.harness import AUTOCORRELATION, SHOCKS, areas, cases, rejection_rate

PAGE = Path(__file__).parents[1] / "docs" / "calibration.md"
BAND = (0.035, 0.065)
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

How often each test rejects at the 5% level, in percent, on simulated data. `python -m
calibration` writes this page; the cases are in `calibration/`, and the tests run a small part of
them.

*Size* is under the null with independent normal shocks, and should lie between 3.5 and 6.5; a
figure outside is bold. Its Monte Carlo error is 0.5 at 2,000 trials and 0.7 at 1,000. The next
two columns are under the null with AR(1) shocks (coefficient {AUTOCORRELATION}) and with
Student's t on 5 degrees of freedom. They and *Power* use a quarter of the trials, so their error
is twice as large. Tests that simulate their own p-value use fewer replications here than by
default, which leaves their size alone and costs a little power.
"""


def measure(area, position, share):
    """Return one case's rows of the table."""
    op.configure(jobs=1, progress=False)
    case, started = cases(area)[position], time.process_time()
    trials = round(case.trials * share)
    rows = []
    for periods in case.lengths:
        cells = [rejection_rate(case, periods, SHOCKS[0], trials)]
        cells += [rejection_rate(case, periods, kind, trials // 4) for kind in SHOCKS[1:]]
        cells += [rejection_rate(case, periods, SHOCKS[0], trials // 4, power=True)]
        texts = [f"{100 * rate:.1f}" + (f" ({n} failed)" if n else "") for rate, n in cells]
        if not BAND[0] <= cells[0][0] <= BAND[1]:
            texts[0] = f"**{texts[0]}**"
        name, against = ("", "") if rows else (case.name, case.against)
        rows.append([name, str(periods), f"{trials:,}", *texts, against])
    print(f"{case.name}: {time.process_time() - started:.0f} s", file=sys.stderr, flush=True)
    return rows


def section(area, chosen, rows):
    """Return an area's table, and the notes on its known distortions."""
    table = [HEADINGS, ["---"] * len(HEADINGS), *(row for case in rows for row in case)]
    notes = [f"- **{case.name.rstrip('.')}.** {case.note}" for case in chosen if case.note]
    title = sys.modules[f"calibration.{area}"].__doc__.splitlines()[0].rstrip(".")
    lines = [f"## {title}", "", *(f"| {' | '.join(row)} |" for row in table), "", *notes]
    return "\n".join(lines).rstrip() + "\n"


def main():
    """Print the tables. A full run of an area also rewrites its section of the page."""
    parser = argparse.ArgumentParser(prog="python -m calibration", description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of: {', '.join(areas())}")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    parser.add_argument("--share", type=float, default=1.0, help="of the usual trials")
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options = parser.parse_args()
    for area in options.areas or areas():
        chosen = {i: case for i, case in enumerate(cases(area)) if options.only in case.name}
        rows = Parallel(options.jobs)(delayed(measure)(area, i, options.share) for i in chosen)
        print(text := section(area, chosen.values(), rows))
        if not options.only and options.share == 1:
            _replace_section(text)


def _replace_section(text):
    kept = PAGE.read_text(encoding="utf-8").split("\n## ")[1:] if PAGE.exists() else []
    sections = {part.split("\n")[0]: part for part in [*kept, text.removeprefix("## ")]}
    page = "\n## ".join([INTRODUCTION, *(sections[title] for title in sorted(sections))])
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
