"""What a notebook user gets from a result: names, dated series and pictures."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import false_discovery_control
from statsmodels.api import OLS
from statsmodels.multivariate.factor_rotation import rotate_factors

import oneprice as op
from oneprice import delineation, report
from oneprice.core.multiple_tests import adjusted
from oneprice.delineation.comovement.components import varimax
from tests.planted import markets

PRICES = markets([3, 2], 300, seed=0)
CHANGES = PRICES.diff().iloc[1:]
PLACES = pd.DataFrame(
    {"latitude": [1, 2, 5, 6, 3], "longitude": [179, -179, 178, 177, 178]},
    ["A1", "A2", "B1", "B2", "Late"],
)


def drawn(result, **options):
    return result.plot(Figure().subplots(), **options)


@pytest.fixture(scope="module")
def found():
    late = markets([1], 300, seed=1)["A1"].iloc[-20:]
    return op.delineate(PRICES.assign(Late=late), windows=2, replications=0)


def test_the_map_marks_each_market_and_keeps_places_across_the_date_line_together(found):
    axes = drawn(found, kind="map", coordinates=PLACES)
    marks = {
        line.get_label(): sorted(line.get_ydata()) for line in axes.lines if line.get_ls() == "None"
    }
    assert marks == {
        "Market 1: 3 places": [1, 2],
        "Market 2: 2 places": [5, 6],
        "Too few prices": [3],
    }
    assert np.ptp(axes.get_xlim()) < 30
    assert "want of coordinates: 1 place" in report.Figure.of(axes).note


@pytest.mark.parametrize(
    ("coordinates", "message"),
    [
        (None, "A map needs coordinates"),
        (PLACES.rename(index=str.lower), "such as 'A1'"),
        (PLACES.assign(latitude=[1, 200, 5, 6, 3]), "A2 are repeated, or are not in decimal"),
    ],
)
def test_a_map_without_usable_coordinates_is_explained(found, coordinates, message):
    with pytest.raises(op.InputError, match=message):
        drawn(found, kind="map", coordinates=coordinates)


def test_the_tree_draws_each_join_at_its_gap_and_dashes_those_without_a_link(found):
    lines = [line for line in drawn(found).lines if len(line.get_xdata())]
    assert [line.get_ls() == "-" for line in lines] == found.joins["linked"].tolist()
    assert [max(line.get_xdata()) for line in lines[:3]] == found.joins["spread"][:3].tolist()


def test_the_matrix_marks_each_verdict_and_outlines_each_market(found):
    axes = drawn(found, kind="matrix")
    assert sum(text.get_text() == "=" for text in axes.texts) == 2 * (3 + 1)
    assert [square.get_width() for square in axes.patches] == [3, 2]


def test_the_stability_grid_has_a_cell_for_each_place_and_regrouping(found):
    cells = drawn(found, kind="stability").collections[0].get_array()
    assert cells.shape == (6, len(found.stability))
    assert (cells[:5] == 0).all()
    assert cells.mask[5].all()


def test_a_summary_names_the_series_and_adds_tables(found):
    results = {
        "Joins, tightest first": found,
        "The regression": op.granger(CHANGES, replications=0),
        "The regressions": delineation.error_correction(PRICES, replications=0),
        "Loadings": delineation.factor_analysis(CHANGES),
        "Each gap": delineation.zero_mean_test(delineation.price_gaps(PRICES)),
    }
    for title, result in results.items():
        assert "A1" in result.heading
        assert title in result.summary().tables


def test_regressions_are_dated_across_a_hole_and_have_robust_errors():
    holed = PRICES[["A1", "A2"]].drop(PRICES.index[50]).reindex(PRICES.index)
    test = op.granger(holed, lags=1, replications=19)
    whole = holed["A1"].where(holed["A1"].shift().notna()).dropna()
    pd.testing.assert_series_equal(test.fitted + test.residuals, whole, check_freq=False)
    peer = OLS(whole, test.regression.regressors).fit(cov_type="HC3")
    np.testing.assert_allclose(test.estimates[["coefficient", "error"]].T, [peer.params, peer.bse])
    fit = delineation.error_correction(holed, lags=0, replications=0)
    pd.testing.assert_frame_equal(fit.fitted + fit.residuals, holed.diff().iloc[1:])
    assert fit.estimates.loc["A2", "error"].iloc[-1] == fit.errors.loc["A2"].item()


def test_exog_is_another_name_for_factors():
    pair, cost = CHANGES[["A1", "A2"]], CHANGES["A3"]
    for estimator in (op.granger, delineation.error_correction, delineation.correlations):
        with_cost = estimator(pair, exog=cost).to_frame()
        pd.testing.assert_frame_equal(with_cost, estimator(pair, factors=cost).to_frame())
        assert not with_cost.equals(estimator(pair).to_frame())
    with pytest.raises(op.InputError, match="Give only exog"):
        op.delineate(pair, exog=cost, factors=cost)


def test_the_pictures_of_comovement_show_the_results_numbers():
    together = delineation.correlations(CHANGES)
    assert drawn(together, which="simple").images[0].get_array()[0, 1] == together.simple.iat[0, 1]
    components = delineation.principal_components(CHANGES)
    heights = [bar.get_height() for bar in drawn(components).patches]
    np.testing.assert_allclose(heights, 100 * components.shares)
    cells = drawn(components, kind="loadings").collections[0].get_array()
    np.testing.assert_allclose(cells, components.loadings)


@pytest.mark.parametrize("dated", [True, False])
def test_a_gaps_path_is_drawn_with_each_forecast(dated):
    gap = (PRICES["A2"] - PRICES["A1"]).iloc[:60].rename("gap")
    gap = gap if dated else gap.reset_index(drop=True)
    fit, closing = delineation.trend_cycle(gap), delineation.convergence_model(gap, horizon=5)
    pd.testing.assert_frame_equal(fit.fitted + fit.residuals, gap.to_frame())
    lines = {line.get_label(): line for line in drawn(fit, others={"Closing": closing}).lines}
    np.testing.assert_allclose(lines["Trend, with 95% band"].get_ydata(), fit.trend["gap"])
    assert lines["Closing"].get_xdata()[0] > lines["Gap"].get_xdata()[-1]
    assert closing.estimates.loc["limit"].tolist() == [closing.limit, closing.limit_error]


def test_the_false_discovery_rule_is_scipys():
    pvalues = pd.Series(np.random.default_rng(0).uniform(size=20) ** 3)
    np.testing.assert_allclose(adjusted(pvalues), false_discovery_control(pvalues))


def test_varimax_is_that_of_statsmodels():
    loadings = np.random.default_rng(0).uniform(-1, 1, (8, 3))
    ours, theirs = varimax(loadings), rotate_factors(loadings, "varimax")[0]
    np.testing.assert_allclose(*(np.sort(np.abs(x), axis=1) for x in (ours, theirs)), atol=1e-4)
