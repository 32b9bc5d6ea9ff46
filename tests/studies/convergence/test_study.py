import itertools

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.convergence.models import Model
from oneprice.convergence.paper_tables import SPLITS
from oneprice.convergence.search import SSR
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import UNEXPLAINED, score
from oneprice.studies.convergence import (
    STUDY,
    appendix,
    comparison,
    estimates,
    geography,
    prose,
    tables,
    trial,
    verdicts,
)
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import prepare
from tests.convergence.subsiding import TIME, noise, path, scipy_fit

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


def classified(data, params):
    sample = prepare(data, params)
    return sample, op.classify_convergence(sample.gaps, **estimates.options(sample, params))


def test_the_real_sample_has_the_papers_design(real):
    sample = prepare(real, QUICK)
    assert (sample.gaps.shape, sample.whole.shape) == ((84, 79), (240, 79))
    assert [sample.gaps.index.get_loc(date) for date in sample.window] == [SPLITS[0], SPLITS[-1]]
    assert sample.scale == pytest.approx(0.007, abs=0.001)
    assert sample.gaps.mean().idxmax() == "Chukotka"


def test_every_region_has_its_own_outline(real):
    outlines = real["outlines"]
    assert set(outlines["region"]) == set(real["prices"])
    points = geography.albers(outlines["longitude"].to_numpy(), outlines["latitude"].to_numpy())
    rings = outlines.groupby(["region", "ring"]).indices
    areas = pd.Series({key: geography.area(points[at]) for key, at in rings.items()})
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


def test_every_difference_from_the_paper_is_in_the_nonlinear_tables(real):
    ours = comparison.our_values(real, classified(real, QUICK)[1], appendix.draw(QUICK))
    scorecard = score("convergence", STUDY.published, ours)
    linear = scorecard[scorecard["quantity"].str.match("τ[0c]")].dropna(subset="ours")
    differs = scorecard[scorecard["verdict"] == "differs"]
    assert len(linear) == 44 and (linear["verdict"] == "reproduced").all()
    assert differs["note"].str.contains("optimiser").all() and UNEXPLAINED not in set(
        differs["note"]
    )
    absent = scorecard.query("verdict == 'no data' and exhibit != 'Table 1'")
    assert absent["quantity"].str.endswith("0.1% point").all()
    assert comparison.printed_shares(real)["converging"] == 0.44


def test_the_stand_in_is_never_set_beside_the_paper(tmp_path):
    data = load_dataset("rosstat-basket", tmp_path, [])
    sample = prepare(data, QUICK)
    assert (data.kind, sample.gaps.shape, sample.benchmark) == (
        "stand-in",
        (84, 24),
        "the mean price",
    )
    assert comparison.printed_tables(data) == comparison.printed_shares(data) == {}


def test_the_prose_follows_planted_states(own):
    sample, result = classified(own, OWN)
    assert sample.window == ()
    assert "1 is integrated with the price in Hub and 1 is converging" in verdicts.answer(
        result, sample
    )
    assert verdicts.integrated(result, sample).startswith("Integrated: Near.")
    assert "Converging: Rising. Of them 1 is rising" in verdicts.converging(result, sample)
    assert "transport costs would leave: Far" in verdicts.apart(result, sample)
    assert ": σ-convergence" in prose.dispersion(estimates.dispersion(sample, result), None, 0.1)
    frame = tables.converging(result, sample).frame
    assert frame.loc["Rising", "Starting gap"] == pytest.approx(-0.3, abs=0.02)


def test_gaps_shorten_the_sample_unless_they_are_filled(own):
    whole = prepare(own, OWN).gaps
    own["prices"].iloc[10, 2] = np.nan
    cut, filled = prepare(own, OWN), prepare(own, OWN.changed(fill_gaps=True))
    assert (len(cut.gaps), cut.filled, len(cut.left_out)) == (73, 0, 4)
    assert (len(filled.gaps), filled.filled) == (84, 1)
    assert filled.gaps.to_numpy() == pytest.approx(whole.to_numpy(), abs=0.03)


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


def test_the_papers_rule_errs_most_below_parity(own):
    rates = trial.run(prepare(own, OWN), OWN.changed(walks=200))["Called converging"]
    assert rates[trial.CALIBRATED].max() <= 0.12 < rates.loc["Lower decile", trial.PAPER]
