"""The same prices and rates give the same numbers, in whatever form they come."""

import numpy as np
import pytest

from oneprice import InputError
from oneprice.borders import common_currency, pair_dispersion, pair_roots, union_effect

FORMS = {
    "month ends": lambda f: f.set_axis(f.index.to_timestamp(how="end").normalize()),
    "zoned": lambda f: f.set_axis(f.index.to_timestamp().tz_localize("Asia/Tokyo")),
    "strings": lambda f: f.set_axis(f.index.astype(str)),
    "year and month": lambda f: f.set_axis([f.index.year, f.index.month]),
    "date column": lambda f: f.to_timestamp().rename_axis("date").reset_index(),
    "nullable": lambda f: f.astype("Float64"),
    "skipped rows": lambda f: f.dropna(how="all"),
}


@pytest.fixture
def case(world):
    logs, locations = world((2, 2, 2))
    rates = np.exp(world((3,), seed=1)[0]).set_axis(["DEM", "ITL", "EUR"], axis=1)
    logs, rates = (f.set_axis(f.index - 48) for f in (logs, rates))
    logs.iloc[30] = np.nan
    return np.exp(logs), locations.assign(currency=np.repeat(["DEM", "ITL", "USD"], 2)), rates


def numbers(prices, locations, rates, form=lambda frame: frame):
    converted = common_currency(form(prices), locations, rates)
    plain = [np.log(frame.set_axis(prices.index)) for frame in converted]
    logs = plain[0]
    return np.concatenate(
        [
            pair_dispersion(form(logs), log_rates=plain[1][::-1])[["dispersion", "volatility"]],
            pair_roots(form(logs), lags=1, replications=19)[["root", "pvalue"]],
            union_effect(form(logs[:40]), form(logs[40:]), locations, "AB").means,
        ]
    )


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_numbers(case, form):
    prices, locations, rates = case
    found = numbers(prices, locations.rename_axis("place").reset_index(), rates[::-1], form)
    np.testing.assert_allclose(found, numbers(*case))


def test_rates_are_never_matched_by_position_to_dated_prices(case):
    prices, locations, rates = case
    with pytest.raises(InputError, match="have none to be matched by"):
        common_currency(prices, locations, rates.reset_index(drop=True))
    with pytest.raises(InputError, match="one for each place"):
        pair_dispersion(prices, log_rates=rates)


def test_half_lives_name_their_unit(case):
    units = [pair_roots(case[0], lags=0, step=step)["half_life_unit"][0] for step in (1, 2)]
    assert units == ["month", "2 months"]
