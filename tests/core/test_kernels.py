"""Compiling kernels, and keeping them on disk."""

import os
import pickle
import subprocess
import sys
import time
from collections import namedtuple

import numpy as np
import pytest

from oneprice.core import kernel_cache
from oneprice.core.compiled import TESTED_NUMBA, compiled
from oneprice.core.least_squares import cholesky, cross_products
from tests.projects import REPOSITORY

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")

HELPER = """
SCALE = {scale}

@compiled
def helper(x):
    return SCALE * x {sign} 1
"""
KERNEL = """
@compiled
def kernel(pair):
    return helper(pair.first)
"""


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "home", lambda: tmp_path)
    return tmp_path


def run(scale=2, sign="+", fields="first second"):
    """Define the kernels afresh, and return the result and whether it came from the disk."""
    elsewhere = {"__name__": __name__, "compiled": compiled}
    exec(HELPER.format(scale=scale, sign=sign), elsewhere)
    here = {"__name__": __name__, "compiled": compiled, "helper": elsewhere["helper"]}
    exec(KERNEL, here)
    value = here["kernel"](namedtuple("Pair", fields)(10.0, 20.0))
    return value, bool(here["kernel"].stats.cache_hits)


def test_a_kernel_is_kept_until_something_that_it_uses_changes(kernels):
    assert run() == (21, False)
    assert run() == (21, True)
    assert run(scale=3) == (31, False)
    assert run(sign="-") == (19, False)
    assert run(fields="second first") == (41, False)
    assert run() == (21, True)


def test_a_damaged_file_is_replaced(kernels):
    run()
    (path,) = kernels.iterdir()
    whole = path.read_bytes()
    for damaged in (b"", whole[:-9], whole[:99] + bytes([whole[99] ^ 1]) + whole[100:]):
        path.write_bytes(damaged)
        assert run() == (21, False)
    assert run() == (21, True)


def test_kernels_run_where_nothing_can_be_kept(monkeypatch):
    monkeypatch.setattr(kernel_cache, "home", lambda: None)
    assert run() == run() == (21, False)


def test_only_kernels_long_unused_are_removed(kernels):
    for name, days in {"old.kernel": 40, "recent.kernel": 20, "notes.txt": 40}.items():
        (kernels / name).touch()
        os.utime(kernels / name, (time.time() - days * 86400,) * 2)
    run()
    assert {path.name for path in kernels.glob("[orn]*")} == {"recent.kernel", "notes.txt"}


def test_names_leave_room_under_the_path_limit_of_windows(kernels):
    names = {"__name__": __name__}
    exec(f"def {'long' * 40}(): return 1", names)
    assert compiled(names["long" * 40])() == 1
    assert [len(path.name) < 60 for path in kernels.iterdir()] == [True]


def test_constant_arguments_share_one_compilation_that_is_never_run_alone(kernels):
    @compiled
    def shifted(x, by):
        return x + by

    @compiled
    def twice(x):
        return shifted(x, 1) * shifted(x, 2)

    assert twice(3.0) == 20
    assert (len(shifted._part.overloads), len(shifted.overloads)) == (1, 0)
    assert shifted(3.0, 4) == 7


def test_an_untested_numba_gives_the_same_numbers_by_its_public_route(kernels, monkeypatch):
    def factor():
        products = compiled(cross_products.py_func, _nrt=False)
        decompose = compiled(cholesky.py_func, _nrt=False)

        @compiled
        def kernel(rows):
            gram = np.empty((3, 3))
            products(rows, 0, rows.shape[1], gram)
            decompose(gram, 3)
            return gram

        return np.tril(kernel(rows))

    rows = np.random.default_rng(0).standard_normal((3, 50))
    monkeypatch.setattr("oneprice.core.compiled.TESTED_NUMBA", ((0, 1), (0, 2)))
    plain = factor()
    assert not list(kernels.iterdir())
    monkeypatch.setattr("oneprice.core.compiled.TESTED_NUMBA", TESTED_NUMBA)
    assert factor().tolist() == plain.tolist()
    assert list(kernels.iterdir())
    assert plain == pytest.approx(np.linalg.cholesky(rows @ rows.T))


def test_the_releases_of_numba_that_are_asked_for_are_the_tested_ones():
    (_, first), (_, last) = TESTED_NUMBA
    declared = (REPOSITORY / "pyproject.toml").read_text(encoding="utf-8")
    assert f'"numba>=0.{first},<0.{last + 1}"' in declared


def test_a_kernel_pickles_by_name():
    assert pickle.loads(pickle.dumps(cholesky)) is cholesky


@pytest.fixture
def no_user_cache(tmp_path, monkeypatch):
    """A file in the folder's place: unlike permissions, that stops root too."""
    (tmp_path / "file").touch()
    monkeypatch.setattr(kernel_cache.numba.config, "CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(kernel_cache.tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"oneprice-kernels-{os.getuid()}"


@posix
@pytest.mark.parametrize("found", ["open to others", "a link"])
def test_a_temporary_folder_that_is_not_private_is_not_used(no_user_cache, tmp_path, found):
    if found == "a link":
        (tmp_path / "elsewhere").mkdir(mode=0o700)
        no_user_cache.symlink_to(tmp_path / "elsewhere")
    else:
        no_user_cache.mkdir()
        no_user_cache.chmod(0o777)
    assert kernel_cache.home.__wrapped__() is None


@posix
def test_without_a_home_a_new_process_finds_the_kernel_in_a_temporary_folder(tmp_path):
    (tmp_path / "home").touch()
    settings = {k: v for k, v in os.environ.items() if not k.endswith(("CACHE_DIR", "CACHE_HOME"))}
    settings |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    code = (
        "import numpy; from oneprice.core.long_run_variance import autocovariance as kernel;"
        "print(kernel(numpy.arange(4.0), 1), len(kernel.stats.cache_hits))"
    )
    printed = [subprocess.check_output([sys.executable, "-c", code], env=settings) for _ in "12"]
    assert [line.split() for line in printed] == [[b"2.0", b"0"], [b"2.0", b"1"]]
    assert len(list(tmp_path.glob("oneprice-kernels-*/*.kernel"))) == 1


def test_a_large_constant_counts_in_full():
    first, second = np.zeros((2, 5000))
    second[2500] = 1
    assert list(kernel_cache._ingredients(first, set())) != list(
        kernel_cache._ingredients(second, set())
    )
