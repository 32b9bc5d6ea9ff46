import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def world():
    """Make (log prices, locations) for countries of the given sizes, each with its own shocks."""

    def make(sizes=(5, 4, 6), periods=80, seed=0):
        rng = np.random.default_rng(seed)
        country = np.repeat(np.arange(len(sizes)), sizes)
        names = [f"P{number}" for number in range(len(country))]
        locations = pd.DataFrame(
            {
                "country": [chr(ord("A") + code) for code in country],
                "latitude": rng.uniform(35, 60, len(country)),
                "longitude": rng.uniform(0, 10, len(country)) + 8 * country,
            },
            index=names,
        )
        shocks = 0.003 * rng.standard_normal((periods, len(country)))
        shocks += 0.01 * rng.standard_normal((periods, len(sizes)))[:, country]
        months = pd.period_range("2001-01", periods=periods, freq="M")
        return pd.DataFrame(shocks.cumsum(axis=0), months, names), locations

    return make
