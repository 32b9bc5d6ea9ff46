"""Border effects in relative prices. The panel tests of `oneprice.unitroot` are here too."""

from oneprice.borders.bases import BaseGaps, base_gaps
from oneprice.borders.dispersion import pair_dispersion
from oneprice.borders.effects import BorderEffects, border_effects
from oneprice.borders.numbered import specifications
from oneprice.borders.pair_frames import PairDispersion, PairRoots
from oneprice.borders.persistence import pair_roots
from oneprice.borders.places import Converted, common_currency
from oneprice.borders.regression import border_regression, border_sides
from oneprice.borders.regression_results import BorderRegression, Width
from oneprice.borders.reversion import GapTests, gap_tests
from oneprice.borders.tables import stacked
from oneprice.borders.timing import UnionTiming, union_timing
from oneprice.borders.union import UnionEffect, union_effect
from oneprice.unitroot.panel.procedure import im_pesaran_shin, levin_lin, panel_tests
from oneprice.unitroot.panel.results import PanelTest

__all__ = [
    "BaseGaps",
    "BorderEffects",
    "BorderRegression",
    "Converted",
    "GapTests",
    "PairDispersion",
    "PairRoots",
    "PanelTest",
    "UnionEffect",
    "UnionTiming",
    "Width",
    "base_gaps",
    "border_effects",
    "border_regression",
    "border_sides",
    "common_currency",
    "gap_tests",
    "im_pesaran_shin",
    "levin_lin",
    "pair_dispersion",
    "pair_roots",
    "panel_tests",
    "specifications",
    "stacked",
    "union_effect",
    "union_timing",
]
