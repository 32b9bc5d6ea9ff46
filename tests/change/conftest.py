import json

import numpy as np
import pandas as pd
import pytest

from calibration.harness import Shocks


@pytest.fixture(scope="session")
def cases(reference_dir):
    """`cases(method)` lists the results of R's packages, each with its input file."""
    folder = reference_dir / "change"
    every = json.loads((folder / "expected.json").read_text(encoding="utf-8"))

    def of(method):
        chosen = [one for one in every if one["method"] == method and one["status"] == "reference"]
        assert chosen
        return [(case, pd.read_csv(folder / case["data"]["file"])) for case in chosen]

    return of


@pytest.fixture
def shocks():
    return Shocks("independent", np.random.default_rng(0))
