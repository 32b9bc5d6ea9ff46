import json
import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Taken out of the environment, so that no test finds real data without asking for it.
for variable in ("DATA", "REFERENCE", "INPUTS"):
    if value := os.environ.pop(f"ONEPRICE_{variable}_DIR", None):
        os.environ[f"ONEPRICE_TEST_{variable}"] = str(Path(value).resolve())
os.environ["ONEPRICE_OFFLINE"] = "1"


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the tests marked slow too")


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless asked for by `--all`, by `-m`, or by naming a path."""
    named = config.args_source == pytest.Config.ArgsSource.ARGS
    if named or config.getoption("--all") or config.getoption("markexpr"):
        return
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
    items[:] = [item for item in items if not item.get_closest_marker("slow")]


def _folder(variable):
    if not (value := os.environ.get(f"ONEPRICE_TEST_{variable}")):
        pytest.skip(f"ONEPRICE_{variable}_DIR is not set")
    return Path(value)


@pytest.fixture(scope="session")
def data_dir():
    """The catalogue's source files."""
    return _folder("DATA")


@pytest.fixture(scope="session")
def reference_dir():
    """Other software's results, and the series that they were computed from."""
    return _folder("REFERENCE")


@pytest.fixture(scope="session")
def inputs_dir():
    """Price files as users downloaded them."""
    return _folder("INPUTS")


@pytest.fixture(scope="session")
def denmark():
    """Johansen and Juselius's Danish money-demand data, which statsmodels ships."""
    from statsmodels.datasets import danish_data

    frame = danish_data.load_pandas().data.rename(columns=str.upper)
    return frame[["LRM", "LRY", "IBO", "IDE"]].reset_index(drop=True)


@pytest.fixture(scope="session")
def peer_cases(reference_dir):
    """`peer_cases(test)` lists other software's results, each with its input."""
    cases = json.loads((reference_dir / "expected.json").read_text())

    def data(case):
        frame = pd.read_csv(reference_dir / case["input"])
        for column, value in case["rows_where"].items():
            frame = frame[frame[column] == value]
        frame = frame[case["columns"]]
        return (frame.diff() if case["transform"] == "diff" else frame).dropna()

    def of(test, statuses=("reference",)):
        chosen = [case for case in cases if case["test"] == test and case["status"] in statuses]
        assert chosen
        return [(case, data(case)) for case in chosen]

    return of


@pytest.fixture(scope="session")
def transmission_cases(reference_dir):
    """`transmission_cases(method)` lists the results of R's packages, each with its input."""
    folder = reference_dir / "transmission"
    cases = json.loads((folder / "expected.json").read_text(encoding="utf-8"))

    def data(file, columns, transform):
        frame = pd.read_csv(folder / file, index_col=0)
        frame = frame if columns == "all" else frame[columns]
        return frame.apply("log") if transform == "log" else frame

    def of(method, statuses=("reference",)):
        chosen = [case for case in cases if case["method"] == method and case["status"] in statuses]
        assert chosen
        return [(case, data(**case["data"])) for case in chosen]

    return of
