"""Unit-root and stationarity tests for one series, with or without breaks, and for panels."""

from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.joint import JointTest, joint_test
from oneprice.unitroot.known_break import perron
from oneprice.unitroot.limit import perron_limit
from oneprice.unitroot.nonparametric import kpss, phillips_perron
from oneprice.unitroot.other_dates import at_other_dates
from oneprice.unitroot.panel.procedure import im_pesaran_shin, levin_lin
from oneprice.unitroot.panel.results import PanelTest
from oneprice.unitroot.residual_tests import residual_autocorrelation
from oneprice.unitroot.results import BreakTest, UnitRootTest
from oneprice.unitroot.unknown_breaks import break_search, lumsdaine_papell, zivot_andrews

__all__ = [
    "BreakTest",
    "JointTest",
    "PanelTest",
    "UnitRootTest",
    "adf",
    "at_other_dates",
    "break_search",
    "im_pesaran_shin",
    "joint_test",
    "kpss",
    "levin_lin",
    "lumsdaine_papell",
    "perron",
    "perron_limit",
    "phillips_perron",
    "residual_autocorrelation",
    "zivot_andrews",
]
