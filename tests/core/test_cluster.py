"""Simulations on a Dask cluster of this machine's own, on loopback."""

import os
import signal
import socket
from pathlib import Path

import numpy as np
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.overview import country
from oneprice.core import cluster as clusters
from oneprice.core.errors import RunError
from oneprice.core.simulation import simulate
from tests.projects import command, one_market

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("cluster")]

ONLY_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(n_workers=2, **ONLY_LOOPBACK) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(autouse=True)
def back_to_this_machine():
    yield
    op.configure(scheduler=None)


def test_compiled_simulations_and_all_pairs_give_the_same_numbers(address):
    prices = np.log(one_market(list("ABCD")))

    def compute():
        draws = op.zivot_andrews(prices["A"], lags=1, replications=3000, seed=5).draws
        return draws, op.delineate(prices).to_frame()

    here = compute()
    op.configure(scheduler=address)
    there = compute()
    assert np.array_equal(here[0], there[0])
    assert here[1].equals(there[1])


@pytest.mark.slow
def test_the_goods_of_a_file_give_the_same_numbers(address):
    goods = country(Shocks("independent", np.random.default_rng(0)), 48, places=4)
    inflation = op.delineation.price_indexes(goods)

    def compute():
        found = op.each(op.delineate, goods, inflation=inflation, checks=False, replications=0)
        return op.pooled_ties(found).ties

    here = compute()
    op.configure(scheduler=address)
    assert here.equals(compute())


def test_a_worker_killed_mid_run_changes_nothing(address, tmp_path):
    def kernel(rng, count, flag, victim_draw):
        draws = rng.random(count)
        if draws[0] == victim_draw and not Path(flag).exists():
            Path(flag).write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return draws

    flag = tmp_path / "killed"
    here = simulate(kernel, str(flag), -1, replications=400, seed=1, chunk=10)
    op.configure(scheduler=address)
    there = simulate(kernel, str(flag), here[200], replications=400, seed=1, chunk=10)
    assert int(flag.read_text()) != os.getpid()
    assert np.array_equal(here, there)


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(RunError, match="another version"):
        clusters._find("oneprice.core.simulation", "generator", "an old digest")


def test_a_cluster_without_workers_is_an_error(monkeypatch):
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 0.5)
    with distributed.LocalCluster(n_workers=0, **ONLY_LOOPBACK) as empty:
        op.configure(scheduler=empty.scheduler_address)
        with pytest.raises(RunError, match="no workers"):
            simulate(lambda rng, count: rng.random(count), replications=20, seed=0, chunk=10)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    (tmp_path / "params.yaml").write_text("")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        output = command(tmp_path, "oneprice", "run", "--scheduler", address, expect=1)
    assert f"scheduler at {address} cannot be reached" in output
