"""The figures of several markets or routes at once."""

from oneprice.report import Figure, plot_each
from oneprice.report.plots.threshold import pair_label
from oneprice.studies.band_tar.analysis import Routes

_PANELS = {
    "margin": ("margins", "Each route's margin and its fitted band"),
    "adjustment": ("adjustment", "The change in each margin against its previous value"),
    "profile": ("profiles", "How well each threshold fits, against the best"),
}


def each_route(routes: Routes, kind: str) -> Figure | None:
    """Draw one of a Band-TAR's pictures for every route."""
    if kind == "profile" and routes.model.profile.empty:
        return None
    name, caption = _PANELS[kind]
    fits: dict = {pair_label(route.pair, 44): route.fit for route in routes.values()}
    drawn = plot_each(fits, kind=kind, columns=2, row_height=1.7)
    return Figure.of(drawn, name=name, caption=f"{caption}, in {routes.money}")
