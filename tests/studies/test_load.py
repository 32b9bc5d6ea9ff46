import pytest

import oneprice as op
from tests.projects import STUDIES


@pytest.fixture(autouse=True)
def empty_project(tmp_path, monkeypatch):
    (tmp_path / "params.yaml").touch()
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", STUDIES)
def test_without_its_files_a_study_gives_a_labelled_stand_in(name):
    with pytest.warns(UserWarning, match="stand-in data") as said:
        prices = op.load(name)
    assert prices.attrs["kind"] == "stand-in"
    assert ("simulated" in str(said[0].message)) == prices.attrs["simulated"]
    assert prices.index.is_monotonic_increasing
    assert prices.min().min() > 0


@pytest.mark.filterwarnings("error")
def test_with_its_files_it_gives_the_real_prices(data_dir, monkeypatch):
    monkeypatch.setenv("ONEPRICE_DATA_DIR", str(data_dir))
    prices = op.load("delineation")
    assert prices.attrs["kind"] == "real"
    assert "Texas" in prices
    assert prices.equals(op.load("us-fuel"))
    assert op.adf(op.log_prices(prices)["Texas"]).nobs > 100


def test_a_wrong_name_gets_the_right_one():
    with pytest.raises(op.InputError, match="Did you mean 'band-tar'"):
        op.load("bandtar")
    with pytest.raises(op.InputError, match=r"no table 'x'.*prices"):
        op.load("breaks", "x")
