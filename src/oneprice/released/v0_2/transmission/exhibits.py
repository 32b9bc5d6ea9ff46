"""The sample's picture, and what it leaves out."""

import pandas as pd

from oneprice.core.formats import count
from oneprice.released.v0_2.outcomes import Outcomes
from oneprice.released.v0_2.transmission.sample import Prices
from oneprice.report import Figure, Table
from oneprice.studies.sample import Spikes, spikes_report
from oneprice.studies.transmission.exhibits import price_lines


def prices(sample: Prices) -> Figure:
    """Draw the places and their source."""
    return price_lines(sample.places, sample.source, sample.logs)


def screening(sample: Prices, rule: Spikes, *fits: Outcomes) -> list[str | Table]:
    """Say which prices were screened out, and which places are missing from the results."""
    refused = {place: why for found in reversed(fits) for place, why in found.refused.items()}
    reasons = pd.Series(sample.left_out | refused, name="Why", dtype=object)
    shown = spikes_report(sample.spikes, rule, "place")
    if reasons.empty:
        return shown
    frame = reasons.rename_axis("Place").to_frame()
    table = Table(name="left-out", frame=frame, caption="Places left out, and why", folded=True)
    return [
        *shown,
        f"The results leave out {count(len(frame), 'place')} ([[table-left-out]]).",
        table,
    ]
