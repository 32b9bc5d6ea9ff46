"""How often `delineate` is right: ``python -m calibration.verdict`` writes its page."""

import argparse
import sys
import zlib
from inspect import signature
from itertools import combinations
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

import oneprice as op
from calibration.page import FOLDER, UNMEASURED
from calibration.planted_markets import DESIGNS
from oneprice.core.simulation import generator
from oneprice.delineation.verdict.pairs import judged_pairs
from oneprice.delineation.verdict.preparation import prepared, standard_of
from oneprice.delineation.verdict.tree import grow_tree

SAMPLES, MOST_WRONG = 200, 0.05
PAGE = FOLDER / "verdict.md"
INTRODUCTION = f"""\
# The verdict on planted markets

How often `delineate` is right with its default rule, in percent of {SAMPLES} simulated samples,
from `python -m calibration.verdict`. Unless a row says otherwise there are two markets of three
places over 180 months. Each market is a random walk (s.d. 0.06), and each place adds an AR(1) (root
0.7, s.d. 0.04). `calibration/planted_markets.py` has the designs. A true pair shares a market.

The two kinds of wrong verdict are held to {MOST_WRONG:.0%}, except under inflation with no
deflator, where the prices do move together and the result warns of it. A figure that misses its
limit is bold, and makes the command fail. A share of partitions near 90 has a margin of 4.
"""
HEADINGS = [
    *("The prices have", "Right partition", "True pairs: same market", "True pairs: separate"),
    *("False pairs: same market", "False pairs: separate"),
]


class Score(NamedTuple):
    """Shares of samples, and of pairs; NaN where a design has no such pair."""

    right: float
    true_same: float
    true_separate: float
    false_same: float
    false_separate: float


def verdict(prices, factors, seed):
    """Return the markets and the pairs' verdicts of `delineate`, without its costlier exhibits."""
    options = op.delineate.__kwdefaults__ | {"factors": factors, "seed": seed}

    def call(step, data):
        return step(data, *(options[name] for name in list(signature(step).parameters)[1:]))

    given = call(prepared, prices)
    tree = grow_tree(given.sample, call(standard_of, given.frame.index))
    markets = [prices.columns[group].tolist() for group in tree.groups]
    return markets, judged_pairs(tree)["verdict"].to_numpy()


def score(design, samples):
    """Run the default rule on so many samples of a design. Each has a seed that the name fixes."""
    op.configure(progress=False)
    names = [name for market in design.markets for name in market]
    true, rows = np.array([a[0] == b[0] for a, b in combinations(names, 2)]), []
    for sample in range(samples):
        prices, factors = design.draw(generator(zlib.crc32(design.name.encode()), sample))
        markets, verdicts = verdict(prices, factors, sample)
        shares = [
            np.mean(verdicts[kind] == said) if kind.any() else np.nan
            for kind in (true, ~true)
            for said in ("same market", "separate")
        ]
        rows.append([markets == design.markets, *shares])
    return Score(*np.mean(rows, axis=0))


def misses(design, found):
    """Say for each share whether it misses its limit."""
    return Score(
        right=found.right < design.least_right,
        true_same=False,
        true_separate=found.true_separate > MOST_WRONG,
        false_same=found.false_same > MOST_WRONG and not design.misleading,
        false_separate=found.false_separate < design.least_separate,
    )


def _line(cells):
    return f"| {' | '.join(cells)} |"


def _row(design, found):
    texts = [UNMEASURED if np.isnan(share) else f"{100 * share:.1f}" for share in found]
    marked = zip(texts, misses(design, found), strict=True)
    return _line([design.name, *(f"**{text}**" if missed else text for text, missed in marked)])


def main():
    """Print the table; a whole run also writes the page."""
    parser = argparse.ArgumentParser(prog="python -m calibration.verdict", description=__doc__)
    parser.add_argument("--only", default="", help="only the designs with this in their name")
    parser.add_argument("--samples", type=int, default=SAMPLES)
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options = parser.parse_args()
    designs = [design for design in DESIGNS if options.only in design.name]
    scores = Parallel(options.jobs, return_as="generator")(
        delayed(score)(design, options.samples) for design in designs
    )
    lines, missed = [_line(HEADINGS), _line(["---"] * len(HEADINGS))], []
    for design, found in zip(designs, scores, strict=True):
        lines.append(_row(design, found))
        print(lines[-1], flush=True)
        missed += [design.name] if any(misses(design, found)) else []
    if not options.only and options.samples == SAMPLES:
        PAGE.write_text("\n".join([INTRODUCTION, *lines, ""]), encoding="utf-8")
    if missed:
        sys.exit(f"Outside the limits: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
