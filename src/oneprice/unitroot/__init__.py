"""Unit-root and stationarity tests for one series, with and without structural breaks."""

from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.known_break import perron
from oneprice.unitroot.limit import perron_limit
from oneprice.unitroot.nonparametric import kpss, phillips_perron
from oneprice.unitroot.residual_tests import residual_autocorrelation
from oneprice.unitroot.results import BreakTest, UnitRootTest
from oneprice.unitroot.unknown_breaks import break_search, lumsdaine_papell, zivot_andrews

__all__ = [
    "BreakTest",
    "UnitRootTest",
    "adf",
    "break_search",
    "kpss",
    "lumsdaine_papell",
    "perron",
    "perron_limit",
    "phillips_perron",
    "residual_autocorrelation",
    "zivot_andrews",
]
