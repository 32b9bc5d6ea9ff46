"""The Band-TAR search beside a vectorised NumPy one, and its cost at larger sizes."""

import numpy as np

import oneprice as op
from benchmarks.harness import Budget, Race, seconds
from oneprice.core.simulation import generator, simulate
from oneprice.threshold.process import Process, chunk_size, draw_flips, draw_paths
from oneprice.threshold.search import search
from oneprice.threshold.sorted_margins import UPPER, least_count
from oneprice.threshold.specification import Model, sample_of

MODEL = Model(trim=0.1)


def simulated(periods, count=1):
    """Return a sample, the Band-TAR that it came from, and `count` margins, one a row."""
    shocks = generator(0).standard_normal(periods)
    process = Process(shocks[1:], np.empty(0), -0.5, -0.5, 1.5, 1.5)
    paths = np.vstack(
        [b.copy() for b in draw_paths(generator(1), count, sample_of(shocks)[1], process)]
    )
    return sample_of(paths[0])[1], process, paths


def our_thresholds(rng, count, sample, process):
    """Draw margins and find the threshold of each."""
    blocks = draw_paths(rng, count, sample, process)
    return np.concatenate([search(paths, sample, MODEL)[:, 0, UPPER] for paths in blocks])


def numpy_thresholds(rng, count, sample, process):
    """Do the same with one matrix of candidates by observations for each margin.

    The peer is given our compiled draws, and tries the observed margins only, though ours also
    tries the best point between each two.
    """
    least, found = least_count(MODEL.trim, len(sample.rows)), []
    for paths in draw_paths(rng, count, sample, process):
        sizes, changes = np.abs(paths[:, :-1]), np.sign(paths[:, :-1]) * np.diff(paths)
        candidates = np.sort(sizes)[:, least - 1 : 1 - least]
        for size, change, tried in zip(sizes, changes, candidates, strict=True):
            excess = np.maximum(size - tried[:, None], 0)
            gains = (excess @ change) ** 2 / np.einsum("ij,ij->i", excess, excess)
            found.append(tried[gains.argmax()])
    return np.array(found)


def numpy_running_sums(rng, count, sample, process):
    """Try the observed margins by our own method, in NumPy: the harder peer to beat."""
    least, found = least_count(MODEL.trim, len(sample.rows)), []
    for paths in draw_paths(rng, count, sample, process):
        order = np.argsort(-np.abs(paths[:, :-1]))
        a = np.take_along_axis(np.abs(paths[:, :-1]), order, 1)
        z = np.take_along_axis(np.sign(paths[:, :-1]) * np.diff(paths), order, 1)
        cross = np.cumsum(a * z, 1) - a * np.cumsum(z, 1)
        square = np.cumsum(a * a, 1) - 2 * a * np.cumsum(a, 1) + a * a * np.arange(1, len(a.T) + 1)
        tried = slice(least - 1, 1 - least)
        best = (cross[:, tried] ** 2 / square[:, tried]).argmax(1)
        found.append(a[:, tried][np.arange(len(a)), best])
    return np.concatenate(found)


def per_replication(kernel, periods, replications):
    """Return the time to draw and fit one margin."""
    sample, process, _ = simulated(periods)
    options = {"replications": replications, "seed": 0, "chunk": chunk_size(sample, MODEL)}
    return seconds(lambda: simulate(kernel, sample, process, **options), per=replications)


def per_pair(markets):
    """Return the time that a ranking of all pairs takes for each."""
    prices, pairs = simulated(162, markets)[2].T, markets * (markets - 1) // 2
    return seconds(lambda: op.threshold.band_tar_pairs(prices), per=pairs, repeats=1)


def measure():
    """Yield this package's rows."""
    ours, rng = per_replication(our_thresholds, 162, 50_000), generator(0)
    yield Race(
        "Band-TAR fit, T = 162, per replication",
        ours,
        "vectorised NumPy search",
        per_replication(numpy_thresholds, 162, 2_000),
        target=20,
        floor=seconds(lambda: draw_flips(rng, 161, 50_000), per=50_000),
    )
    yield Race(
        "Band-TAR fit, T = 162, per replication",
        ours,
        "NumPy running sums, all replications at once",
        per_replication(numpy_running_sums, 162, 10_000),
    )
    more = (
        10
        * per_replication(our_thresholds, 162, 200_000)
        / per_replication(our_thresholds, 162, 20_000)
    )
    yield Budget("Band-TAR fit, ten times the replications", more, "× the time", most=12)
    longer = per_replication(our_thresholds, 1620, 5_000) / ours
    yield Budget("Band-TAR fit, ten times the periods (it sorts them)", longer, "× the time")
    margin = simulated(162)[2][0]
    whole = 1000 * seconds(lambda: op.band_tar(margin))
    yield Budget("band_tar with intervals and tests, T = 162, 999 replications", whole, "ms")
    more = per_pair(21) / per_pair(7)
    yield Budget("Band-TAR of all pairs, ten times the pairs", 10 * more, "× the time", most=12)
