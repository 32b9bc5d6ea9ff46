"""The tables that the results of this package make of themselves, as Beck (2003) lays them out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.pairs import MOST_GROUPS, SCALE
from oneprice.core import many_tables
from oneprice.core.errors import InputError
from oneprice.core.formats import MISSING, date_span, number, percent, period_name
from oneprice.core.frames import captioned, from_rows
from oneprice.core.many import Results, collect
from oneprice.core.words import heading

# The modules of the results import this one, so those are untyped here.

WIDEST = 1e6
ONE_CURRENCY, LOCAL = "In one currency", "In local currencies"

_IN_THOUSANDTHS = ("dispersion", "root", "corrected_root")
_ROLES = {"union": "The union", "placebo": "Placebo", "overlaps": "Overlaps"}
_TERMS = {
    "ln distance": "Log distance",
    "distance": "Distance, 1,000 km",
    "volatility": "Exchange-rate volatility",
}
_COLUMNS = {
    "coefficient": "Coefficient",
    "deviation": "S.d.",
    "white_error": "White s.e.",
    "dyadic_error": "Dyadic s.e.",
}


def thousandths(value: float, decimals: int = 1) -> str:
    """Format a dispersion, or a coefficient on it."""
    return number(SCALE * value, decimals)


def kilometres(width: float) -> str:
    """Format a border's width, which beyond a point says only that distance explains little."""
    if np.isinf(width):
        return "no limit"
    return "over a million" if width > WIDEST else number(width, 0)


def span_name(periods: Any) -> str:
    """Name a run of periods, by its years if it is whole years."""
    first, last = periods[0], periods[-1]
    is_dated = isinstance(first, pd.Period)
    if is_dated and (first - 1).year < first.year < last.year < (last + 1).year:
        return f"{first.year}–{last.year}"
    return date_span(periods)


def term_name(term: str) -> str:
    """Return a term's name for a table."""
    return _TERMS.get(term, term[0].upper() + term[1:])


def stacked(
    results: Mapping[Any, Any], *, name: str = "", caption: str = "", note: str = ""
) -> pd.DataFrame | None:
    """Lay the tables of several results one under another.

    Parameters
    ----------
    results : Results or mapping
        Of results that have a ``table()``, such as border regressions or `gap_tests`.
    name, caption, note : str, optional
        For a report that shows the table. The results' own note follows, and what was refused.

    Returns
    -------
    DataFrame or None
        None if there is no result, which a report passes over.
    """
    flat = (results if isinstance(results, Results) else collect(results)).flat()
    if not all(hasattr(result, "table") for result in flat.values()):
        raise InputError("These results have no table of their own. Use .table() on them all.")
    if not (tables := {key: result.table() for key, result in flat.items()}):
        return None
    frame = pd.concat(tables, names=list(map(heading, flat.levels)))
    widest = max(tables.values(), key=lambda table: table.shape[1])
    own = max((table.attrs["note"] for table in tables.values()), key=len)
    about = name or widest.attrs["name"], caption or widest.attrs["caption"]
    notes = " ".join([note, own, *many_tables.refusals(flat)])
    order = [*widest.columns, *(column for column in frame if column not in widest)]
    table = captioned(frame[order], *about, notes, {})
    for one in tables.values():
        table.attrs["formats"] |= one.attrs["formats"]
    return table


def scale_of(fit: Any, term: str) -> int:
    """Return what a table multiplies a term's coefficient by."""
    return SCALE if fit.response in _IN_THOUSANDTHS and term != "volatility" else 1


def scaled_terms(fit: Any, *, tested: bool = True) -> pd.DataFrame:
    """Return a regression's coefficients in thousandths, those of borders averaged by bloc."""
    frame = fit.to_frame(fit.terms[: len(fit.terms) - len(fit.blocs)], tested=tested)
    frame = pd.concat([frame, fit.by_bloc(tested=tested)]) if len(fit.blocs) else frame
    scale = [scale_of(fit, term) for term in frame.index]
    return frame.assign(**{name: scale * frame[name] for name in _COLUMNS if name in frame})


def regression(fit: Any) -> pd.DataFrame:
    """Tabulate a regression with both kinds of error."""
    rows, summary = {}, {"Adj. R²": fit.adjusted_r2, "Pairs": fit.nobs}
    for term, found in scaled_terms(fit).to_dict("index").items():
        if found.get("identified") == 0:
            continue
        row = {title: found[name] for name, title in _COLUMNS.items() if name in found}
        if np.isnan(row["Coefficient"]):
            row["Coefficient"] = "not identified"
        rows[term_name(term)] = row | {"p": found["pvalue"], **summary}
        summary = dict.fromkeys(summary, "")
    notes = {
        "Each border has its own dummy; a bloc's figure is the mean of those identified.": len(
            fit.blocs
        ),
        "Times 1,000, except the coefficient of exchange-rate volatility.": scale_of(fit, "") > 1,
        "Every place has a dummy. Dyadic errors allow for the places that pairs share, and p for "
        "the noise in both errors.": True,
    }
    return captioned(
        from_rows(rows, "Term").dropna(axis=1, how="all"),
        "regression",
        f"Regression of {heading(fit.response).lower()} on distance and borders",
        " ".join(note for note, applies in notes.items() if applies),
        {"p": "p", "Adj. R²": 3, "Pairs": 0},
    )


def widths(fit: Any, confidence: float) -> pd.DataFrame:
    """Tabulate the width of the border, or of each bloc's, in both forms."""
    borders = fit.bloc_coefficients.filter([*fit.blocs.unique(), "border"]).dropna()
    rows, interval = {}, f"{percent(confidence)} interval"
    for border in borders.nsmallest(MOST_GROUPS).index:
        for form in ("engel-rogers", "parsley-wei"):
            white, dyadic = (
                fit.width(border, form=form, errors=errors, confidence=confidence)
                for errors in ("white", "dyadic")
            )
            rows[term_name(border), form.title()] = {
                "Width, km": kilometres(white.estimate),
                f"{interval}, White": _interval(white),
                f"{interval}, dyadic": _interval(dyadic),
            }
    if not rows:
        raise InputError("This regression identifies no border, so there is no width.")
    return captioned(
        from_rows(rows, "Border", "Form"),
        "widths",
        "The distance that adds as much dispersion as the border",
        "Engel-Rogers is exp(border / distance coefficient); Parsley-Wei is that less one, times "
        "the mean distance across borders. Intervals are Fieller's.",
        {},
    )


def _interval(width: Any) -> str | None:
    low, high = kilometres(width.low), kilometres(width.high)
    if MISSING in (low, high):
        return None
    return low if width.low > WIDEST else f"{low} to {high}"


def union(result: Any) -> pd.DataFrame:
    """Tabulate dispersion across borders before and after a union, and the differences."""
    borders, inside = result.borders, result.borders["union"]
    own = borders.loc[inside, "blocs"].drop_duplicates().tolist()
    others = borders.loc[~inside, "blocs"].drop_duplicates().sort_values().tolist()
    name = own[0] if len(own) == 1 and own[0] not in others else "Union"
    picks = {f"{name} borders": inside, "Controls": ~inside}
    if 1 < len(others) <= MOST_GROUPS:
        picks |= {f"of which {bloc}": ~inside & (borders["blocs"] == bloc) for bloc in others}
    rows: dict[str, list] = {}
    for group, mask in picks.items():
        before, after = (SCALE * borders.loc[mask, when] for when in ("before", "after"))
        growth = (after / before).pow(1 / mask.sum()).prod() - 1
        rows[group] = [
            int(mask.sum()),
            before.mean(),
            after.mean(),
            (after - before).mean(),
            growth,
        ]
    rows["Difference in differences"] = ["", "", "", SCALE * result.effect, result.proportion]
    for over in ("dates", "countries"):
        absolute, logs = result.estimates.xs(over, level="over")[["low", "high"]].to_numpy()
        if not np.isnan(absolute).any():
            ends = (thousandths(end, 2) for end in absolute), map(percent, np.expm1(logs))
            label = f"{percent(result.confidence)} interval over {over}"
            rows[label] = ["", "", "", *map(" to ".join, ends)]
    spans = list(map(span_name, result.periods))
    spans = spans if spans[0] != spans[1] else ["Before", "After"]
    return captioned(
        from_rows(rows, "Between").set_axis(["Borders", *spans, "Change", "In proportion"], axis=1),
        "union",
        "Dispersion across borders, before and after the union began",
        "Times 1,000, on the pairs that both periods have. Each border counts once, and "
        "proportions are geometric means. The interval over dates asks whether these borders "
        "changed by more than chance; that over countries, whether other countries would have "
        f"shown the same. {' '.join(result.notes)}",
        {"Borders": 0, "In proportion": "%"},
    )


def union_dates(timing: Any) -> pd.DataFrame:
    """Tabulate a union's effect as if it had begun at each of several dates."""
    rows: dict[str, dict] = {}
    for at, step in timing.steps.iterrows():
        row = rows[period_name(at)] = {
            ("", "Role"): _ROLES[step["role"]],
            ("", "Periods"): span_name([step["first"], step["last"]]),
        }
        for title, kind in ((ONE_CURRENCY, ""), (LOCAL, "local_")):
            if f"{kind}effect" in step:
                row[title, "Effect"] = np.expm1(step[f"{kind}effect"])
                row[title, "p"] = step[f"{kind}pvalue"]
    return captioned(
        from_rows(rows, "Date"),
        "union-dates",
        "The union's effect, had it begun at other dates",
        "The change across the union's borders against that across the others, in proportion. A "
        "placebo's periods lie on one side of the union's start, so it should show nothing.",
        {"Effect": "%", "p": "p"},
    )
