import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.convergence.models import Model
from oneprice.convergence.panels import mean_log_price
from oneprice.convergence.paper_tables import SPLITS
from oneprice.convergence.search import SSR
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.report.plots.convergence.states import albers, area
from oneprice.report.scorecard import UNEXPLAINED, score
from oneprice.studies.comparison import comparison_section
from oneprice.studies.convergence import STUDY, published, text
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import prepare
from tests.convergence.subsiding import TIME, noise, path, scipy_fit
from tests.notebook import Notebook

QUICK = Parameters(replications=99, table_replications=2000, walks=40)
OWN = QUICK.changed(data="prices.csv", benchmark="Hub")


@pytest.fixture(scope="module")
def real(data_dir, tmp_path_factory):
    return load_dataset("rosstat-basket", tmp_path_factory.mktemp("raw"), [data_dir])


@pytest.fixture
def own():
    paths = {"Hub": 0 * TIME, "Near": 0 * TIME, "Rising": path(-0.3, -0.03), "Far": 0.2 + 0 * TIME}
    # Symmetric in time and centred, so that the noise has no trend or level by chance.
    shocks = np.vstack([noise(1, 4)[:42], noise(1, 4)[41::-1]])
    shocks -= shocks.mean(axis=0)
    logs = pd.DataFrame(paths, pd.period_range("1990-01", periods=84, freq="M")) + shocks
    prices = np.exp(logs.add(0.01 * TIME, axis=0))
    return StudyData(title="Planted", kind="own", tables={"prices": prices}, origins=())


def test_the_real_sample_has_the_papers_design(real):
    sample = prepare(real, QUICK)
    assert [logs.shape for logs in sample.spans.values()] == [sample.gaps.shape, (240, 79)]
    assert sample.gaps.shape == (84, 79)
    assert [sample.gaps.index.get_loc(date) for date in sample.window] == [SPLITS[0], SPLITS[-1]]
    assert sample.gaps.diff().std().median() == pytest.approx(0.007, abs=0.001)
    assert sample.gaps.mean().idxmax() == "Chukotka"


def test_every_region_has_its_own_outline(real):
    outlines = real["outlines"]
    assert set(outlines["region"]) == set(real["prices"])
    points = albers(outlines["longitude"].to_numpy(), outlines["latitude"].to_numpy())
    rings = outlines.groupby(["region", "ring"]).indices
    areas = pd.Series({key: area(points[at]) for key, at in rings.items()})
    million_km2 = areas.groupby(level=0).sum() * 6.371**2
    assert million_km2.sum() == pytest.approx(17, rel=0.02)
    assert million_km2.idxmax() == "Sakha (Yakutia)"
    assert million_km2["Moscow"] < million_km2["Moscow Oblast"] / 5
    assert 0.13 < million_km2["Murmansk"] < million_km2["Karelia"] < 0.19
    assert million_km2["Altai Republic"] < million_km2["Altai Krai"]


@pytest.mark.parametrize("splits", [(), SPLITS])
def test_no_other_start_finds_a_lower_ssr_on_the_real_regions(real, splits):
    gaps, model = prepare(real, QUICK).gaps.to_numpy().T, Model("subsiding", splits)
    ours = model.fit(gaps, 0)[0][:, SSR]
    rng = np.random.default_rng(0)
    speeds = rng.choice([-1, 1], 200) * np.geomspace(0.1, 80, 200)
    speeds[::10] = -np.geomspace(80, 2000, 20)
    starts = np.column_stack([np.ones(200), speeds, rng.normal(0, 0.6, (200, 2))])
    assert (model.fit(gaps, 0, starts)[0][:, SSR] >= ours * (1 - 1e-8)).all()
    for gap, ssr in list(zip(gaps, ours, strict=True))[::8]:
        for gamma, delta, split in itertools.product((-0.5, 0.1), (-0.05, 0.01), splits or (0,)):
            start = {"lambda": -0.1, "gamma": gamma, "delta": delta} | {"gamma_b": 0}
            assert 2 * scipy_fit(gap, start, split, max_nfev=200).cost >= ssr * (1 - 1e-8)


def test_the_real_regions_have_states_that_their_gaps_bear_out(real):
    ran = Notebook(STUDY, real, QUICK)
    sample, result = ran.prepared, ran.result
    table = result.to_frame()
    assert set(table.loc[["Moscow", "Chukotka", "Komi", "Altai Republic"], "state"]) == {
        "not integrated"
    }
    assert table.loc[["Kursk", "Lipetsk"], "seasonal"].all()
    assert table.query("state == 'integrated'")["last_gap"].abs().max() < 0.02
    assert list(result.paper_states.value_counts().sort_index()) == [23, 4, 52]
    spread, rest = ran.spread, ran.accessible
    assert (spread.trend, rest.sizes["all"]) == ("none", 73)
    assert "Without 6 remote regions" in text.spread(spread, rest, None, sample)
    ours = published.our_values(real, result, None)
    assert ours["Section 3", "Diverging regions, %"] == pytest.approx(
        100 * table["diverging"].sum() / 79
    )
    assert published.shares(real)["converging"] == 0.44


def test_the_comparison_says_when_the_call_is_not_the_one_compared(real):
    def comparison(*edits):
        ran = Notebook(
            STUDY,
            real,
            Parameters(),
            ("prepared.gaps,", "prepared.gaps.iloc[:, :4],"),
            *edits,
            tables=None,
        )
        ran.show("compare")
        return comparison_section(STUDY, ran.run.scorecard)[0][0]

    assert "departs" not in comparison()
    edited = comparison(("level=level", "level=0.05"))
    assert "departs from the paper's settings: Tests of size 0.05." in edited


def test_the_real_clubs_depend_on_the_span(real):
    result = SimpleNamespace(arguments={"tolerance": QUICK.tolerance})
    ran = Notebook(STUDY, real, QUICK, ("panels=19", "panels=1"), result=result, spread=True)
    words = text.clubs(ran.clubs, ran.grouping)
    assert "2004-01 to 2010-12, smoothed prices form 3 clubs (t = −28.0)" in words
    assert "2002-01 to 2021-12, smoothed prices form a single club" in words


def test_the_papers_tables_need_no_prices_and_their_tolerances_can_fail(tmp_path):
    data = load_dataset("rosstat-basket", tmp_path, [])
    sample = prepare(data, QUICK)
    assert (data.kind, sample.gaps.shape) == ("stand-in", (84, 24))
    assert published.shares(data) == {}

    def verdicts_of(draws):
        card = score("convergence", STUDY.published, published.our_values(data, None, draws))
        assert (card.query("basis == 'prices'")["verdict"] == "no data").all()
        assert UNEXPLAINED not in set(card["note"])
        return card.query("basis == 'simulation'").set_index("quantity")["verdict"]

    draws = op.convergence.simulate_critical_values(replications=1000)
    ours = verdicts_of(draws)
    linear = ours[ours.index.str.match("τ[0c]")]
    assert len(linear) == 55 and set(linear) == {"reproduced", "cannot tell"}
    assert (linear[linear.index.str.match("τc.*(5|10|20)% point")] == "reproduced").all()
    assert (linear[linear.index.str.match(r"τ0\(.*20% point")] == "cannot tell").all()
    assert (ours[ours.index.str.match("τNL")] == "differs").sum() >= 32
    assert "reproduced" not in set(ours[ours.index.str.match("τNL")])
    assert len(draws.plot().figure.axes) == 3 and "τctt" in repr(draws.summary())
    tail = next(line for line in draws.plot(kind="tails").lines if line.get_label() == "τc")
    assert tail.get_xdata()[-1] == pytest.approx(draws.to_frame().loc["τc", "10%"])
    unbroken = {name: draws.draws(name.split("(")[0]) for name in draws.to_frame().index}
    wrong = verdicts_of(replace(draws, _draws=unbroken))
    assert "reproduced" not in set(wrong[wrong.index.str.contains("(", regex=False)])


def test_a_hole_costs_only_its_own_price(own):
    whole = prepare(own, OWN).gaps
    own["prices"].iloc[10, 2] = own["prices"].iloc[20, 0] = own["prices"].iloc[5:, 1] = np.nan
    cut, filled = prepare(own, OWN), prepare(own, OWN.changed(fill_gaps=True))
    assert (cut.gaps.count().to_dict(), cut.block.shape) == ({"Rising": 82, "Far": 83}, (63, 2))
    assert cut.left_out[["market", "kept", "observations"]].to_numpy().tolist() == [
        ["Near", False, 5],
        ["Rising", True, 1],
        ["Far", True, 1],
    ]
    assert filled.filled == 1
    assert filled.gaps.to_numpy() == pytest.approx(whole[["Rising", "Far"]].to_numpy(), abs=0.03)


def test_the_mean_does_not_jump_when_a_dear_market_is_missing(own):
    logs = np.log(own["prices"])
    full = logs.mean(axis=1)
    logs.iloc[:15, 3] = logs.iloc[40:44, 2] = logs.iloc[60, 1:] = np.nan
    mean = mean_log_price(logs)
    assert list(np.flatnonzero(mean.isna())) == [60]
    assert (mean - full).abs().max() < (logs.mean(axis=1) - full).abs().max() / 4


def test_a_total_in_the_users_file_is_the_benchmark(own):
    own.tables["national_total"] = own.tables["prices"].pop("Hub").to_frame("Country")
    sample = prepare(own, OWN.changed(benchmark="auto"))
    assert sample.benchmark == "the total, Country"
    assert sample.gaps["Far"].mean() == pytest.approx(0.2, abs=0.005)


def test_the_benchmark_need_not_be_among_the_markets(own):
    assert list(prepare(own, OWN.changed(markets=["Far"])).gaps) == ["Far"]
    assert prepare(own, OWN.changed(benchmark="auto")).gaps.sum(axis=1).abs().max() < 1e-12


def test_a_year_stands_for_all_its_periods_in_the_break_window(own):
    window = prepare(own, OWN.changed(break_window=["1993"])).window
    assert tuple(map(str, window)) == ("1993-01", "1993-12")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"benchmark": "national"}, "no national series"),
        ({"benchmark": "Hbu"}, "Did you mean 'Hub'"),
        ({"break_window": ["2008-08", "2009-02"]}, "holds no period"),
        ({"end": "1990"}, "too few periods"),
    ],
)
def test_parameters_that_do_not_suit_the_data_are_refused(own, changes, message):
    with pytest.raises(op.InputError, match=message):
        prepare(own, OWN.changed(**changes))
