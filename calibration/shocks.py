"""Pass-through's intervals and the watch list's success: ``python -m calibration.shocks``."""

import argparse

import numpy as np

import oneprice as op
from calibration import page
from calibration.harness import Shocks
from calibration.planted_shocks import HORIZONS, followers, network
from oneprice.core.simulation import generator

TRIALS, REPLICATIONS = 200, 199
FOLLOWERS = {
    "Own moves that pass": {},
    "Own moves that last (no cointegration)": {"root": 1},
    "One place": {"places": 1, "root": 0.9},
    "A delay of four months": {"delay": 4, "speeds": (0.8, 1)},
    "The one place cut off among eight": {"shares": (1, 1), "unlinked": 1},
    "An unrelated source": {"shares": (0, 0), "root": 1},
    "The same, with shared inflation that changes": {
        "shares": (0, 0),
        "root": 1,
        "inflation": 0.006,
    },
}
NETWORKS = {
    "hub": "A hub that all follow",
    "chain": "A chain of command from a hub",
    "equals": "Equals that adjust to their mean",
    "separate": "Separate walks with a shared shock",
    "quiet": "One price, least noisy in one place",
}
SIZES = {"4 places": (4, 0), "8 places": (8, 0), "20 places, 15% missing": (20, 0.15)}


def samples(stream, trials):
    """Yield heavy-tailed shocks for each trial."""
    return (Shocks("heavy-tailed", generator(stream, trial)) for trial in range(trials))


def coverage(options, periods, trials):
    """Return the coverage at each horizon, the bias and error at the last, and false reaches."""
    covered, errors, false = [], [], []
    for shocks in samples(periods, trials):
        prices, truth = followers(shocks, periods, **options)
        fit = op.pass_through(prices, "Source", HORIZONS, replications=REPLICATIONS)
        judged = slice(options.get("unlinked"))
        covered.append(((fit.low <= truth) & (truth <= fit.high)).to_numpy()[judged])
        errors.append((fit.share - truth).to_numpy()[judged, -1])
        false.append(bool({*fit.reached} & {*fit.share.index[truth[:, -1] == 0]}))
    shares = [f"{100 * share:.0f}" for share in np.mean(covered, axis=(0, 1))]
    sizes = [f"{size:z.2f}" for size in (np.mean(errors), np.sqrt(np.mean(np.square(errors))))]
    return [*shares, *sizes, f"{100 * np.mean(false):.0f}" if (truth[:, -1] == 0).any() else "–"]


def leaders(kind, places, missing, trials):
    """Return how often the hub heads the list or, where there is none, any place is listed."""
    lists = (op.watch_list(network(s, 120, kind, places, missing)) for s in samples(1, trials))
    named = [found.leader == "P0" if kind in ("hub", "chain") else found.leaders for found in lists]
    return f"{100 * np.mean([bool(one) for one in named]):.0f}"


def total_covered(periods, trials):
    """Return how often connectedness's intervals hold the total, and each net."""
    truth = op.connectedness(
        network(Shocks("independent", generator(0)), 50_000, "equals", 4).diff(), replications=0
    )
    covered = []
    for trial in range(trials):
        changes = network(Shocks("independent", generator(2, trial)), periods, "equals", 4).diff()
        fit = op.connectedness(changes, replications=REPLICATIONS)
        nets = ((fit.net_low <= 0) & (fit.net_high >= 0)).mean()
        covered.append((fit.total_low <= truth.total <= fit.total_high, nets))
    return [f"{100 * share:.0f}" for share in np.mean(covered, axis=0)]


def table(headings, rows):
    """Write a table in Markdown."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def text(trials):
    """Return the page."""
    intervals = table(
        ["Design", "Months", *(f"After {h}" for h in HORIZONS), "Bias", "Error", "Falsely reached"],
        [
            [name if periods == 60 else "", periods, *coverage(options, periods, trials)]
            for name, options in FOLLOWERS.items()
            for periods in (60, 200)
        ],
    )
    watch = table(
        ["Network", *SIZES],
        [
            [name, *(leaders(kind, *size, trials) for size in SIZES.values())]
            for kind, name in NETWORKS.items()
        ],
    )
    totals = table(["Months", "Total", "Net"], [[n, *total_covered(n, trials)] for n in (60, 200)])
    return f"""# Pass-through and leaders

From `python -m calibration.shocks`, with {trials} planted samples a cell. Figures are in percent
unless said, with a margin of 3 to 7 points.

## Pass-through

How often the 95% intervals hold the truth. Eight places have shares of 0.4 to 1 and close 10% to
60% of the distance a month. Their own shocks are as large as the source's, and half shared. Shocks
are Student's t with 3 degrees of freedom, all prices have seasons and inflation, and 15% are
missing, the source's too. *Bias* and *Error* (root mean square) are of the share after 12 months.
*Falsely reached* counts the samples in which a place with a share of zero is said to follow.

{intervals}

## The watch list

120 months, with the same heavy tails. The first two rows give how often the hub heads the list. In
the others no place leads, and they give how often one is listed.

{watch}

## Connectedness

How often the 95% intervals hold the truth, for four equal places with normal shocks.

{totals}
"""


def main():
    """Print the page, and write it unless the trials are changed."""
    parser = argparse.ArgumentParser(prog="python -m calibration.shocks", description=__doc__)
    parser.add_argument("--trials", type=int, default=TRIALS)
    trials = parser.parse_args().trials
    op.configure(jobs=1, cache=None, progress=False)
    print(written := text(trials))
    if trials == TRIALS:
        (page.FOLDER / "shocks.md").write_text(written, encoding="utf-8")


if __name__ == "__main__":
    main()
