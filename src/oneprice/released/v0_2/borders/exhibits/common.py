"""The layout of regressions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from oneprice.borders import stacked
from oneprice.core.many import collect
from oneprice.report import Table
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.panel import Panel


def regression_table(
    panel: Panel, name: str, caption: str, fits: Mapping[Any, Any], *stubs: str, note: str = ""
) -> Table | None:
    """Lay out regressions one under another; None if there is none."""
    frame = stacked(replace(collect(fits), levels=stubs), caption=caption, note=note)
    return None if frame is None else Table.of(frame, **about(panel, name))
