import numpy as np
import pytest
from scipy import stats

import oneprice as op
from oneprice.core import simulation_cache
from oneprice.core.inference import simulated_inference, tabulated_inference
from oneprice.core.simulation import generator, simulate


def normals(rng, count, scale):
    return scale * rng.standard_normal((count, 2))


@pytest.fixture(autouse=True)
def restore_settings():
    before = op.configure()
    yield
    op.configure(**vars(before))


def test_numbers_depend_on_the_seed_and_not_on_the_workers():
    runs = []
    for jobs, seed in [(1, 7), (3, 7), (3, 8)]:
        op.configure(jobs=jobs)
        runs.append(simulate(normals, 2.0, replications=5000, seed=seed, chunk=128))
    assert runs[0].shape == (5000, 2)
    assert np.array_equal(runs[0], runs[1])
    assert not np.isin(runs[0], runs[2]).any()
    assert len(np.unique(runs[0])) == 10_000
    assert stats.kstest(runs[0].ravel() / 2, "norm").pvalue > 0.001


@pytest.mark.parametrize("arguments", [{"replications": -1}, {"replications": 2.5}, {"seed": "a"}])
def test_bad_counts_are_refused(arguments):
    with pytest.raises(op.InputError, match=next(iter(arguments))):
        simulate(normals, 1.0, **{"replications": 10, "seed": 0, **arguments})


def test_cache_returns_only_what_was_stored_whole(tmp_path):
    op.configure(cache=tmp_path)
    entry = simulation_cache.entry(generator, (np.arange(3), 1))
    assert entry != simulation_cache.entry(generator, (np.arange(4), 1))
    simulation_cache.store(entry, np.arange(100.0), seconds=1)
    assert np.array_equal(simulation_cache.load(entry), np.arange(100.0))
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-8], whole[:-1] + b"\x01"):
        entry.write_bytes(damaged)
        assert simulation_cache.load(entry) is None


def test_kernels_from_outside_the_package_are_never_cached(tmp_path):
    op.configure(cache=tmp_path)
    assert simulation_cache.entry(normals, ()) is None


@pytest.mark.parametrize(("tail", "sign"), [("lower", 1), ("upper", -1)])
def test_simulated_pvalue_and_critical_value_agree(tail, sign):
    draws = np.append(generator(1).standard_normal(999), np.nan)
    edge = simulated_inference(0.0, draws, tail)["critical_values"]["5%"]
    assert simulated_inference(edge - sign * 1e-9, draws, tail)["pvalue"] <= 0.05
    assert simulated_inference(edge + sign * 1e-9, draws, tail)["pvalue"] > 0.05
    beyond = simulated_inference(-sign * 9.0, draws, tail)
    assert (beyond["pvalue"], beyond["pvalue_bound"]) == (0.001, "<")
    assert beyond["failed_replications"] == 1


def test_table_interpolates_and_bounds():
    probabilities = np.array([0.005, 0.05, 0.5, 0.9, 0.995])
    table = (probabilities, stats.norm.ppf(probabilities))
    inside = tabulated_inference(1.5, *table, "upper")
    assert inside["pvalue"] == pytest.approx(stats.norm.sf(1.5))
    assert inside["critical_values"]["5%"] == pytest.approx(1.644854)
    assert tabulated_inference(4, *table, "upper")["pvalue_bound"] == "<"
    assert tabulated_inference(4, *table, "lower")["pvalue_bound"] == ">"
