"""Pictures of many results: their estimates with intervals, and a specification curve."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtri

from oneprice.core.errors import InputError, listing
from oneprice.core.many_tables import label
from oneprice.core.results import Result
from oneprice.core.words import heading, value_in_words
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height, split

if TYPE_CHECKING:
    from oneprice.core.many import Results

_PVALUE = "P-value"
_LEVEL = 0.05


def estimates(results: "Results", axes: Axes, term: str | None = None) -> Caption:
    """Draw a row for each result: its estimate and interval, or its p-value."""
    flat = results.flat()
    values, term = _values(flat, term)
    rows = np.arange(len(values))
    set_height(axes, min(0.9 + 0.22 * len(values), 14))
    axes.hlines(rows, values["low"], values["high"], color=style.BLUE, linewidth=1.2)
    axes.plot(values["estimate"], rows, "o", color=style.BLUE, markersize=4.5)
    axes.set_yticks(rows, [style.label(label(flat, key), 48) for key in values["key"]])
    axes.set(xlabel=term, ylim=(len(values) - 0.5, -0.5))
    axes.grid(axis="y")
    if term == _PVALUE:
        axes.axvline(_LEVEL, color=style.VERMILION, ls="--", lw=1, label="5% level")
        axes.set_xlim(left=0)
    return Caption(
        f"{results.method}: {_in_a_sentence(term)}",
        f"A dot for each of {len(values)} results, showing {_in_a_sentence(term)}.",
        _on_intervals(values),
    )


def curve(results: "Results", axes: Axes, term: str | None = None) -> Caption:
    """Draw the estimates in order of size, and beneath each the choices that gave it."""
    flat = results.flat()
    values, term = _values(flat, term)
    values = values.sort_values("estimate", ignore_index=True)
    keys = [key if len(flat.levels) > 1 else (key,) for key in values["key"]]
    in_order = [key if len(flat.levels) > 1 else (key,) for key in flat]
    choices = [
        (at, choice)
        for at in range(len(flat.levels))
        for choice in dict.fromkeys(key[at] for key in in_order)
    ]
    set_height(axes, min(2.8 + 0.2 * len(choices), 14))
    above, below = split(axes, 2, 1, sharex=True)[:, 0]
    above.get_gridspec().set_height_ratios([2.2, 0.2 * len(choices) + 0.1])
    above.vlines(values.index, values["low"], values["high"], color=style.SKY, linewidth=1.4)
    above.plot(values.index, values["estimate"], "o", color=style.BLUE, markersize=4)
    above.set_ylabel(term)
    if term == _PVALUE:
        above.axhline(_LEVEL, color=style.VERMILION, ls="--", lw=1, label="5% level")
        above.set_ylim(bottom=0)
    for row, (at, choice) in enumerate(choices):
        used = [position for position, key in enumerate(keys) if key[at] == choice]
        below.plot(used, [row] * len(used), "s", color=style.BLACK, markersize=3.5)
    names = [
        f"{heading(flat.levels[at])}: " * (len(flat.levels) > 1 or flat.levels[0] in _varied(flat))
        + value_in_words(choice)
        for at, choice in choices
    ]
    below.set_yticks(range(len(choices)), [style.label(name, 40) for name in names])
    below.set(xticks=[], ylim=(len(choices) - 0.5, -0.5), xlabel="Specifications, lowest first")
    below.grid(axis="y")
    return Caption(
        f"{results.method}: {_in_a_sentence(term)} under {len(values)} specifications",
        "A specification curve: the results in order of size, above the choices that gave each.",
        _on_intervals(values),
    )


def _varied(results: "Results") -> set[str]:
    return {name for changed in results.changes.values() for name in changed}


def _values(results: "Results", term: str | None) -> tuple[pd.DataFrame, str]:
    """Return each result's key, estimate and interval, and what is estimated."""
    fits = {key: one for key, one in results.items() if isinstance(one, Result)}
    if not fits:
        raise InputError(f"There is no result to draw. {results.conclusion}")
    tables = {key: fit._terms() for key, fit in fits.items()}
    terms = list(dict.fromkeys(name for table in tables.values() for name in table.index))
    rows = {key: fit._row() for key, fit in fits.items()}
    columns = list(dict.fromkeys(name for row in rows.values() for name in row))
    if term is None:
        # A test is read by its p-value, whatever its regression has.
        is_test = all(hasattr(fit, "rejects") for fit in fits.values())
        term = "pvalue" if is_test else next(iter([*terms, *columns]), "")
    if term in terms:
        found = {key: dict(table.loc[term]) for key, table in tables.items() if term in table.index}
    elif term in columns:
        found = {key: {"estimate": row[term]} for key, row in rows.items() if term in row}
    else:
        raise InputError(f"term={term!r}: these results have {listing([*terms, *columns], 12)}.")
    values = pd.DataFrame(found.values()).reindex(columns=["estimate", "std_error", "low", "high"])
    values = values.astype(float).replace([np.inf, -np.inf], np.nan)
    margin = ndtri(1 - _LEVEL / 2) * values["std_error"]
    values["low"] = values["low"].fillna(values["estimate"] - margin)
    values["high"] = values["high"].fillna(values["estimate"] + margin)
    return values.assign(key=pd.Series(list(found), dtype=object)), heading(term)


def _in_a_sentence(term: str) -> str:
    return term[:1].lower() + term[1:] if term[:1].isascii() else term


def _on_intervals(values: pd.DataFrame) -> str:
    return "The lines are confidence intervals." if values["low"].notna().any() else ""
