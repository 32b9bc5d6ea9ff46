"""The tables of regressions on distance and borders."""

from collections.abc import Mapping

import pandas as pd

from oneprice.borders.regression_results import BORDER, LN_DISTANCE, BorderRegression, Width
from oneprice.core.formats import MISSING
from oneprice.report.exhibits import Table
from oneprice.studies.borders import estimates, shown
from oneprice.studies.borders.estimates import POOLED, VARIANTS, Variant, chosen
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import (
    ERRORS,
    FORMATS,
    SCALE,
    UNFOLDED_ROWS,
    WIDEST,
    about,
    kilometres,
)

_BY_BLOC = "Each border has its own dummy; a bloc's row is the mean of those identified."


def stacked(results: Mapping[int, BorderRegression]) -> pd.DataFrame:
    """Lay out numbered specifications one under another."""
    frames = {f"({n})": shown.coefficient_rows(r.to_frame(), r) for n, r in results.items()}
    return pd.concat(frames, names=["Specification"])


def _variants(panel: Panel, others: bool) -> list[Variant]:
    return [v for v in VARIANTS if v != chosen(panel)] if others else [chosen(panel)]


def _joined(frames: Mapping[Variant, pd.DataFrame], others: bool) -> pd.DataFrame:
    frame = pd.concat({str(variant): part for variant, part in frames.items()}, names=["Measure"])
    return frame if others else frame.droplevel(0)


def aggregate(panel: Panel, others: bool = False) -> Table | None:
    """Tabulate specifications 1 to 4: the paper's table 4, or the tops of 10, 12 and D."""
    results = {variant: estimates.aggregate(panel, variant) for variant in _variants(panel, others)}
    if not all(results.values()):
        return None
    return Table(
        **about(panel, "regressions" + "-varied" * others),
        frame=_joined({variant: stacked(fits) for variant, fits in results.items()}, others),
        caption=f"Regressions of dispersion, {panel.whole}" + ", by other measures" * others,
        note=ERRORS,
        formats=FORMATS,
        decimals=2,
        folded=others,
    )


def _bloc_rows(result: BorderRegression) -> pd.DataFrame:
    frame = shown.terms(result)
    unknown = frame["identified"] == 0
    rows = shown.coefficient_rows(frame[~unknown], result)
    counted = frame.loc[~unknown, ["identified", "borders"]].to_numpy()
    rows.insert(0, "Borders", ["" if pd.isna(n) else f"{k:.0f} of {n:.0f}" for k, n in counted])
    rows.insert(
        2, "S.d.", (SCALE * frame.loc[~unknown, "deviation"]).astype(object).fillna("").tolist()
    )
    if unknown.any():
        total = f"{frame.loc[unknown, 'borders'].sum():.0f}"
        rows.loc[shown.NOT_IDENTIFIED.capitalize()] = [total, *[""] * 7]
    return rows


def by_bloc(panel: Panel, others: bool = False) -> Table | None:
    """Tabulate border effects by period: tables 5 and 7, or the rest of 10, 12 and D."""
    good, frames = next(iter(panel.goods)), {}
    for variant in _variants(panel, others):
        spans = (panel.whole, *panel.subperiods)
        results = {str(span): estimates.by_border(panel, span, good, variant) for span in spans}
        if rows := {span: _bloc_rows(result) for span, result in results.items() if result}:
            frames[variant] = pd.concat(rows, names=["Period"])
    if not frames:
        return None
    frame = _joined(frames, others)
    return Table(
        **about(panel, "blocs" + "-varied" * others),
        frame=frame,
        caption="Border effects by bloc and period" + ", by other measures" * others,
        note=f"{_BY_BLOC} S.d. is across those borders. {ERRORS}",
        formats=FORMATS,
        decimals=2,
        folded=others or len(frame) > UNFOLDED_ROWS,
    )


def _by_period_and_good(panel: Panel, variant: Variant) -> dict[tuple[str, str], BorderRegression]:
    keys = [(span, good) for span in estimates.category_spans(panel) for good in panel.goods]
    results = {(str(s), good): estimates.by_border(panel, s, good, variant) for s, good in keys}
    return {key: result for key, result in results.items() if result}


def by_good(panel: Panel, others: bool = False) -> Table | None:
    """Tabulate border effects by good and period: tables 6, 8 and 9, or 11, 13 and E."""
    frames = {}
    for variant in _variants(panel, others) if len(panel.goods) > 1 else []:
        rows = {
            key: {**(SCALE * shown.terms(fit)["coefficient"]), "Adj. R²": fit.adjusted_r2}
            for key, fit in _by_period_and_good(panel, variant).items()
            if key[1] != next(iter(panel.goods))
        }
        if rows:
            frame = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows))
            parts = {span: part.droplevel(0) for span, part in frame.groupby(level=0, sort=False)}
            means = {s: pd.concat([p, p.mean().to_frame("Mean").T]) for s, p in parts.items()}
            frames[variant] = pd.concat(means, names=["Period", "Good"])
    if not frames:
        return None
    return Table(
        **about(panel, "goods" + "-varied" * others),
        frame=_joined(frames, others).rename(columns=shown.heading),
        caption="Distance and border effects by kind of good" + ", by other measures" * others,
        note=f"Times 1,000. {_BY_BLOC}",
        formats=FORMATS,
        decimals=2,
        folded=True,
    )


def each_border(panel: Panel) -> Table | None:
    """Tabulate every border's effect by good and period, if there are several: tables A to C."""
    results = _by_period_and_good(panel, chosen(panel))
    columns = {key: SCALE * fit.coefficients.dropna() for key, fit in results.items()}
    if max(map(len, columns.values()), default=0) <= 2:
        return None
    frame = pd.concat(columns, names=["Period", "Good", "Term"])
    wide = {
        span: part.droplevel(0).unstack(0, sort=False)
        for span, part in frame.groupby(level=0, sort=False)
    }
    return Table(
        **about(panel, "borders"),
        frame=pd.concat(wide, names=["Period"]),
        caption="The effect of each border that is identified",
        note="Times 1,000. A dash is a border without data for that good, or not identified.",
        decimals=2,
        folded=True,
    )


def cities(panel: Panel) -> Table:
    """Tabulate each good's distance and border effects in two countries, then the pooled ones."""
    rows = {}
    for good in (*panel.goods, POOLED):
        if result := estimates.by_border(panel, panel.whole, good, chosen(panel)):
            frame = shown.terms(result).rename(index={result.blocs.iloc[0]: BORDER})
            cells = shown.coefficient_rows(frame, result).iloc[:, :3].stack()
            rows[good] = {**cells, ("", "Adj. R²"): result.adjusted_r2, ("", "Pairs"): result.nobs}
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Good"))
    return Table(
        **about(panel, "goods"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1),
        caption=f"Distance and the border in Engel and Rogers's cities, {panel.whole}",
        note=f"Times 1,000. Pairs need {panel.least} changes. Every city has a dummy, and in the "
        "pooled regression every good. A dash is a dyadic variance that came out negative.",
        formats=FORMATS,
        decimals=2,
    )


def _interval(width: Width) -> str | None:
    low, high = kilometres(width.low), kilometres(width.high)
    if MISSING in (low, high):
        return None
    return low if width.low > WIDEST else f"{low} to {high}"


def widths(panel: Panel, good: str = "") -> Table | None:
    """Tabulate the width of each bloc's border in the last period, in both forms."""
    span = panel.subperiods[-1] if panel.simulated else panel.whole
    result = estimates.by_border(panel, span, good or next(iter(panel.goods)), chosen(panel))
    if result is None or LN_DISTANCE not in result.terms:
        return None
    rows = {}
    for bloc in result.by_bloc()["coefficient"].dropna().nsmallest(estimates.MOST_GROUPS).index:
        for form in ("engel-rogers", "parsley-wei"):
            white, dyadic = (result.width(bloc, form=form, errors=e) for e in ("white", "dyadic"))
            rows[bloc, form.title()] = [
                kilometres(white.estimate),
                *map(_interval, (white, dyadic)),
            ]
    frame = pd.DataFrame(rows.values(), list(rows), ["Width, km", "White", "Dyadic"])
    if (frame["Width, km"] == MISSING).all():
        return None
    return Table(
        **about(panel, "widths"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(rows, names=["Border", "Form"])).rename(
            columns=lambda name: name if "km" in name else f"95% interval, {name}"
        ),
        caption=f"The distance that adds as much dispersion as the border, {span}"
        + ", pooled over goods" * (good == POOLED),
        note="Engel-Rogers is exp(border / distance coefficient); Parsley-Wei is that less one, "
        "times the mean distance across borders. Intervals are Fieller's, with either error. "
        "Over a million kilometres, a width says only that distance explains little.",
        folded=len(frame) > 4,
    )


def sides(panel: Panel, good: str = "") -> Table | None:
    """Tabulate each border as seen from either side."""
    frame = estimates.sides(panel, good)
    if frame.empty:
        return None
    columns = {
        (title, heading): SCALE * frame[name + suffix]
        for name, title in (
            ("from_first", "Against the first's pairs"),
            ("from_second", "Against the second's pairs"),
            ("difference", "Second less first"),
        )
        for suffix, heading in (("", "Effect"), ("_error", "s.e."))
    }
    return Table(
        **about(panel, "sides"),
        frame=pd.DataFrame(columns).rename_axis("Border"),
        caption="Each border against the dispersion inside each of its countries",
        note="Times 1,000, at equal distance, with dyadic errors. The last columns compare the two "
        "countries' own pairs (Gorodnichenko and Tesar 2009).",
        decimals=2,
        folded=len(frame) > 6,
    )
