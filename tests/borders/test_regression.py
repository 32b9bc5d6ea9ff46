import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import t as student

from oneprice import InputError
from oneprice.borders import border_regression, border_sides, pair_dispersion, union_effect


def dense(pairs, *columns):
    ends = pd.get_dummies(pairs["first"], dtype=float) + pd.get_dummies(pairs["second"])
    return np.column_stack([*columns, ends])


@pytest.fixture
def pairs(world):
    return pair_dispersion(*world())


def test_coefficients_and_errors_agree_with_the_dense_regression(world):
    goods = [pair_dispersion(world(seed=seed)[0], world()[1]).assign(good=seed) for seed in (1, 2)]
    pairs = pd.concat(goods, ignore_index=True).drop([3, 40])
    borders = [pairs["countries"] == name for name in ("A–B", "A–C", "B–C")]
    x = dense(pairs, np.log(pairs["distance"]), *borders, pairs["good"])
    theirs = sm.OLS(pairs["dispersion"].to_numpy(), x).fit(cov_type="HC1")
    ours = border_regression(pairs, borders="each", effects="good")
    frame = ours.to_frame()
    np.testing.assert_allclose(frame["coefficient"], theirs.params[:4])
    np.testing.assert_allclose(frame["white_error"], theirs.bse[:4])
    assert ours.adjusted_r2 == pytest.approx(theirs.rsquared_adj)

    ends = dense(pairs)
    influence = np.linalg.pinv(x)[:4] * theirs.resid
    variance = np.diag(influence @ (ends @ ends.T > 0) @ influence.T) * len(x) / theirs.df_resid
    np.testing.assert_allclose(frame["dyadic_error"] ** 2, np.where(variance > 0, variance, np.nan))
    assert frame["dyadic_error"].notna().sum() >= 2


def test_badly_scaled_columns_agree_with_qr(pairs):
    small = 1e-6 * np.random.default_rng(0).standard_normal((2, len(pairs)))
    pairs = pairs.assign(control=1e3 + small[0], dispersion=1e6 + small[0] + small[1])
    ours = border_regression(pairs, distance="quadratic", controls=["control"]).to_frame()
    thousands = pairs["distance"] / 1000
    q, r = np.linalg.qr(dense(pairs, thousands, thousands**2, pairs["border"], pairs.control - 1e3))
    expected = np.linalg.solve(r, q.T @ (pairs["dispersion"] - 1e6))[:4]
    np.testing.assert_allclose(ours["coefficient"], expected, rtol=1e-6)


def test_the_border_of_a_country_with_one_place_is_not_identified(world):
    prices, locations = world((5, 4, 1))
    locations["bloc"] = locations["country"].map({"A": "West", "B": "West", "C": "East"})
    result = border_regression(pair_dispersion(prices, locations), borders="each")
    assert result.to_frame()["coefficient"].notna().tolist() == [True, True, False, False]
    assert "Not identified: A–C and B–C" in repr(result)
    blocs = result.by_bloc()
    assert blocs["identified"].to_dict() == {"West": 1, "West–East": 0}
    assert np.isnan(blocs.loc["West–East", "coefficient"])
    national = border_regression(pair_dispersion(*world([1] * 6))).to_frame()["coefficient"]
    assert national.notna().to_dict() == {"ln distance": True, "border": False}


def test_volatility_cannot_be_told_from_a_dummy_for_each_border(world):
    prices, locations = world()
    rates = prices.T.groupby(locations["country"]).transform("mean").T
    pairs = pair_dispersion(prices, locations, log_rates=rates)
    assert (pairs.loc[~pairs["border"], "volatility"] == 0).all()
    each = border_regression(pairs, borders="each", controls=["volatility"]).to_frame()
    assert each["coefficient"].dropna().index.tolist() == ["ln distance"]
    one = border_regression(pairs, controls=["volatility"]).to_frame()
    assert one.loc["volatility", "coefficient"] == pytest.approx(1, abs=0.15)


def planted(pairs, slope, seed=0):
    noise = 0.3 * np.random.default_rng(seed).standard_normal(len(pairs))
    return pairs.assign(dispersion=slope * np.log(pairs["distance"]) + 3 * pairs["border"] + noise)


def test_the_ends_of_the_width_are_where_the_t_test_rejects(pairs):
    result = border_regression(planted(pairs, 1.0))
    width = result.width(errors="white")
    assert width.low < np.exp(3) < width.high
    for ratio in np.log(width[1:]):
        gap, variance = result.fit.combined(np.array([[-ratio, 1]]), "white")
        assert abs(gap[0]) / variance.item() ** 0.5 == pytest.approx(
            student.ppf(0.975, result.fit.df)
        )
    mean = pairs.loc[pairs["border"], "distance"].mean()
    assert result.width(form="parsley-wei").estimate == pytest.approx(mean * (width.estimate - 1))


def test_a_weak_distance_effect_gives_no_upper_end_and_a_negative_one_no_width(pairs):
    slope = border_regression(planted(pairs, 0.0)).to_frame().iloc[0]
    weak = planted(pairs, slope["white_error"] - slope["coefficient"])
    width = border_regression(weak).width(errors="white")
    assert 1 < width.low < width.estimate < width.high == np.inf
    assert np.isnan(border_regression(planted(pairs, -1.0)).width()).all()


def test_unequal_dispersion_looks_like_a_border_from_one_side_only(world):
    pairs = pair_dispersion(*world((6, 6)))
    pairs["dispersion"] = np.where(pairs["countries"] == "A", 1.0, 5.0)
    assert border_regression(pairs).to_frame().loc["border", "coefficient"] == pytest.approx(2)
    sides = border_sides(pairs).loc["A–B", ["from_first", "from_second", "difference"]]
    assert sides.tolist() == pytest.approx([4, 0, 4])


def test_places_at_one_point_are_named(world):
    prices, locations = world()
    locations.loc["P3"] = locations.loc["P2"]
    with pytest.raises(InputError, match="P2 and P3"):
        border_regression(pair_dispersion(prices, locations))


def test_the_unions_intervals_cover_a_planted_effect(world):
    locations, rng, found = world([1] * 10)[1], np.random.default_rng(0), []
    for _ in range(60):
        scales = 1, np.repeat([0.25, 1], 5)
        before, after = (
            pd.DataFrame((scale * rng.standard_normal((48, 10))).cumsum(0), None, locations.index)
            for scale in scales
        )
        found.append(union_effect(before, after, locations, list("ABCDE")).to_frame().loc["log"])
    # Ten borders in the union fall to a quarter; of 35 others, 25 have a member on one side.
    truth = np.log(0.25) - 25 / 35 * np.log(np.sqrt((1 + 0.25**2) / 2))
    rows = pd.concat(found)
    assert rows["effect"].mean() == pytest.approx(truth, abs=0.03)
    assert rows.loc["dates", "error"].mean() == pytest.approx(rows["effect"].std(), rel=0.25)
    covered = (rows["low"] < truth) & (truth < rows["high"])
    assert covered.groupby("over").mean().min() >= 0.9


def test_a_union_of_two_has_no_interval_over_countries(world):
    before, locations = world([1] * 4)
    after = before.assign(P1=(before["P0"] + before["P1"]) / 2)
    result = union_effect(before, after, locations, ["A", "B"])
    assert result.means.loc["union", "after"] == pytest.approx(result.means.iloc[0, 0] / 2)
    assert result.to_frame()["error"].isna().tolist() == [False, True] * 2
    assert "three members" in repr(result)
    with pytest.raises(InputError, match="between two members"):
        union_effect(before, after, locations, ["A"])
