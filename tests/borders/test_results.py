"""The results as a notebook user meets them: names, estimates, summaries and pictures."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import oneprice as op
from oneprice.borders import union_effect, union_timing

MEMBERS = list("ABCD")


@pytest.fixture
def union(world):
    """Eight countries. The shocks of the first four fall to a quarter in 2007."""
    logs, locations = world([1] * 8, periods=144)
    changes = logs.diff().fillna(0)
    changes.iloc[72:, :4] *= 0.25
    return changes.cumsum(), locations


def test_a_regression_gives_its_estimates_residuals_and_names(world):
    pairs = op.pair_dispersion(*world())
    fit = op.border_regression(pairs, borders="each")
    assert fit.heading.endswith("P0, P1, P2, P3 and 11 more")
    assert list(fit.estimates)[:2] == ["coefficient", "error"]
    assert (fit.estimates["error"] >= fit.estimates["white_error"] / 2**0.5 - 1e-15).all()
    ends = pd.get_dummies(pairs["first"], dtype=float) + pd.get_dummies(pairs["second"])
    borders = pd.get_dummies(pairs["countries"].where(pairs["border"]))
    design = np.column_stack([np.log(pairs["distance"]), ends, borders]).astype(float)
    direct = design @ np.linalg.lstsq(design, pairs["dispersion"])[0]
    np.testing.assert_allclose(fit.fitted, direct, rtol=1e-8)
    assert fit.residuals["P0", "P1"] == pytest.approx(pairs["dispersion"][0] - direct[0])
    assert fit.bloc_coefficients[1:].tolist() == pytest.approx(
        fit.by_bloc()["coefficient"].tolist()
    )
    assert "pvalue" not in fit.by_bloc(tested=False)
    assert "by bloc" in repr(fit.summary()) and "array" not in repr(fit.fit) + repr(fit.fit.design)


def test_a_panel_tests_root_and_speed_are_named_apart(world):
    logs = world((4,))[0]
    pooled, mean = op.borders.panel_tests(logs, deterministic="trend", lags=1, replications=0)
    assert op.levin_lin(logs, trend="ct", lags=1, replications=0).statistic == pooled.statistic
    words = op.im_pesaran_shin(logs, deterministic="trend", lags=1, replications=0)
    assert words.statistic == mean.statistic
    assert (pooled.root - 1, pooled.speed) == pytest.approx((pooled.rho, pooled.rho))
    assert pooled.speed / pooled.root_error == pytest.approx(pooled.statistic)
    own = mean.estimates
    np.testing.assert_allclose((own["root"] - 1) / own["error"], own["t"])
    assert mean.speed_error == pytest.approx(np.sqrt((own["error"] ** 2).sum()) / 4)
    assert "P0, P1, P2 and P3" in mean.heading and "Each series" in repr(mean.summary())


def test_timing_finds_a_planted_date_and_none_on_a_placebo(union, world):
    logs, locations = union
    found = union_timing(logs, locations, MEMBERS, "2009-01")
    assert str(found.turning_point()) == "2007-01" and "at 2007-01" in found.conclusion
    assert found.steps["role"].tolist() == [
        *["placebo"] * 5,
        "overlaps",
        "union",
        "overlaps",
        "placebo",
    ]
    direct = union_effect(logs["2005":"2006"], logs["2007":"2008"], locations, MEMBERS)
    assert np.expm1(found.steps.loc["2007-01", "effect"]) == pytest.approx(direct.proportion)
    calm = union_timing(world([1] * 8, periods=144)[0], locations, MEMBERS, "2009-01")
    assert calm.turning_point(level=0.05 / len(calm.steps)) is None
    with pytest.raises(op.InputError, match="between two members"):
        union_timing(logs, locations, ["A"], "2009-01")


def test_a_place_that_starts_late_costs_the_others_no_period(union):
    logs, locations = union
    before, after = logs[:72], logs[72:]
    late = before.assign(P7=before["P7"][40:])
    whole, ragged = (union_effect(early, after, locations, MEMBERS) for early in (before, late))
    assert ragged.means.loc["union"].tolist() == whole.means.loc["union"].tolist()


@pytest.mark.parametrize("dates", ["periods", "timestamps", "none"])
def test_every_kind_of_picture_draws_its_numbers_on_a_users_axes(union, world, dates):
    logs, locations = union
    index = {"periods": logs.index, "timestamps": logs.index.to_timestamp(), "none": range(144)}
    logs = logs.set_axis(index[dates])
    fit = op.border_regression(op.pair_dispersion(*world()))
    effect = union_effect(logs.iloc[:72], logs.iloc[72:], locations, MEMBERS)
    timing = union_timing(logs, locations, MEMBERS, logs.index[72], log_rates=logs / 2)
    test = op.levin_lin(logs, lags=0, replications=19)

    def drawn(result, kind):
        return result.plot(Figure().subplots(), kind=kind)

    def heights(axes):
        return sorted(np.concatenate([points.get_offsets()[:, 1] for points in axes.collections]))

    assert heights(drawn(fit, "distance")) == sorted(1000 * fit.pairs["dispersion"])
    assert heights(drawn(effect, "before_after")) == sorted(1000 * effect.borders["after"])
    lines = {
        (fit, "coefficients", 0): fit.coefficients,
        (timing, "years", 1): 1000 * timing.yearly.iloc[:, 0],
        (timing, "steps", 1): np.expm1(timing.steps["effect"]),
        (test, "roots", 0): test.estimates["root"].sort_values(),
        (test, "null", 0): [test.statistic] * 2,
    }
    for (result, kind, axis), expected in lines.items():
        found = drawn(result, kind).lines[0].get_xydata()[:, axis]
        np.testing.assert_allclose(found, expected, err_msg=kind)


def test_a_union_cannot_be_dated_without_prices():
    places = pd.DataFrame({"country": list("ABC"), "latitude": 0, "longitude": range(3)})
    with pytest.raises(op.InputError, match="There are no prices"):
        op.borders.union_timing(np.full((60, 3), np.nan), places, ["A", "B"], 30)
