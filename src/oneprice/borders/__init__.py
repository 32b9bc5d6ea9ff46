"""Border effects in relative prices, and panel unit-root tests."""

from oneprice.borders.dispersion import pair_dispersion
from oneprice.borders.panel import im_pesaran_shin, levin_lin
from oneprice.borders.panel_results import PanelTest
from oneprice.borders.persistence import pair_roots
from oneprice.borders.places import Converted, common_currency
from oneprice.borders.regression import border_regression, border_sides
from oneprice.borders.regression_results import BorderRegression, Width
from oneprice.borders.union import UnionEffect, union_effect

__all__ = [
    "BorderRegression",
    "Converted",
    "PanelTest",
    "UnionEffect",
    "Width",
    "border_regression",
    "border_sides",
    "common_currency",
    "im_pesaran_shin",
    "levin_lin",
    "pair_dispersion",
    "pair_roots",
    "union_effect",
]
