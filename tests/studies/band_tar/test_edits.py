"""An edit to the notebook's call reaches all that follows, and nothing false stands beside it."""

import numpy as np
import pytest

import oneprice as op
from oneprice.data.catalogue import load_dataset
from oneprice.studies import specification
from oneprice.studies.band_tar import text
from tests.studies.band_tar.analysis import QUICK, analyse, opened, own, walk
from tests.threshold.margins import band_margin

MARGIN = band_margin(np.random.default_rng(15), 400, 2.0, -0.3, lower_rho=-1.0, slope=0.3)
FARM = walk(np.random.default_rng(1), 400)
DATA = own({"Farm": FARM, "Port": FARM + MARGIN})
PARAMS = QUICK.changed(routes=[["Farm", "Port"]], robustness={"trim": [0.2], "lags": [0, 2]})
ROUTE = "Farm – Port"


def test_other_arguments_reach_every_fit_row_and_sentence():
    edits = ("lags=lags", 'lags=2, speeds="unequal"'), ("=replications", "=39")
    run = analyse(DATA, PARAMS, *edits)
    direct = op.band_tar(MARGIN, speeds="unequal", lags=2, replications=0)
    assert run.tables["speeds"]["Speed"].item() == pytest.approx(direct.rho)
    assert f"halve in {direct.line_half_life:.1f} months" in run.text
    assert "from 39 bootstrap draws" in run.exhibits["table-bands"].note
    assert {len(fit.slopes) for fit in run.names.parts.values()} == {2}
    assert run.names.inner_tests[ROUTE].lags == 2
    assert run.names.ranked.ranking["rho"].item() == pytest.approx(direct.rho)
    assert run.names.variants[ROUTE]["One more lag"].arguments["lags"] == 3
    assert run.tables["robustness"]["Half-life outside it"].to_dict() == pytest.approx(
        {
            "As reported": direct.half_life,
            "Least share in a regime: 0.2": direct.update(trim=0.2).half_life,
            "Lagged changes: 0": direct.update(lags=0).half_life,
        }
    )
    assert "Over 3 specifications" in run.findings[-1]
    assert "lags=2" in specification.as_code(run._calls)[0]
    assert "lags" in specification.overruled(PARAMS, run._calls)


def test_prices_cut_by_hand_are_described_and_not_varied_as_if_whole():
    run = analyse(
        DATA,
        PARAMS.changed(robustness={"end": ["1940"]}),
        ("= panel.prices", '= panel.prices["1930":]'),
    )
    assert "from 1930-01 to 1953-04" in run.text
    assert text.scope(run.names.found) == "Prices in Farm and Port, 1930 to 1953"
    assert list(run.tables["robustness"].index) == ["As reported"]
    assert "Not run (Until 1940)" in run.exhibits["table-robustness"].note


def test_rescaled_prices_lose_the_name_of_their_unit():
    found = opened(DATA, PARAMS, ("= panel.prices", "= panel.prices / 7")).found
    assert found.money == "the units of the edited prices"


def test_costs_in_the_call_are_added_to_the_width_that_is_reported():
    rng = np.random.default_rng(0)
    farm = walk(rng, 1200)
    data = own({"Farm": farm, "Port": farm + band_margin(rng, 1200, 3.0, -0.8)})
    plain, net = opened(data, PARAMS).found, opened(data, PARAMS, ("lags=lags", "costs=1.0")).found
    assert net.model.threshold == pytest.approx(plain.model.threshold - 1)
    width = f"sets in at a price gap of {plain.model.threshold:.1f}"
    assert width in text.opening.band(plain) and width in text.opening.band(net)


@pytest.mark.parametrize(
    ("edit", "message"),
    [(("trim=trim", "trim=0.9"), "trim"), (("=replications", "=9"), "no test can reject")],
)
def test_an_argument_that_cannot_give_a_verdict_stops_the_notebook(edit, message):
    with pytest.raises(op.InputError, match=message):
        opened(DATA, PARAMS, edit).found  # noqa: B018


def test_the_comparison_with_the_paper_names_another_model(data_dir):
    rice = load_dataset("philippine-rice", data_dir)
    notebook = opened(rice, QUICK, ("trim=trim", "trim=0.2"))
    said = notebook.show("compare").text
    assert "another model (Least share in a regime: 0.2)" in said and "same method" not in said
    ours = notebook.run.scorecard.set_index("quantity")["ours"]
    direct = op.band_tar(notebook.margins["Region II – Manila"], trim=0.2, replications=0)
    assert ours["Region II – Manila, model (4): threshold"] == direct.threshold
