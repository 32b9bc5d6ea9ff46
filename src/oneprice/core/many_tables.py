"""The tables of many results: a row for each, or a column for each as in a paper."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from oneprice.core import formats
from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.multiple_tests import Adjustment, adjusted
from oneprice.core.results import Result
from oneprice.core.summary import TidyFrame
from oneprice.core.words import heading, value_in_words

# In each function, `results` is a `many.Results`, which imports this module.

_ABSENT = object()
_ADJUSTED_BY = {
    "fdr": "P-values are adjusted for their number by Benjamini and Hochberg's rule.",
    "holm": "P-values are adjusted for their number by Holm's rule.",
}


def label(results: Any, key: Any) -> str:
    """Name one of some results in words."""
    parts = key if len(results.levels) > 1 else (key,)
    changed = results.changes.get(key, {})
    return ", ".join(
        f"{heading(level)}: {value_in_words(part)}"
        if level in changed and level not in ("sample", "data")
        else formats.period_name(part)
        for level, part in zip(results.levels, parts, strict=True)
        if part != ""
    )


def refusals(results: Any) -> list[str]:
    """Say what was refused, with each reason once."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in results.refused.items():
        by_reason.setdefault(reason, []).append(label(results, key))
    said = [f"Not run ({listing(names, 3)}): {reason}" for reason, names in by_reason.items()]
    if len(said) <= 5:
        return said
    more = sum(len(names) for names in list(by_reason.values())[4:])
    return [*said[:4], f"{more} more were refused."]


def rows(results: Any, columns: Iterable[str] | None, adjust: Adjustment | None) -> pd.DataFrame:
    """Return a row for each result, with the columns that are asked for or else its own."""
    own = [_row(result) for result in results.values()]
    if columns is not None:
        wanted = [columns] if isinstance(columns, str) else list(columns)
        wanted += ["pvalue"] if adjust and "pvalue" not in wanted else []
        own = _chosen(own, list(results.values()), wanted)
    frame = pd.DataFrame(own, index=_index(results))
    frame.attrs["formats"] = _formats(results.values())
    if adjust not in (None, "none") and len(frame):
        check_choice("adjust", adjust, _ADJUSTED_BY)
        if "pvalue" not in frame:
            raise InputError("These results have no p-value to adjust.")
        pvalues = adjusted(frame["pvalue"].reset_index(drop=True), adjust)
        frame.insert(frame.columns.get_loc("pvalue") + 1, "pvalue_adjusted", pvalues.to_numpy())
        frame.attrs["note"] = _ADJUSTED_BY[adjust]
    return frame


def widened(frame: pd.DataFrame) -> pd.DataFrame:
    """Move the first level of a table's rows above its columns."""
    if frame.index.nlevels < 2 or frame.empty:
        return frame
    groups = readable(frame).groupby(level=0, sort=False)
    wide = pd.concat({key: part.droplevel(0) for key, part in groups}, axis=1, sort=False)
    wide.attrs = frame.attrs
    return wide


def _formats(results: Iterable[Any]) -> dict[str, Any]:
    """Return the results' own formats, with the most decimals that any of them needs."""
    found: dict[str, Any] = {}
    for result in results:
        for name, one in result._formats().items() if isinstance(result, Result) else ():
            before = found.get(name, one)
            found[name] = max(before, one) if type(before) is type(one) else before
    return found


def _row(result: Any) -> dict[str, Any]:
    if isinstance(result, Result):
        return result._row()
    if isinstance(result, pd.DataFrame) and len(result) == 1:
        return dict(result.iloc[0])
    return dict(result) if isinstance(result, dict | pd.Series) else {"value": result}


def _chosen(own: list[dict[str, Any]], results: list[Any], wanted: list[str]) -> list[Any]:
    def value(row: dict[str, Any], result: Any, name: str) -> Any:
        if name in row:
            return row[name]
        found = getattr(result, name, _ABSENT)
        if found is _ABSENT and getattr(result, "call", None):
            return result.arguments.get(name, _ABSENT)
        return found

    wanted = [*wanted, "pvalue_bound"] if "pvalue" in wanted else wanted
    own = [
        (result._further() if isinstance(result, Result) else {}) | row
        for row, result in zip(own, results, strict=True)
    ]
    chosen: list[dict[str, Any]] = [{} for _ in own]
    for name in wanted:
        for new, row, result in zip(chosen, own, results, strict=True):
            found = row.get(name, _ABSENT) if name == "pvalue_bound" else value(row, result, name)
            new |= {} if found is _ABSENT else {name: found}
        if own and name != "pvalue_bound" and not any(name in row for row in chosen):
            meant = nearest(name, {column for row in own for column in row})
            raise InputError(f"These results have no '{name}'. Did you mean '{meant}'?")
    return chosen


def _index(results: Any) -> pd.Index:
    keys, names = list(results), list(results.levels)
    if len(names) == 1:
        return pd.Index(keys, name=names[0], tupleize_cols=False)
    parts = [pd.Index([key[at] for key in keys], tupleize_cols=False) for at in range(len(names))]
    # By codes, since pandas would sort a level, which may mix numbers and words.
    levels = [part.unique() for part in parts]
    codes = [level.get_indexer(part) for level, part in zip(levels, parts, strict=True)]
    return pd.MultiIndex(levels=levels, codes=codes, names=names)


def columns(results: Any, terms: Iterable[str] | None, decimals: int) -> tuple[pd.DataFrame, str]:
    """Return a column of text for each result, and a sentence on how to read it."""
    fits = {label(results, key): one for key, one in results.items() if isinstance(one, Result)}
    estimates = {name: fit._terms() for name, fit in fits.items()}
    found = list(dict.fromkeys(term for frame in estimates.values() for term in frame.index))
    wanted = found if terms is None else list(terms)
    for term in wanted:
        if term not in found:
            raise InputError(f"No result has the term '{term}'. They have {listing(found, 12)}.")
    lines: list[tuple[str, list[str]]] = []
    for term in wanted:
        cells = [_estimate(frame, term, decimals) for frame in estimates.values()]
        lines += [(str(term), [above for above, _ in cells])]
        lines += [("", [below for _, below in cells])] if any(b for _, b in cells) else []
    for name in ("statistic", "pvalue", "lags", "adjusted_r2", "nobs"):
        values = [fit._row().get(name) for fit in fits.values()]
        if any(value is not None for value in values):
            texts = [_fact(name, fit._row(), decimals) for fit in fits.values()]
            lines.append(("N" if name == "nobs" else heading(name), texts))
    frame = pd.DataFrame(
        [cells for _, cells in lines],
        index=pd.Index([name for name, _ in lines], name=" "),
        columns=list(fits),
    )
    beneath = {cell[:1] for name, cells in lines if not name for cell in cells}
    legend = {
        "(": "Standard errors are in parentheses.",
        "[": "Confidence intervals are in brackets.",
    }
    frame.attrs["series"] = tuple(fits)
    return frame, " ".join(words for mark, words in legend.items() if mark in beneath)


def _estimate(frame: pd.DataFrame, term: str, decimals: int) -> tuple[str, str]:
    if term not in frame.index:
        return "", ""
    row = frame.loc[term]
    estimate, error, low, high = (
        float(row.get(name, math.nan)) for name in ("estimate", "std_error", "low", "high")
    )
    below = ""
    if not math.isnan(error):
        below = f"({formats.number(error, decimals)})"
    elif not math.isnan(low):
        below = f"[{formats.number(low, decimals)}, {formats.number(high, decimals)}]"
    return formats.number(estimate, decimals), below


def _fact(name: str, row: dict[str, Any], decimals: int) -> str:
    if (value := row.get(name)) is None:
        return ""
    if name == "pvalue":
        return formats.pvalue(value, row.get("pvalue_bound"))
    return formats.number(value, decimals if name in ("statistic", "adjusted_r2") else 0)


def described(
    frame: pd.DataFrame, results: Any, caption: str, name: str, note: str
) -> pd.DataFrame:
    """Return a table that carries what a report prints around it."""
    table = TidyFrame(frame)
    notes = [note, frame.attrs.get("note", ""), *refusals(results.flat())]
    varied = [heading(level).lower() for level in results.levels if results.changes]
    usual = f"{results.method}, by {listing(varied)}" if varied else results.method
    table.attrs = frame.attrs | {
        "caption": caption or usual,
        "name": name,
        "note": " ".join(filter(None, notes)),
        "varied": tuple({name for one in results.flat().changes.values() for name in one}),
    }
    return table


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with its p-values as text, where some are only bounds."""
    if "pvalue_bound" not in table or "pvalue" not in table:
        return table
    bounds = table["pvalue_bound"].fillna("")
    texts = [formats.pvalue(*pair) for pair in zip(table["pvalue"], bounds, strict=True)]
    return table.assign(pvalue=texts).drop(columns="pvalue_bound")
