"""The map that a reader can explore: its data, and the scripts that a report then carries."""

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from oneprice.core import formats
from oneprice.core.date_labels import read_dates
from oneprice.core.files import write_text
from oneprice.core.half_lives import period_unit
from oneprice.report.plots.outlines import BORDERS_NOTE, Frame, outlines
from oneprice.report.plots.places_map import BORDER, COAST, LAND, SEA, located, points_of

Layer = tuple[pd.DataFrame, pd.DataFrame | None, Sequence[Sequence[Hashable]] | None]

_WIDTH = 1000
# With more, a report could be too large for an e-mail. Later goods then go without their prices.
_MOST_CELLS = 600_000


def explorer_html(coordinates: pd.DataFrame, layers: Mapping[str, Layer], label: str = "") -> str:
    """Return an element that holds the map's data, and stays hidden until a script draws it."""
    places = pd.Index(list(dict.fromkeys(p for ties, *_ in layers.values() for p in ties.index)))
    points = points_of(located(coordinates, places))
    frame = Frame.around(points["x"], points["y"], (1.1, 1.8))
    at = dict(zip(points.index, _on_page(points.to_numpy(), frame).tolist(), strict=True))
    shapes, cells, drawn = outlines(frame), 0, []
    for name, (ties, prices, markets) in layers.items():
        cells += 0 if prices is None else prices.size
        drawn.append({"name": str(name), **_layer(ties, prices, markets, cells <= _MOST_CELLS)})
    data = {
        "label": label,
        "note": BORDERS_NOTE,
        "shape": frame.shape,
        "sea": SEA,
        "ground": [
            {"path": _path(shapes.land, frame, "Z"), "fill": LAND, "stroke": COAST},
            {"path": _path(shapes.lakes, frame, "Z"), "fill": SEA, "stroke": COAST},
            {"path": _path(shapes.islands, frame, "Z"), "fill": LAND, "stroke": COAST},
            {"path": _path(shapes.borders, frame, ""), "fill": None, "stroke": BORDER},
        ],
        "points": [[str(place), *point] for place, point in at.items()],
        "layers": drawn,
    }
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    # Two brackets would be read as a reference to an exhibit.
    text = escape(text).replace("[[", "[&#91;")
    return f'<div class="explorer" hidden data-map="{text}"></div>'


def _on_page(degrees: np.ndarray, frame: Frame) -> np.ndarray:
    x = (degrees[:, 0] - frame.west) / (frame.east - frame.west)
    y = (frame.north - degrees[:, 1]) / (frame.north - frame.south) / frame.shape
    return (np.column_stack([x, y]) * _WIDTH).round(1)


def _path(lines: list[np.ndarray], frame: Frame, ending: str) -> str:
    drawn = ("L".join(f"{x:g},{y:g}" for x, y in _on_page(line, frame)) for line in lines)
    return "".join(f"M{line}{ending}" for line in drawn)


def _layer(ties: pd.DataFrame, prices: pd.DataFrame | None, markets: Any, has_room: bool) -> Any:
    unit = "period" if prices is None else period_unit(prices.index)
    places = [
        {"name": str(place), "tie": _number(row["tie"]), "facts": _facts(row, unit)}
        for place, row in ties.iterrows()
    ]
    layer = {"places": places, "markets": [list(map(str, one)) for one in markets or ()]}
    if prices is None or (dated := read_dates(prices.index)) is None:
        return layer
    if not has_room:
        return layer | {"remark": "The prices of this good are left out, to keep the file small."}
    series = [[str(place), list(map(_number, values))] for place, values in prices.items()]
    return layer | {"dates": list(dated.dates.strftime("%Y-%m-%d")), "prices": series}


def _number(value: float) -> float | int | None:
    if pd.isna(value) or not math.isfinite(value):
        return None
    rounded = float(f"{value:.4g}")
    return int(rounded) if rounded.is_integer() else rounded


def _facts(row: pd.Series, unit: str) -> list[str]:
    """Word what is known of a place."""
    known = {name: value for name, value in row.items() if pd.notna(value)}
    facts = [f"Tie {formats.number(known['tie'], 2)}" if "tie" in known else "No estimate of a tie"]
    if {"tie_low", "tie_high"} <= known.keys():
        low, high = (formats.number(known[end], 2) for end in ("tie_low", "tie_high"))
        facts[0] += f" ({low} to {high})"
    if "standing" in known:
        facts.append(str(known["standing"]))
    if "premium" in known:
        side = "dearer" if known["premium"] > 0 else "cheaper"
        size = formats.percent(abs(math.expm1(known["premium"])))
        facts.append(f"{size} {side} than the median place")
    if "spread" in known:
        facts.append(f"typical gap {formats.percent(known['spread'])}")
    if math.isfinite(known.get("half_life", math.inf)):
        facts.append(f"half of a gap goes in {formats.number(known['half_life'], 1)} {unit}s")
    return facts


def explorer_script() -> str:
    """Return Vega, Vega-Lite and the script that draws the map with them."""
    own = (Path(__file__).with_name("templates") / "explorer.js").read_text(encoding="utf-8")
    # Putting the libraries together takes seconds, so they are kept.
    folder = user_cache_path("oneprice", appauthor=False)
    kept = folder / f"vega-{version('vl-convert-python')}.js"
    try:
        libraries = kept.read_text(encoding="utf-8")
    except OSError:
        from vl_convert import javascript_bundle

        libraries = javascript_bundle("window.vegaEmbed = vegaEmbed;")
        with suppress(OSError):
            write_text(kept, libraries)
    credit = "/* Vega, Vega-Lite and Vega-Embed: University of Washington, BSD 3-clause licence. */"
    return f"{credit}\n(() => {{{libraries}\n}})();\n{own}"
