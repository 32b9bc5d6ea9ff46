"""Simulate every test under its null and an alternative, and write docs/calibration."""

import argparse
import sys
import time

from joblib import Parallel, delayed

import oneprice as op
from calibration import page
from calibration.harness import SHOCKS, areas, cases, excused, limits, rejection_rate, size


def measure(area, position, periods, kind, share):
    """Return the cells of one rate, and whether it is acceptable."""
    op.configure(jobs=1, progress=False)
    case, started = cases(area)[position], time.process_time()
    trials = max(round(case.trials * share), 4) // (1 if kind == SHOCKS[0] else 4)
    if kind == page.POWER:
        rate = rejection_rate(case, periods, SHOCKS[0], trials, power=True)
    else:
        rate = size(case, periods, trials, kind)
    spent = time.process_time() - started
    print(f"{case.name}, {periods}, {kind}: {rate.share:.1%} ({spent:.0f} s)", file=sys.stderr)
    low, high = limits(periods, kind)
    return page.cells(periods, kind, rate), low <= rate.share <= high or excused(case, kind)


def _options():
    parser = argparse.ArgumentParser(prog="python -m calibration", description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of: {', '.join(areas())}")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    parser.add_argument("--kinds", nargs="+", choices=page.COLUMNS, default=list(page.COLUMNS))
    parser.add_argument("--blank", action="store_true", help="only the cells that the page lacks")
    parser.add_argument("--share", type=float, default=1.0, help="of the trials; writes no page")
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options = parser.parse_args()
    if unknown := set(options.areas) - set(areas()):
        parser.error(f"no such area: {', '.join(sorted(unknown))}")
    return options


def _run(area, options):
    """Measure an area's chosen cells, keeping the page up to date, and return the misses."""
    every, rows, misses = cases(area), page.read(area), []
    chosen = {i: case for i, case in enumerate(every) if options.only in case.name}

    def is_blank(case, periods, kind):
        row = rows.get((case.name, periods), {})
        return row.get(page.COLUMNS[kind], page.UNMEASURED) == page.UNMEASURED

    tasks = [
        (i, periods, kind)
        for i, case in chosen.items()
        for periods in case.lengths
        for kind in page.kinds_at(periods)
        if kind in options.kinds and (not options.blank or is_blank(case, periods, kind))
    ]
    found = Parallel(options.jobs, return_as="generator")(
        delayed(measure)(area, *task, options.share) for task in tasks
    )
    for (i, periods, kind), (cells, acceptable) in zip(tasks, found, strict=True):
        rows.setdefault((every[i].name, periods), {}).update(cells)
        if not acceptable:
            misses.append(f"{every[i].name} at {periods} periods, {kind}")
        if options.share == 1:
            page.write(area, every, rows)
    if options.share == 1:
        page.write(area, every, rows)
    if chosen:
        print(page.text(area, chosen.values(), rows), flush=True)
    return misses


def main():
    """Print the tables, and put what was measured on the pages."""
    options = _options()
    misses = [miss for area in options.areas or areas() for miss in _run(area, options)]
    if misses:
        sys.exit(f"Size outside its limits: {'; '.join(misses)}.")


if __name__ == "__main__":
    main()
