"""A result says in its conclusion when the data break an assumption, and otherwise keeps silent."""

import pickle

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration import assumptions as planted
from calibration.harness import Shocks, autoregression
from oneprice.core import assumptions
from oneprice.delineation import factor_analysis, loading_test, principal_components
from oneprice.transmission import hansen_seo


def shocks(seed=0):
    return Shocks("independent", np.random.default_rng(seed))


def each(cases):
    return [
        pytest.param(make, estimate, id=f"{words}: {name}")
        for words, (make, estimators) in cases.items()
        for name, estimate in estimators.items()
    ]


@pytest.mark.parametrize(("make", "estimate"), each(planted.SOUND))
def test_sound_data_pass_in_silence(make, estimate):
    assert planted.share_flagged(make, estimate, 200, 8) <= 1 / 8


@pytest.mark.parametrize(("make", "estimate"), each(planted.BROKEN))
def test_a_broken_assumption_is_named(make, estimate):
    assert planted.share_flagged(make, estimate, 200, 8) >= 0.5


def test_a_violation_is_the_conclusion_and_is_printed_once():
    test = op.granger(planted.walks(shocks(), 200), replications=0)
    assert test.conclusion == (
        "'Place' and 'Source' cannot be told from random walks, and between such series this test "
        "finds leads that are not there. Pass the changes (`prices.diff()`), or call "
        "`error_correction` if the gaps are stationary."
    )
    assert test.violations == test.notes == pickle.loads(pickle.dumps(test)).violations
    assert repr(test).count("random walks") == 1
    assert "null hypothesis" in test.update(data=test.call.data.diff()).conclusion


def test_a_growing_gap_is_no_link():
    for seed in range(6):
        pair = planted.linked(shocks(seed), 200, root=1.03)
        linear = op.vecm(pair, replications=39)
        assert linear.cointegration.pvalue == 1
        assert "explosive" in linear.conclusion and "long run " not in linear.conclusion
        assert "are cointegrated" not in op.asymmetric_adjustment(pair, replications=39).conclusion
        assert "explosive" in op.johansen(pair, replications=0).conclusion
        assert hansen_seo(pair, replications=0).violations


def test_a_band_in_which_the_gap_wanders_is_not_explosive():
    for seed in range(10):
        draw, gap = shocks(seed), np.zeros(200)
        for t, shock in enumerate(0.02 * draw(199), start=1):
            gap[t] = gap[t - 1] * (0.5 if abs(gap[t - 1]) > 0.05 else 1) + shock
        source = 4 + 0.04 * draw(200).cumsum()
        pair = planted.pair(source + gap, source)
        assert not op.asymmetric_adjustment(pair, replications=0).violations
        assert not op.threshold_vecm(pair, replications=0).violations


def test_a_walk_in_exog_is_named_and_its_changes_are_not():
    draw = shocks()
    crude = 4 + 0.04 * draw(200).cumsum()
    logs = planted.pair(*(crude + 0.02 * draw(200, 2).cumsum(axis=0).T))
    crude = pd.Series(crude, logs.index, name="crude")
    fit = op.johansen(logs, exog=crude, replications=0)
    assert "'crude' cannot be told from a random walk" in fit.conclusion
    assert not fit.update(exog=crude.diff().fillna(0)).violations


def test_dummies_trends_and_waves_are_no_random_walks():
    time = np.arange(200.0)
    regressors = {"step": time > 80, "trend": time / 7, "wave": np.cos(2 * np.pi * time / 52)}
    assert not assumptions.wandering_regressors(regressors)


def test_one_stationary_price_is_no_relation():
    draw = shocks()
    pair = planted.pair(autoregression(draw(200), 0.3), draw(200).cumsum())
    for fit in (op.johansen(pair, replications=0), op.vecm(pair, replications=0)):
        assert fit.conclusion.startswith("'Place' is stationary by itself")


def test_unlinked_prices_are_not_said_to_pass_all_through():
    fit = op.vecm(planted.walks(shocks(), 200), replications=99)
    assert fit.conclusion.endswith("But the prices are not shown to be cointegrated.")


@pytest.mark.parametrize("noise", [0.001, 0.005])
def test_a_price_set_from_last_months_source_is_linked(noise):
    for seed in range(5):
        draw = shocks(seed)
        crude = 4 + 0.04 * draw(201).cumsum()
        pair = planted.pair(crude[:-1] + noise * draw(200), crude[1:])
        assert op.asymmetric_adjustment(pair, replications=39).cointegration.rejects()


def test_a_delay_with_a_wandering_margin_is_still_no_link():
    rejections = 0
    for seed in range(30):
        draw = shocks(seed)
        crude = 4 + 0.04 * draw(201).cumsum()
        pair = planted.pair(crude[:-1] + 0.003 * draw(200).cumsum(), crude[1:])
        rejections += op.asymmetric_adjustment(pair, replications=39).cointegration.rejects()
    assert rejections <= 5


@pytest.mark.parametrize(
    "estimate",
    [principal_components, factor_analysis, lambda x: loading_test(x, [[0, 1, 2], [3, 4, 5]])],
)
def test_components_of_levels_are_named_and_those_of_changes_are_not(estimate):
    draw = shocks()
    changes = pd.DataFrame(draw(200, 6) + draw(200, 2).repeat(3, axis=1))
    assert "arise by chance" in estimate(changes.cumsum()).conclusion
    assert not estimate(changes).violations


def test_a_printed_result_shows_a_dash_where_it_has_no_number():
    fit = op.vecm(planted.linked(shocks(), 60), replications=0)
    assert "NaN" not in repr(fit) + fit._repr_html_()
