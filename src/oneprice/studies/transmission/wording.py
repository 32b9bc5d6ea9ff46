"""The report's sentences."""

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent, period_name
from oneprice.studies.transmission.conclusions import Placebo, Verdict, is_fragile
from oneprice.transmission import PassThrough, WatchList
from oneprice.transmission.shocks.results import with_interval

# An interval this narrow that holds one makes pass-through "about" complete.
_NARROW = 0.5
_WORDS_A_NAME = 3
HIDDEN = "A short sample, a step in the margin or another currency can hide one."


def short(name: object) -> str:
    """Cut a long name short."""
    words = str(name).split()
    return " ".join(words) if len(words) <= _WORDS_A_NAME else " ".join(words[:_WORDS_A_NAME]) + "…"


def named(places: list[str], most: int = 2) -> str:
    """Name a few places, or count many."""
    return listing(map(short, places)) if len(places) <= most else count(len(places), "place")


def order_of_arrival(found: Verdict) -> str:
    """Say whether rises or falls arrive sooner."""
    rises, falls = found.rises_first, found.falls_first
    if rises and falls:
        return f"Rises arrive sooner in {named(rises, 1)}, and falls in {named(falls, 1)}."
    if rises or falls:
        order = "Rises arrive sooner than falls" if rises else "Falls arrive sooner than rises"
        return f"{order} in {named(rises or falls, 1)}."
    if found.precise:
        return "Rises and falls arrive about equally soon."
    return "Rises are not shown to arrive sooner than falls, but only a large lead would show."


def lead_of_a_rise(found: Verdict, unit: str) -> str:
    """Say how far a rise is ahead of a fall."""

    def ahead(lead: float) -> str:
        first, second = ("rise", "fall") if lead >= 0 else ("fall", "rise")
        points = count(round(100 * abs(lead)), "percentage point")
        return f"a {first} is {points} further on its way than a {second}"

    if found.clearest is None:
        reach = number(100 * found.reach, 0)
        return f"On average {ahead(found.lead)}, give or take {reach}."
    step, lead = found.clearest
    when = f"after {count(step, unit)}" if step else f"within the {unit} of the move"
    return f"In a typical place with an asymmetry, {ahead(lead)} {when}."


def unlinked(found: Verdict) -> str | None:
    """Name the places without a link, unless the findings say that none has one."""
    if not (found.linked and found.unlinked):
        return None
    return (
        f"No link is shown for {listing(map(short, found.unlinked))}. {HIDDEN} The study of "
        "market delineation has a test that allows for a step."
    )


def steps(found: Verdict, places: pd.DataFrame) -> str | None:
    """Say where a step in the margin is allowed for."""
    if not found.stepped:
        return None
    when = places.loc[found.stepped, "margin_step"].map(period_name)
    where = listing([f"{short(place)} ({date})" for place, date in when.items()], len(when))
    return (
        "A lasting step in the margin, such as a change of tax, can make pass-through seem other "
        f"than complete. One would explain the prices of {where}, and [[table-places]] allows for "
        "it. Check whether anything changed then."
    )


def two_speeds(speeds: pd.DataFrame) -> str:
    """Say what Enders and Siklos's model finds."""
    uneven = speeds.index[speeds["uneven"]].tolist()
    return (
        f"It links {speeds['linked'].sum()} of {count(len(speeds), 'place')} to the source, and "
        f"finds two speeds in {named(uneven, 5) or 'none'} ([[table-speeds]])."
    )


def robustness(variations: pd.DataFrame) -> str | None:
    """Count the other specifications by what they find."""
    others = variations.iloc[1:]
    if others.empty:
        return None
    outcomes = {
        "show no link": others["Linked"] == 0,
        "find rises arriving sooner somewhere": others["Rises sooner"] > 0,
        "find falls arriving sooner somewhere": others["Falls sooner"] > 0,
        "find links but no asymmetry": (others["Linked"] > 0)
        & (others["Rises sooner"] + others["Falls sooner"] == 0),
    }
    parts = [
        f"{rows.sum()} {words.replace(' ', 's ', 1)}"
        if rows.sum() == 1
        else f"{'all' if rows.all() else rows.sum()} {words}"
        for words, rows in reversed(outcomes.items())
        if rows.any()
    ]
    return (
        f"Of {count(len(others), 'other specification')}, {listing(parts)} ([[table-robustness]])."
    )


def move(shock: float) -> str:
    """Word a shock: "20% rise"."""
    return f"{100 * abs(shock):g}% {'rise' if shock > 0 else 'fall'}"


def is_followed(fit: PassThrough) -> bool:
    """Say whether the places, on average or singly, are shown to follow the source."""
    on_average = fit.pvalue <= 1 - fit.confidence and fit.share.to_numpy().mean() > 0
    return bool(on_average or fit.reached)


def answer(fit: PassThrough, shock: float, subject: str, check: Placebo) -> str:
    """Answer the study's question, with the numbers that the first picture shows."""
    first, last, source = fit.horizons[0], fit.horizons[-1], short(fit.source)
    arrived = with_interval(*fit.average.loc[last])
    typical = " on average" * (len(fit.share) > 1)
    if not is_followed(fit):
        return (
            f"{subject} are not shown to follow {source}:{typical} {arrived} of a lasting move has "
            f"arrived {fit.after(last)}."
        )
    sooner = f"{percent(fit.average['share'][first])} {fit.after(first)} and " * (first < last)
    rises = fit.rise(shock)["rise"].xs(last, level="horizon")
    ends = (rises * shock).idxmin(), (rises * shock).idxmax()
    least, most = (f"{percent(rises[place])} in {short(place)}" for place in ends)
    where = f"between {least} and {most}" if len(rises) > 1 else most
    whom = "the average place" if len(rises) > 1 else short(rises.index[0])
    doubt = " The source follows them too." * fit.feedback
    doubt = " A placebo fails." if _fails(check, "reached") else doubt
    return (
        f"Of a lasting move in {source}, {whom} takes on {sooner}{arrived} {fit.after(last)}. A "
        f"{move(shock)} then changes {subject.lower()} by {where}.{doubt}"
    )


def _fails(check: Placebo, kind: str) -> bool:
    return Placebo(check.counts[[kind]]).failed


def reach(fit: PassThrough) -> str:
    """Say which places a move clearly reaches, and whether all of it does."""
    places, reached, (_, low, high) = list(fit.share.index), fit.reached, fit.average.iloc[-1]
    if not reached:
        return "No place on its own is shown to follow the source ([[table-shock]])."
    found = f"A move clearly reaches {len(reached)} of {count(len(places), 'place')}"
    if others := [place for place in places if place not in reached]:
        found += f"; that is not shown for {listing(map(short, others), 3)}"
    full = "percent for percent" if fit.logs else "cent for cent"
    size = ""
    if high < 1 or low > 1:
        size = f" On average it is {'less' if high < 1 else 'more'} than {full} by then."
    elif high - low <= _NARROW:
        size = f" On average it is about {full} by then."
    size = size.replace("by then", fit.after(fit.horizons[-1])).replace("it is", "pass-through is")
    return f"{found} ([[table-shock]]).{size}"


def watch(found: WatchList, stand_in: str = "") -> str:
    """Say whom to watch. `stand_in` is a source that was taken for want of a leader."""
    errors = f"squared errors in forecasting the others a {found.unit} ahead"
    if found.leaders:
        they = "moves first, and cuts" if len(found.leaders) == 1 else "move first, and cut"
        who, gain = listing(map(short, found.leaders), 3), percent(found.gain)
        return f"Watch {who}, which {they} the {errors} by {gain} ([[figure-watch]])."
    if found.helps:
        serves = ", so it serves as the source" * bool(stand_in)
        return (
            f"No place is shown to move first. {short(found.best)} foretells most{serves}: it cuts "
            f"the {errors} by {percent(found.table['gain'][found.best])} ([[figure-watch]])."
        )
    serves = f" {short(stand_in)}, with most prices, serves as the source." * bool(stand_in)
    if found.table["gain"].isna().all():
        return f"There are too few prices in a row to say which place to watch.{serves}"
    return (
        "There is no place to watch: none is shown to foretell the others' prices better than "
        f"their own past does ([[figure-watch]]).{serves}"
    )


def second_opinion(found: Verdict, logs: bool, check: Placebo | None = None) -> str:
    """Say what the long-run model finds."""
    if not found.total:
        return "No place has prices enough for a second opinion from the long-run model."
    among = f"{len(found.linked)} of {count(found.total, 'place')}"
    tied = f"A stricter test shows a long-run link for {among}"
    if not found.linked:
        return f"{tied} ([[table-places]]). {HIDDEN}"
    kinds = {"incomplete": found.partial, "more than complete": found.amplified}
    size = ", and ".join(f"{words} in {named(some, 1)}" for words, some in kinds.items() if some)
    if not size:
        full = "percent for percent" if logs else "cent for cent"
        size = f"nowhere clearly other than {full}"
        size += ", allowing for a step in the margin" * bool(found.stepped)
    back = f" The source itself adjusts to {named(found.feedback, 1)}." * bool(found.feedback)
    back = " Its placebo fails, however." if check and _fails(check, "linked") else back
    return f"{tied}, with pass-through {size} ([[table-places]]).{back}"


def asymmetry(found: Verdict, variations: pd.DataFrame, check: Placebo) -> str | None:
    """Say whether rises arrive sooner than falls, with any doubt."""
    if not found.linked:
        return None
    doubt = ""
    if found.rises_first or found.falls_first:
        if _fails(check, "uneven"):
            doubt = " A placebo finds as much, however."
        elif is_fragile(found, variations.dropna(subset="Linked")):
            doubt = " Most other specifications find no asymmetry."
    return f"{order_of_arrival(found)}{doubt}"


def checked(variations: pd.DataFrame, check: Placebo) -> str:
    """Say how far the answer moves with the specification, and whether the placebo passes."""
    tries, found = len(check.counts), int((check.counts["reached"] > 0).sum())
    said = (
        f"The placebo {'fails' if _fails(check, 'reached') else 'passes'}: shifted in time, the "
        f"source seems to reach some place in {found or 'none'} of {tries} tries "
        "([[table-placebo]])."
    )
    if len(shares := variations["Share arrived"].iloc[1:].dropna()):
        ends = " to ".join(dict.fromkeys(percent(end) for end in (shares.min(), shares.max())))
        others = count(len(shares), "other specification")
        said += f" In {others} the share that arrives is {ends} ([[table-robustness]])."
    return said


def source(fit: PassThrough, found: WatchList, given: str) -> str | None:
    """Say how a source that nobody named was chosen."""
    if given or fit.source != str(found.best):
        return None
    if found.leaders:
        return f"No source was named, so it is {short(fit.source)}, the first of the watch list."
    why = "foretells the others best" if found.helps else "has most prices"
    return (
        f"No source was named, and no place is shown to lead, so it is {short(fit.source)}, which "
        f"{why}. The estimates then show how prices move with it, and not that it moves them."
    )
