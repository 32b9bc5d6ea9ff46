"""Price margins with transfer costs: the Band-TAR model, its tests, and its rivals."""

from oneprice.threshold.estimate import band_tar
from oneprice.threshold.hypotheses import band_linearity, inner_unit_root
from oneprice.threshold.linear import LinearAdjustment, linear_adjustment
from oneprice.threshold.pairs import RankedPairs, band_tar_pairs
from oneprice.threshold.parity import ParityBounds, parity_bounds
from oneprice.threshold.placebo import ShiftPlacebo, shift_placebo
from oneprice.threshold.results import BandTar
from oneprice.threshold.stationarity import margin_unit_root

__all__ = [
    "BandTar",
    "LinearAdjustment",
    "ParityBounds",
    "RankedPairs",
    "ShiftPlacebo",
    "band_linearity",
    "band_tar",
    "band_tar_pairs",
    "inner_unit_root",
    "linear_adjustment",
    "margin_unit_root",
    "parity_bounds",
    "shift_placebo",
]
