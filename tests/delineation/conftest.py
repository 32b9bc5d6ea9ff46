import json

import pandas as pd
import pytest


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
