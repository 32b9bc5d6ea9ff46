"""What each section of the report shows, made from the results."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.formats import count, date_span, percent
from oneprice.core.many import Results
from oneprice.report import Figure, Table, plot_each
from oneprice.studies.frames import titled
from oneprice.studies.sample import Spikes, spikes_report
from oneprice.studies.transmission import conclusions, exhibits, wording
from oneprice.studies.transmission.checks import LongRun
from oneprice.studies.transmission.conclusions import Placebo
from oneprice.studies.transmission.sample import Sample
from oneprice.transmission import PassThrough, WatchList

__all__ = ["checks", "conclusion", "data", "long_run", "shock", "two_speeds", "watch_table"]

_MOST_PANELS, _MOST_ROWS = 6, 20


def data(fit: PassThrough, watch: WatchList, chosen: Sample, rule: Spikes) -> list[Any]:
    """Describe the sample and its source, and draw them."""
    scale = "in levels, so pass-through is cent for cent when it is complete."
    if fit.logs:
        scale = "in logs, so pass-through is the percentage move per percent at the source."
    levels = np.exp(fit.prices) if fit.logs else fit.prices
    return [
        f"The study sets {count(len(fit.share), 'place')} against {wording.short(fit.source)}, "
        f"{fit.unit} by {fit.unit} from {date_span(fit.periods)}. Prices are {scale}",
        wording.source(fit, watch, chosen.source),
        exhibits.price_lines(levels.iloc[:, :-1], levels.iloc[:, -1], fit.logs),
        *spikes_report(chosen.spikes, rule, "place"),
    ]


def _has_map(fit: PassThrough, chosen: Sample) -> bool:
    if chosen.coordinates is None:
        return False
    located = chosen.coordinates.reindex(fit.share.index).notna().all(axis=1)
    return bool(located.sum() >= max(len(located) / 2, 2))


def shock(fit: PassThrough, size: float, chosen: Sample) -> list[Any]:
    """Tabulate each place's rise after a shock, and draw it: on a map, if there are coordinates."""
    note = f"In brackets, {percent(fit.confidence)} intervals."
    if len(fit.share) > 1:
        note += " The fewer prices a place has, the more its estimate rests on the other places."
    if not fit.logs:
        note += " The percentages start from the last prices in the sample."
    caption = f"How each price changes after a lasting {wording.move(size)} in {fit.source}"
    table = Table(
        name="shock", frame=fit.table(size), caption=caption, note=" ".join([note, *fit.notes])
    )
    caption = "The share of a lasting move that has arrived, place by place"
    shares = Table(name="shares", frame=fit.table(), caption=caption, folded=True)
    tables = [table, shares]
    if len(table.frame) > _MOST_ROWS:
        table.folded, half = True, _MOST_ROWS // 2
        ends = Table(
            name="shock-ends",
            frame=pd.concat([table.frame.head(half), table.frame.tail(half)]),
            caption=f"The {half} places that a {wording.move(size)} moves most, and least",
            note=f"The appendix has all {len(table.frame)}.",
        )
        tables.insert(0, ends)
    if _has_map(fit, chosen):
        return [*tables, fit.plot(kind="map", coordinates=chosen.coordinates, shock=size)]
    return [*tables, Figure.of(fit.plot(kind="places", shock=size), name="ranking", folded=True)]


def watch_table(watch: WatchList) -> Table:
    """Tabulate each place's gain, and whether it moves first."""
    headings = {"gain": "Gain", "coverage": "Forecasts covered", "lead": "Moves first, t"}
    headings |= {"pvalue": "Adjusted p-value", "prices": "Prices"}
    return Table(
        name="watch",
        frame=titled(watch.table, headings, "Place"),
        caption="Each place's gain in forecasting the others, and whether it moves first",
        note=" ".join(
            ["The gain is the share of the squared errors that it removes.", *watch.notes]
        ),
        formats={"Gain": ".1%", "Forecasts covered": "%", "Adjusted p-value": "p"},
        decimals=1,
    )


def long_run(found: LongRun, fit: PassThrough) -> list[Any]:
    """Show what the long-run models find, and which places they leave out."""
    linear, uneven, verdict = found.models["linear"], found.models["uneven"], found.verdict
    unfitted = "Too few price changes beside the source's, or others have more."
    refused = {**uneven.refused, **linear.refused}
    reasons = {p: refused.get(p, unfitted) for p in fit.share.index if p not in found.places.index}
    left_out: list[Any] = []
    if reasons:
        frame = pd.Series(reasons, name="Why").rename_axis("Place").to_frame()
        caption = "Places that the long-run model leaves out, and why"
        left_out = [
            f"This model leaves out {count(len(frame), 'place')} ([[table-left-out]]).",
            Table(name="left-out", frame=frame, caption=caption, folded=True),
        ]
    if not verdict.total:
        return left_out
    table = exhibits.places(found.places, fit.unit, linear.first().confidence)
    table.folded = not verdict.linked or verdict.total > _MOST_ROWS
    some = {place: uneven[place] for place in [*verdict.linked, *verdict.unlinked][:_MOST_PANELS]}
    caption = "Rises and falls, place by place (at most six)"
    return [
        table,
        None if verdict.linked else "No place passes this test ([[table-places]]).",
        wording.unlinked(verdict),
        wording.steps(verdict, found.places),
        *left_out,
        exhibits.paths(uneven, verdict.linked) if verdict.linked else None,
        wording.lead_of_a_rise(verdict, fit.unit) if verdict.linked else None,
        Figure.of(plot_each(some), caption=caption, alt=caption, folded=True),
    ]


def two_speeds(fits: Results, level: float) -> list[Any]:
    """Show what Enders and Siklos's model finds."""
    if not fits:
        return ["No place could be fitted.", *list(fits.refused.values())[:1]]
    speeds = conclusions.two_speeds(fits, level)
    (table := exhibits.speeds(speeds)).folded = True
    return [wording.two_speeds(speeds), table]


def checks(fit: PassThrough, check: Placebo, variations: pd.DataFrame) -> list[Any]:
    """Show the placebo and the other specifications."""
    fitted = variations[variations["Places"] > 0]
    counted = wording.robustness(fitted) if variations["Places"].iloc[0] else None
    return [
        exhibits.placebo(check, fit.unit),
        exhibits.robustness(variations, fit.after(fit.horizons[-1])),
        counted and f"For the long-run model: {counted[0].lower()}{counted[1:]}",
    ]


def conclusion(
    fit: PassThrough,
    size: float,
    watch: WatchList,
    found: LongRun,
    check: Placebo,
    variations: pd.DataFrame,
    chosen: Sample,
) -> tuple[list[str | None], dict[str, Any]]:
    """Return the answer with its findings, and the other arguments of `Run.conclude`."""
    said = [
        wording.answer(fit, size, chosen.subject, check),
        wording.reach(fit),
        wording.watch(watch, fit.source if wording.source(fit, watch, chosen.source) else ""),
        wording.second_opinion(found.verdict, fit.logs, check),
        wording.asymmetry(found.verdict, variations, check),
        wording.checked(variations, check),
    ]
    studied = f"{count(len(fit.share), 'place')}, {date_span(fit.periods)}"
    share, low, high = fit.average.iloc[-1]
    metrics = {"share": share, "share_low": low, "share_high": high, "reached": len(fit.reached)}
    metrics |= {"leaders": len(watch.leaders), "watch_gain": watch.gain}
    return said, {
        "figure": "map" if _has_map(fit, chosen) and wording.is_followed(fit) else "arrival",
        "metrics": metrics | conclusions.metrics(found.verdict, check),
        "scope": f"{chosen.title.rstrip('.')}: {studied}",
    }
