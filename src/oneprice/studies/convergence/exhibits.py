"""The exhibits that need more than a result's own table or plot."""

from collections.abc import Mapping

import pandas as pd

from oneprice.convergence import Classification, Clubs
from oneprice.convergence.steps import STATES
from oneprice.core.errors import listing
from oneprice.moved import retired_names
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.convergence.conclusions import ClubFinding
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.sample import screening_report

__all__ = ["clubs", "pattern", "screening", "trajectories"]

_A_PAGE, _MOST_PAGES = 84, 3


def screening(sample: Sample) -> list[str | Table]:
    """Say what looks like an error in the prices, and what was left out."""
    return screening_report(sample.spikes, sample.params.spikes, sample.left_out, sample.noun)


def pattern(result: Classification, sample: Sample) -> Figure:
    """Show each market's state: on a map, as the paper's figure 2, if there are outlines."""
    if sample.outlines is None:
        caption = f"Where each {sample.noun} began and ended, against {sample.benchmark}"
        return Figure.of(result.plot(), name="pattern", caption=caption)
    figure = Figure.of(
        result.plot(kind="map", outlines=sample.outlines),
        name="pattern",
        caption=f"Each {sample.noun}'s price against {sample.benchmark}",
    )
    figure.note += " Outlines: Natural Earth; the border of Karelia and Murmansk is approximate."
    return figure


def trajectories(result: Classification) -> list[Figure]:
    """Show each gap with its fitted path, sorted by state, on up to three pages."""
    states = result.states.dropna()
    names = sorted(states.index, key=lambda name: STATES.index(states[name]))
    figures = []
    for at in range(0, min(len(names), _A_PAGE * _MOST_PAGES), _A_PAGE):
        page = names[at : at + _A_PAGE]
        figures.append(figure := Figure.of(result.plot(kind="trajectories", regions=page)))
        if len(page) < len(names):
            figure.name += f"-{len(figures)}" if at else ""
            figure.caption += f", {at + 1} to {at + len(page)} of {len(names):,}"
    return figures


def clubs(spans: Mapping[str, Clubs], found: ClubFinding, sample: Sample) -> Table | None:
    """Show the clubs of each span."""
    frames = {span: each.to_frame() for span, each in spans.items() if each.clubs}
    if not frames or found.groupings[0] == "one price":
        return None
    frame, first = pd.concat(frames, names=["Span", "Club"]), next(iter(spans.values()))
    frame.loc[frame["regions"] == first.paths.shape[1], "members"] = "All"
    headings = [f"{sample.noun.capitalize()}s", "Slope b", "s.e.", "t", "Members"]
    outside = f"In no club: {listing(first.divergent, 20)}. " if first.divergent else ""
    return Table(
        name="clubs",
        frame=frame.set_axis(headings, axis=1),
        caption="Convergence clubs, after merging, with the log t test of each",
        note=f"{outside}A club asks only for a spread that narrows as a whole, however slowly, "
        "which is far less than each price reaching parity.",
        formats={"t": 2},
        folded=True,
    )


__getattr__ = retired_names(__name__)
