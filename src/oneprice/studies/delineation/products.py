"""Products and places delineated jointly, where the data set has both."""

from oneprice.data.dataset import StudyData
from oneprice.delineation.verdict.pairs import SAME
from oneprice.studies.delineation import figures, tables, verdicts
from oneprice.studies.delineation.block import Shown
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare


def jointly(data: StudyData, params: Parameters) -> Shown:
    """Group the data set's table of products by place, and count the links of each kind."""
    if "products" not in data:
        return [
            "Each series may as well be a product in a place: the same tests then draw the product "
            "market and the geographical market at once. These data have no second set of prices "
            "to show it on."
        ]
    params = params.changed(markets=[], benchmark=[])
    found = verdicts.grouped(prepare(data, params, "products"), params, checks=False)
    alike = [first.split(",")[0] == second.split(",")[0] for first, second in found.pairs.index]
    counts = {
        same: f"{pairs['linked'].sum()} of {len(pairs)} pairs are linked and "
        f"{(pairs['verdict'] == SAME).sum()} share a market"
        for same, pairs in found.pairs.groupby(alike)
    }
    return [
        "With a series for each product in each region, the same tests draw the product market and "
        f"the geographical market at once ([[figure-products]]). Within a product {counts[True]}; "
        f"across products, {counts[False]} ([[table-products]]). Both products are refined from "
        "crude oil, so links between them can come from that common cost, with no buyer "
        "switching. They are a warning against reading any link as substitution.",
        figures.evidence(found, "products", "products by region"),
        tables.pairs(found, params, "products"),
    ]
