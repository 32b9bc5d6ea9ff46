"""Run the named benchmarks, or all, and print their tables as Markdown."""

import argparse
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import oneprice as op
from benchmarks.harness import Budget, Race


def main():
    """Run each module's ``measure()``, on one thread unless it asks for more."""
    modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    names = [name for name in modules if name not in ("__main__", "harness")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(names)}")
    rows = []
    for name in parser.parse_args().names or names:
        op.configure(jobs=1, cache=None, progress=False)
        for row in import_module(f"benchmarks.{name}").measure():
            print(" | ".join(row.cells()), file=sys.stderr, flush=True)
            rows.append(row)
    for kind in (Race, Budget):
        if table := [row.cells() for row in rows if isinstance(row, kind)]:
            print()
            for cells in (kind.HEADINGS, ["---"] * len(kind.HEADINGS), *table):
                print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
