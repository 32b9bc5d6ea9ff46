"""How often `delineate` is right: ``python -m calibration.verdict`` writes its page."""

import argparse
import sys
import zlib
from dataclasses import replace
from inspect import signature
from itertools import combinations
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

import oneprice as op
from calibration import national_files as national
from calibration.page import FOLDER, UNMEASURED
from calibration.planted_markets import DESIGNS, TIE_DESIGNS
from oneprice.core.calls import Call
from oneprice.core.simulation import generator
from oneprice.delineation.verdict.pairs import judged_pairs
from oneprice.delineation.verdict.preparation import prepared, standard_of
from oneprice.delineation.verdict.ties import tie_table
from oneprice.delineation.verdict.tree import grow_tree

MOST_WRONG, LEAST_COVERED = 0.05, 0.9
PAGE = FOLDER / "verdict.md"
_TIE_SAMPLES, _LONG_SAMPLE = 40, 3000

PLANTED = f"""\
# The verdict on planted markets

How often `delineate` is right with its default rule, in percent of simulated samples or of their
pairs, from `python -m calibration.verdict`. Unless a row says otherwise there are two markets of
three places over 180 months. Each market is a random walk (s.d. 0.06), and each place adds an AR(1)
(root 0.7, s.d. 0.04). `calibration/planted_markets.py` has them. A true pair shares a market.

The two kinds of wrong verdict are held to {MOST_WRONG:.0%}, except under inflation with no
deflator, where the prices do move together and the result warns of it, and on the slow road, whose
ends are further apart than the horizon. A figure that misses its limit is bold, and makes the
command fail. In 50 samples a share of partitions near 90 has a margin of 8, and in 100 a share of
false pairs near 3 has one of up to 3.
"""
# A design, the share in which it falls short, and what follows that figure on the page.
SHORTFALLS = [
    (
        "Eight towns on a slow road from a port",
        "true_same",
        "of true pairs are found, against an aim of 80%.",
    ),
    (
        "Eight towns on a slow road from a port",
        "true_separate",
        f"of true pairs are called separate, against an aim of {MOST_WRONG:.0%}.",
    ),
    (
        "Inflation over stationary real prices",
        "false_same",
        f"of false pairs are joined, against an aim of {MOST_WRONG:.0%}. Version 0.2.0 joins 43%.",
    ),
    (
        "Missing prices, shifts, slips and seasons",
        "right",
        "of partitions are right, against an aim of 95%, the rate of version 0.2.0.",
    ),
    (
        "One market that lost a place halfway",
        "false_same",
        f"of false pairs are joined, against a limit of {MOST_WRONG:.0%}. The command fails on it.",
    ),
]
TIES = f"""\
## Ties

How often the 95% interval of a place's tie holds the value that the same design gives over
{_LONG_SAMPLE:,} months. It is held to {LEAST_COVERED:.0%}. The error is
the root of the mean squared one.
"""
NATIONAL = f"""\
## National files

The World Food Programme's files of August 2023, in `national` under `ONEPRICE_INPUTS_DIR`; without
them these rows are left as they are. The grouping is shown no coordinates and no other goods. Only
pairs that share {national.LEAST_SHARED} months count. Neighbours lie within {national.NEAR_KM} km,
and not all of them are one market. Their mean is held to {national.LEAST_NEIGHBOURS:.0%} or more,
and that of unrelated goods in one panel to {national.MOST_UNRELATED:.0%} or less. The rule was
developed with these files in view, so they are no independent check.
"""
HEADINGS = {
    PLANTED: [
        *("The prices have", "Samples", "Right partition", "True pairs: same market"),
        *("True pairs: separate", "False pairs: same market", "False pairs: separate"),
    ],
    TIES: ["The prices have", "Samples", "Covered", "Mean tie", "Error"],
    NATIONAL: ["Prices", "Pairs", "Joined"],
}


class Score(NamedTuple):
    """Shares of samples, and of pairs; NaN where a design has no such pair."""

    right: float
    true_same: float
    true_separate: float
    false_same: float
    false_separate: float


def _sample_and_standard(prices, factors, seed):
    options = Call.of(op.delineate, prices, factors=factors, seed=seed).arguments

    def call(step, data):
        return step(data, *(options[name] for name in list(signature(step).parameters)[1:]))

    given = call(prepared, prices)
    return given.sample, call(standard_of, given.frame.index)


def verdict(prices, factors, seed):
    """Return the markets and the pairs' verdicts of `delineate`, without its costlier exhibits."""
    tree = grow_tree(*_sample_and_standard(prices, factors, seed))
    markets = [prices.columns[group].tolist() for group in tree.groups]
    return markets, judged_pairs(tree, 0)["verdict"].to_numpy()


def _drawn(design, sample):
    """Return a sample's prices and factors, from a seed that the design's name fixes."""
    return design.draw(generator(zlib.crc32(design.name.encode()), sample))


def score(design, samples):
    """Run the default rule on so many samples of a design."""
    op.configure(progress=False)
    names = [name for market in design.markets for name in market]
    true, rows = np.array([a[0] == b[0] for a, b in combinations(names, 2)]), []
    for sample in range(samples):
        markets, verdicts = verdict(*_drawn(design, sample), sample)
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
        true_same=found.true_same < design.least_same,
        true_separate=found.true_separate > MOST_WRONG and not design.far_ends,
        false_same=found.false_same > MOST_WRONG and not design.misleading,
        false_separate=found.false_separate < design.least_separate,
    )


def tie_errors(design, samples):
    """Return how often the ties' intervals cover, the mean tie, and their error."""

    def ties(drawn, sample):
        return tie_table(*_sample_and_standard(*_drawn(drawn, sample), sample))

    long = ties(replace(design, periods=_LONG_SAMPLE), samples)["tie"].to_numpy()
    # The places of a market are alike, so they share one true value.
    true = np.concatenate(
        [[part.mean()] * len(part) for part in np.split(long, np.cumsum(design.sizes)[:-1])]
    )
    found = [ties(design, sample) for sample in range(samples)]
    true = np.concatenate([true[table.index] for table in found])
    tie, low, high = np.vstack([table[["tie", "tie_low", "tie_high"]] for table in found]).T
    known = ~np.isnan(tie)
    return (
        np.mean(((low <= true) & (true <= high))[known]),
        true.mean(),
        np.sqrt(np.mean((tie - true)[known] ** 2)),
    )


def _cell(share, missed=False):
    text = UNMEASURED if np.isnan(share) else f"{100 * share:.1f}"
    return f"**{text}**" if missed else text


def _planted_row(design, share):
    samples = max(round(share * design.samples), 1)
    found = score(design, samples)
    return [[design.name, str(samples), *map(_cell, found, misses(design, found))]]


def _tie_row(design, share):
    samples = max(round(share * _TIE_SAMPLES), 1)
    covered, mean, error = tie_errors(design, samples)
    cells = _cell(covered, covered < LEAST_COVERED), f"{mean:.2f}", f"{error:.2f}"
    return [[design.name, str(samples), *cells]]


def _national_rows(path, _):
    op.configure(progress=False)
    near = {national.label(*good): national.neighbours(path, good) for good in national.STAPLES}
    false = {
        " with ".join(national.label(*good) for good in goods): national.unrelated(path, *goods)
        for goods in national.UNRELATED
    }
    joined, wrong = (np.mean(list(shares.values())) for shares in (near, false))
    return [
        *([name, "neighbours", _cell(share)] for name, share in near.items()),
        ["Mean of the staples", "neighbours", _cell(joined, joined < national.LEAST_NEIGHBOURS)],
        *([name, "unrelated", _cell(share)] for name, share in false.items()),
        ["Mean of the panels", "unrelated", _cell(wrong, wrong > national.MOST_UNRELATED)],
    ]


def _read():
    """Return the page's rows, by section and name."""
    parts = PAGE.read_text(encoding="utf-8").split("\n## ") if PAGE.exists() else []
    sections = {section: {} for section in HEADINGS}
    for section, text in zip(HEADINGS, parts, strict=False):
        rows = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")]
        sections[section] = {row[0]: row for row in rows[2:] if len(row) == len(HEADINGS[section])}
    return sections


def _shortfalls(rows):
    """Return the lines on the designs that are below their aims, with the table's figures."""
    items = [
        f"- {name}: {Score(*rows[name][2:])._asdict()[share].strip('*')}% {words}"
        for name, share, words in SHORTFALLS
        if name in rows
    ]
    why = "[The method's page](../methods/verdict.md#below-the-aim) says why."
    return ["### Below the aim", "", *items, "", why, ""]


def _write(sections):
    order = {PLANTED: DESIGNS, TIES: TIE_DESIGNS}
    lines = []
    for section, headings in HEADINGS.items():
        rows = sections[section]
        names = [design.name for design in order[section]] if section in order else rows
        table = [headings, ["---"] * len(headings), *(rows[n] for n in names if n in rows)]
        lines += [section, *(f"| {' | '.join(row)} |" for row in table), ""]
        lines += _shortfalls(rows) if section == PLANTED else []
    PAGE.write_text("\n".join(lines), encoding="utf-8")


def main():
    """Print each row as it is measured, and put it on the page."""
    parser = argparse.ArgumentParser(prog="python -m calibration.verdict", description=__doc__)
    parser.add_argument("--only", default="", help="only the designs with this in their name")
    parser.add_argument("--blank", action="store_true", help="only the rows that the page lacks")
    parser.add_argument("--share", type=float, default=1.0, help="of the samples")
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options, sections = parser.parse_args(), _read()
    tasks = [(PLANTED, design.name, _planted_row, design) for design in DESIGNS]
    tasks += [(TIES, design.name, _tie_row, design) for design in TIE_DESIGNS]
    if path := national.folder():
        tasks.append((NATIONAL, "Mean of the staples", _national_rows, path))
    tasks = [
        (section, measure, subject)
        for section, name, measure, subject in tasks
        if options.only in name and not (options.blank and name in sections[section])
    ]
    found = Parallel(options.jobs, return_as="generator")(
        delayed(measure)(subject, options.share) for _, measure, subject in tasks
    )
    missed = []
    for (section, *_), rows in zip(tasks, found, strict=True):
        for row in rows:
            print(" | ".join(row), flush=True)
            sections[section][row[0]] = row
            missed += [row[0]] if "**" in "".join(row) else []
        _write(sections)
    if missed:
        sys.exit(f"Outside the limits: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
