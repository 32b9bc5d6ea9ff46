"""Simulate every test under its null and an alternative, and write docs/calibration.md."""

import argparse
import sys
import time

from joblib import Parallel, delayed

import oneprice as op
from calibration import page
from calibration.harness import SHOCKS, areas, cases, rejection_rate, size


def measure(area, position, periods, share):
    """Return one row of the table, and whether its size is acceptable."""
    op.configure(jobs=1, progress=False)
    case, started = cases(area)[position], time.process_time()
    trials = max(round(case.trials * share), 4)
    rates = [size(case, periods, trials)]
    rates += [rejection_rate(case, periods, kind, trials // 4) for kind in SHOCKS[1:]]
    rates += [rejection_rate(case, periods, SHOCKS[0], trials // 4, power=True)]
    spent = time.process_time() - started
    print(f"{case.name}, {periods}: {rates[0].share:.1%} ({spent:.0f} s)", file=sys.stderr)
    return page.row(case, periods, *rates), rates[0].in_band or case.exempt


def main():
    """Print the tables. A full run of an area also rewrites its section of the page."""
    parser = argparse.ArgumentParser(prog="python -m calibration", description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of: {', '.join(areas())}")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    parser.add_argument("--share", type=float, default=1.0, help="of the usual trials")
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options = parser.parse_args()
    if unknown := set(options.areas) - set(areas()):
        parser.error(f"no such area: {', '.join(sorted(unknown))}")
    misses = []
    for area in options.areas or areas():
        chosen = {i: case for i, case in enumerate(cases(area)) if options.only in case.name}
        tasks = [(i, periods) for i, case in chosen.items() for periods in case.lengths]
        if not tasks:
            continue
        found = Parallel(options.jobs)(delayed(measure)(area, *t, options.share) for t in tasks)
        print(text := page.section(area, chosen.values(), [row for row, _ in found]), flush=True)
        if not options.only and options.share == 1:
            page.replace_section(text)
        for (i, periods), (_, acceptable) in zip(tasks, found, strict=True):
            misses += [] if acceptable else [f"{chosen[i].name} at {periods} periods"]
    if misses:
        sys.exit(f"Size outside the band: {'; '.join(misses)}.")


if __name__ == "__main__":
    main()
