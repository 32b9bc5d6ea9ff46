import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Taken out of the environment, so that no test finds real data without asking for it.
for variable in ("DATA", "REFERENCE", "INPUTS"):
    if value := os.environ.pop(f"ONEPRICE_{variable}_DIR", None):
        os.environ[f"ONEPRICE_TEST_{variable}"] = str(Path(value).resolve())
os.environ["ONEPRICE_OFFLINE"] = "1"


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
