"""Unit-root and stationarity tests for one series, with and without structural breaks."""

from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.nonparametric import kpss, phillips_perron
from oneprice.unitroot.results import UnitRootTest

__all__ = ["UnitRootTest", "adf", "kpss", "phillips_perron"]
