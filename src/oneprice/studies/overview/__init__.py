"""A whole price file in one report: who is cut off, for which goods, and what to watch."""

from __future__ import annotations

import math
import re
import shlex
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field

from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.formats import count, number, percent, period_name
from oneprice.studies.definition import Study
from oneprice.studies.parameters import Period, StudyParameters

# The command line reads STUDY, so whatever is slow to import waits until it is needed.
if TYPE_CHECKING:
    import pandas as pd

    from oneprice.core.many import Results
    from oneprice.data.dataset import StudyData
    from oneprice.delineation import LatestGaps, PooledTies
    from oneprice.report.exhibits import Table

__all__ = ["STUDY", "Findings", "Sample", "prepare"]

_ANSWER_WORDS, _FINDING_WORDS = 50, 40
_STAPLE_CATEGORIES = re.compile(r"cereal|pulse|tuber", re.I)
_STAPLES = re.compile(r"\b(maize|rice|wheat|sorghum|millet|bean|cassava|lentil|potato)", re.I)
# Other goods are ranked only if no two are as widely quoted, or as recent.
_WIDELY_QUOTED, _RECENT_YEARS, _MAIN_GOODS = 5, 3, 5
_MOST_GAPS = 8


class Parameters(StudyParameters):
    """What can be changed in the overview."""

    WORDS: ClassVar = {
        "least_prices": "Ties from {} prices or more",
        "weights": {"equal": "Equal weights", "precision": "Weights by precision"},
    }
    ARGUMENTS: ClassVar = {"goods": "", "trust": "", "replications": ""}

    data: str = Field(
        "chad-food", description="A data set of the catalogue, or the path of your own price file"
    )
    goods: list[str] = Field(
        [], description="The goods to study, as the report names them; [] for all"
    )
    start: Period = Field("auto", description="First period; auto for the first with a price")
    end: Period = Field("auto", description="Last period; auto for the last with a price")
    max_gap: float = Field(0.3, gt=0, description="The widest typical gap inside one market")
    level: float = Field(0.05, ge=0.01, le=0.2, description="Size of the tests")
    least_prices: int = Field(
        18, ge=18, description="The fewest prices behind a tie that is pooled"
    )
    weights: Literal["precision", "equal"] = Field(
        "precision", description="Whether a surer tie counts for more when ties are pooled"
    )
    replications: int = Field(999, ge=99, description="Draws for each test of a trend")
    robustness: dict[str, list[Any]] = Field(
        {"least_prices": [36], "weights": ["equal"]},
        description="Other values to try, one parameter at a time, for the headline result",
    )


STUDY = Study(
    name="overview",
    title="A country's markets, good by good",
    question="Which places are cut off, for which goods, and is it getting better?",
    notebook="08_overview.ipynb",
    parameters=Parameters,
    method="Haldrup (2003) for each good, pooled as by Henderson (1975)",
    in_a_paper=r"Over \result{overview}{goods} goods, the median place's tie to the rest is "
    r"\result{overview}{median_tie}.",
    every_good=True,
    least_periods=18,
    least_markets=2,
)


@dataclass(frozen=True, eq=False)
class Sample:
    """The goods that can be studied.

    Attributes
    ----------
    prices : dict of DataFrame
        By good, in levels and not yet screened.
    trust : Results
        By good, what the screen must leave as it is.
    about : DataFrame
        Each good's category, currency, frequency, notes and ``command``.
    left_out : dict
        Why each other kind of price is not studied.
    """

    prices: dict[str, pd.DataFrame]
    trust: Results
    about: pd.DataFrame
    left_out: dict[str, str]
    coordinates: pd.DataFrame | None

    @property
    def currencies(self) -> dict[str, str]:
        """Each good's currency."""
        return self.about["currency"].to_dict()

    def where_are(self, places: pd.Index) -> pd.DataFrame | None:
        """Return the coordinates of some places, or None if they make no map."""
        from oneprice.report.plots.places_map import located

        try:
            return located(self.coordinates, places)
        except InputError:
            return None

    def logs(self, screened: Results) -> dict[str, pd.DataFrame]:
        """Return each good's screened log prices; sparse ones are averaged over longer periods."""
        from oneprice.data.transforms import log_prices
        from oneprice.data.usable import averaged, supported_frequency

        logs = {}
        for good, found in screened.items():
            prices, given = found.prices.dropna(axis=1, how="all"), self.about["frequency"][good]
            if (frequency := supported_frequency(prices, given)) != given:
                prices = averaged(prices, frequency)
            logs[good] = log_prices(prices)
        return logs


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Choose the goods and periods, and say why each other kind of price is left out."""
    from oneprice.core.many import collect
    from oneprice.data.goods_tables import goods_in
    from oneprice.data.screen import checked_trust
    from oneprice.data.transforms import select

    about = goods_in(data)
    for good in (one for one in params.goods if one not in about.index):
        raise InputError(f"There is no good '{good}'. Did you mean '{nearest(good, about.index)}'?")
    about = about.loc[list(dict.fromkeys(params.goods))] if params.goods else about
    start, end = (None if one == "auto" else one for one in (params.start, params.end))
    chosen, left_out = {}, {good: why for good, why in about["set_aside"].items() if why}
    for good, table in about["table"].drop(list(left_out)).items():
        try:
            prices = select(data[table], start=start, end=end)
            chosen[good] = _enough(prices.where(prices > 0).dropna(axis=1, how="all"))
        except InputError as error:
            left_out[good] = str(error)
    if not chosen:
        good, why = about.index[0], left_out[about.index[0]]
        raise InputError(f"No good in {data.title} can be studied. {good}: {why}")

    places = list(dict.fromkeys(place for prices in chosen.values() for place in prices))
    everywhere = {str(place).casefold() for place in places}
    words, trust = checked_trust(params.trust, places), {}
    for good, prices in chosen.items():
        elsewhere = everywhere - {str(place).casefold() for place in prices}
        trust[good] = [word for word in words if word.casefold() not in elsewhere]
    coordinates = data.tables.get("coordinates")
    about = about.loc[list(chosen)].assign(command=_commands(data, about, start, end))
    return Sample(chosen, collect(trust, level="good"), about, left_out, coordinates)


def _enough(prices: pd.DataFrame) -> pd.DataFrame:
    long_enough = (prices.count() >= STUDY.least_periods) & (prices.max() > prices.min())
    if long_enough.sum() < STUDY.least_markets:
        raise InputError(
            f"Too few prices: it has {int(prices.count().sum()):,} in "
            f"{count(prices.shape[1], 'place')}, and needs {STUDY.least_periods} that vary in each "
            "of two."
        )
    return prices


def _commands(data: StudyData, about: pd.DataFrame, start: Any, end: Any) -> pd.Series | str:
    """Return the command for each good's own report. A stand-in has no file to name."""
    if data.kind == "stand-in" or not data.origins:
        return ""
    name = data.origins[0].name
    file = f"data/raw/{name}" if data.kind == "real" else f"./{name}" if name[0] == "-" else name
    flags = about["flags"].str.replace(r" ?--totals drop\b", "", regex=True)  # The default.
    span = "".join(f" --set {key}={at}" for key, at in (("start", start), ("end", end)) if at)
    return (f"oneprice analyze {shlex.quote(file)} " + flags).str.strip() + span


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """The report's first screen and its tables, from the results."""

    sample: Sample
    screened: Results
    found: Results
    pooled: PooledTies
    paths: Results
    watch: Results
    latest: LatestGaps

    def scope(self, title: str) -> str:
        """Name the file, the goods, the places and the years."""
        first = min(period_name(one.periods[0]) for one in self.found.values())
        last = max(period_name(one.periods[-1]) for one in self.found.values())
        sizes = f"{count(len(self.found), 'good')} in {count(len(self.pooled.ties), 'place')}"
        return f"{title}: {sizes}, {first} to {last}"

    @property
    def answer(self) -> str:
        """The places, the staples and the trend, with as many names as there is room for."""
        staples, trend = self._staples(), self._trend()
        answers = [f"{self._places(most)} {staples} {trend}" for most in (4, 3, 2, 1)]
        return _fitting([*answers, f"{self._places(1)} {trend}"], _ANSWER_WORDS)

    @property
    def findings(self) -> list[str]:
        """The claims that follow."""
        third = self._changes if self._moved else self._for_single_goods
        claims = [self._now, self._ranking, third, self._leaders, self._faults]
        return [_fitting([claim(n) for n in (3, 2, 1)], _FINDING_WORDS) for claim in claims]

    def _places(self, most: int) -> str:
        from oneprice.delineation.goods.pooled import FAIR, FIRM
        from oneprice.delineation.verdict.ties import WEAK_TIE

        pooled = self.pooled
        if not (places := pooled.cut_off or pooled.weak):
            weakest = listing(pooled.ties.index[: min(most, 3)])
            ranked = f"; the least tied {'seem' if most > 1 else 'seems'} to be {weakest}"
            ranked *= pooled.agreement >= FAIR
            if pooled.ties["tie"].median() < WEAK_TIE:
                return f"Ties are weak in most places, and none stands out as cut off{ranked}."
            return f"No place is shown to be cut off over all goods{ranked}."
        several, names = len(places) > 1, listing(places, most)
        verb = ("is", "are")[several] if pooled.agreement >= FIRM else ("seems", "seem")[several]
        doubt = ", though the ranking of places is unsure" * (pooled.agreement < FAIR)
        standing = "cut off from" if pooled.cut_off else "weakly tied to"
        return f"{names} {verb} {standing} the rest{doubt}."

    def _staples(self) -> str:
        """Compare the fullest of the goods that are staples, recently priced and widely quoted."""
        from oneprice.delineation.goods.pooled import family

        rows = self._goods.dropna(subset="Typical gap")
        about = self.sample.about
        staples = [good for good in rows.index if _is_staple(good, about["category"].get(good, ""))]
        years = {good: getattr(one.periods[-1], "year", 0) for good, one in self.found.items()}
        recent = [good for good in years if years[good] >= max(years.values()) - _RECENT_YEARS]
        gaps = rows["Typical gap"]
        for wanted in (staples, recent, rows.index[rows["Places"] >= _WIDELY_QUOTED]):
            if len(fewer := gaps[gaps.index.isin(wanted)]) > 1:
                gaps = fewer
        if len(fewer := gaps[~gaps.index.map(family).duplicated()]) > 1:
            gaps = fewer
        gaps = gaps.head(_MAIN_GOODS)
        if len(gaps) < 2 or percent(gaps.min()) == percent(gaps.max()):
            return f"The typical price gap is {percent(gaps.median())}." if len(gaps) else ""
        return (
            f"Of the main {'staples' if len(staples) > 1 else 'goods'}, price gaps are narrowest "
            f"for {_lower(gaps.idxmin())}, typically {percent(gaps.min())}, and widest for "
            f"{_lower(gaps.idxmax())}, {percent(gaps.max())}."
        )

    @cached_property
    def _moved(self) -> dict[str, list[str]]:
        """The goods whose gaps changed, allowing for the number of goods."""
        import pandas as pd

        from oneprice.core.multiple_tests import adjusted

        tests = {good: (one.pvalue, one.drift.pvalue) for good, one in self.paths.items()}
        pvalues = pd.DataFrame(tests, ["steps", "drift"], dtype=float).T.apply(adjusted)
        shown = [
            good
            for good, one in self.paths.items()
            if pvalues.at[good, "drift" if one.drift.shown else "steps"] <= one.arguments["level"]
        ]
        verbs = {"narrowed": "closer", "widened": "apart"}
        moved = {v: [g for g in shown if self.paths[g].direction == to] for v, to in verbs.items()}
        return {verb: goods for verb, goods in moved.items() if goods}

    def _trend(self) -> str:
        if not self._moved:
            return "No lasting trend is shown."
        (verb, goods), *other = self._moved.items()
        also = "".join(f", and {its} for {len(more)}" for its, more in other)
        return f"Gaps have {verb} for {len(goods)} of {count(len(self.paths), 'good')}{also}."

    def _changes(self, most: int) -> str:
        parts = [
            f"{verb} for {listing([_lower(good) for good in goods], most)}"
            for verb, goods in self._moved.items()
        ]
        return f"Gaps between places {'; they '.join(parts)} ([[table-goods]])."

    def _for_single_goods(self, most: int) -> str:
        named = _by_place({good: one.cut_off for good, one in self.found.items()}, most)
        return named and f"Most often cut off in single goods: {named} ([[table-goods]])."

    def _ranking(self, most: int) -> str:
        others = [place for place in self.pooled.weak if place not in self.pooled.cut_off]
        also = (
            f" Also weakly tied: {listing(others, most)}." if others and self.pooled.cut_off else ""
        )
        return self.pooled.firmness + also

    def _now(self, most: int) -> str:
        latest = self.latest
        if latest.gaps.empty:
            return latest.conclusion
        stale = f" Stale: {len(latest.stale):,} series ([[table-stale]])." * bool(len(latest.stale))
        if latest.unusual.empty:
            first = latest.gaps.iloc[0]
            closest = f"; nearest is {_lower(first['good'])} in {first['place']}"
            closest += f", at {_signed(first['excess'])}"
            return (
                f"No price has clearly come loose from its market, among {len(latest.gaps):,} "
                f"current series{closest * (most > 1)} ([[table-latest]]).{stale}"
            )
        alarms = [
            f"{_lower(row.good)} in {row.place} ({_signed(row.excess)}, {period_name(row.period)})"
            for row in latest.unusual.itertuples()
        ]
        return (
            f"Loose now, against the usual gap for the season: {listing(alarms, most)} "
            f"([[table-latest]]).{stale}"
        )

    def _leaders(self, most: int) -> str:
        if not (named := _by_place({g: one.leaders for g, one in self.watch.items()}, most)):
            return "No place is shown to move ahead of the others, for any good."
        return f"Places to watch, since their prices move first: {named}."

    def _faults(self, most: int) -> str:
        faults = [(good, one) for good, found in self.screened.items() for one in found.faults]
        if not faults:
            return "The screen for errors found none."
        done = Counter[str]()
        for _, fault in faults:
            done[fault.action] += fault.prices
        total = sum(one.nobs for one in self.screened.values())
        converted = list(dict.fromkeys(_lower(g) for g, one in faults if one.action == "converted"))
        kept = sum(one.action in ("kept", "trusted") for _, one in faults)
        parts = [
            f"left out {done['left out']:,} of {total:,} prices" * bool(done["left out"]),
            f"corrected a change of unit in {listing(converted, most)}" * bool(converted),
            f"noted {count(kept, 'doubt')} that it did not act on" * bool(kept),
        ]
        return f"The screen for errors {listing(filter(None, parts))} ([[table-screen]])."

    @cached_property
    def _ended(self) -> list[str]:
        """The goods of which every series has ended."""
        ended = self.latest.stale.query("reason == 'ended'")["good"].value_counts()
        priced = {good: one.prices.count().gt(0).sum() for good, one in self.screened.items()}
        return [good for good, series in ended.items() if series == priced.get(good)]

    @cached_property
    def _goods(self) -> pd.DataFrame:
        from oneprice.core.frames import from_rows

        rows = {}
        for good, found in self.found.items():
            row, watch = found._row(), self.watch.get(good)
            markets = list(found.shared_markets.values())
            trend = "none shown" if good in self.paths else None
            for verb in (verb for verb, goods in self._moved.items() if good in goods):
                changes = self.paths[good].changes
                its = changes[changes["direction"] == self.paths[good].direction]
                when = f"in {period_name(its['at'].iloc[-1])[:4]}" if len(its) else "gradually"
                trend = f"{verb} {when}"
            rows[good] = {
                "Places": len(set(found.ties.index).union(*markets)),
                "Markets": len(markets),
                "Places in them": sum(map(len, markets)),
                "Typical gap": row["spread"],
                "Half-life": row["half_life"],
                "Trend in gaps": trend,
                "Cut off": listing(found.cut_off, 2) or None,
                "Watch": listing(watch.leaders if watch else ()) or None,
                "Full report": self.sample.about["command"].get(good) or None,
            }
        return from_rows(rows, "Good")

    @property
    def layers(self) -> dict[str, Any]:
        """What the map to explore shows: all the goods together, and then each."""
        import numpy as np

        layers: dict[str, Any] = {"All goods": (self.pooled.ties, None, None)}
        for good, found in self.found.items():
            layers[good] = found.ties, np.exp(found.call.data), found.markets
        return layers

    def goods_table(self) -> Table:
        """Return a line for each good."""
        from oneprice.report.exhibits import Table

        frame, units = self._goods, {good: one.unit for good, one in self.found.items()}
        usual = Counter(units.values()).most_common(1)[0][0]
        others = [f"{unit}s for {_lower(good)}" for good, unit in units.items() if unit != usual]
        return Table(
            name="goods",
            frame=frame.drop(columns="Full report") if frame["Full report"].isna().all() else frame,
            caption="Each good's markets",
            note="A market has two places or more, and short series often show none. The typical "
            "gap and its half-life are those of the median place to the rest. Half-lives are in "
            f"{listing([f'{usual}s', *others], 9)}. Trends allow for the number of goods; cut-off "
            "places and places to watch are judged in each good alone.",
            formats={"Typical gap": "%", "Half-life": 1},
        )

    def places_table(self) -> Table:
        """Return the ties of places by goods."""
        import pandas as pd

        from oneprice.report.exhibits import Table

        pooled = self.pooled
        standings = pooled.ties["standing"].where(pooled.ties.index.isin(pooled.weak), "")
        overall = pd.DataFrame({"Standing": standings, "All goods": pooled.ties["tie"]})
        return Table(
            name="places",
            frame=pd.concat([overall, pooled.by_good], axis=1).rename_axis("Place"),
            caption="Each place's tie to the rest, good by good",
            note="The weakest come first, and red is weak. A dash means too few prices. A good "
            "with two places cannot tell them apart, and is left out if another has more.",
            decimals=2,
            shades=dict.fromkeys(["All goods", *pooled.by_good], (0.0, 1.0)),
        )

    def latest_table(self) -> Table | None:
        """Return the alarms, and after them the gaps that come nearest."""
        import numpy as np

        from oneprice.report.exhibits import Table

        if (gaps := self.latest.gaps.head(max(_MOST_GAPS, len(self.latest.unusual)))).empty:
            return None
        frame = gaps[["good", "place"]].rename(columns=str.capitalize)
        frame["Period"] = gaps["period"].map(period_name)
        frame[["Gap", "Usual gap", "Over the expected"]] = np.expm1(
            gaps[["gap", "usual", "excess"]]
        )
        frame[["Standard deviations", "Alarm"]] = gaps[["score", "unusual"]]
        return Table(
            name="latest",
            frame=frame,
            caption="The latest gaps that are furthest from the usual",
            note="A gap is a place's price over its market's, and the expected price has the usual "
            "gap for the season. An alarm needs one that is rare "
            f"among all {len(self.latest.gaps):,} current series; the other lines may be chance. "
            "Check the price before acting on it. Current, but with too few prices to judge: "
            f"{self.latest.untested:,} series.",
            formats=dict.fromkeys(["Gap", "Usual gap", "Over the expected"], "%"),
            decimals=1,
        )

    def stale_table(self) -> Table | None:
        """Name the stale series."""
        rows = {}
        for good, stale in self.latest.stale.groupby("good", sort=False):
            parts = []
            for reason, words in (("ended", "Last priced in"), ("unchanged", "Unchanged since")):
                some = stale[stale["reason"] == reason]
                dates = some["place"].groupby(some["since"].map(period_name)).agg(list)[::-1]
                parts += [f"{words} {at}: {listing(p, len(p))}." for at, p in dates.items()]
            rows[good] = " ".join(["No longer priced anywhere."] * (good in self._ended) + parts)
        return _by_good(rows, "stale", "Stale series", "Places")

    def screen_table(self) -> Table | None:
        """Say what the screen found in each good."""
        rows = {good: one.finding for good, one in self.screened.items() if one.faults}
        return _by_good(rows, "screen", "Faults in the data", "What was found, and what was done")

    def left_out_table(self) -> Table | None:
        """Say why each other kind of price has no line."""
        rows = {**self.sample.left_out, **self.screened.refused, **self.found.refused}
        return _by_good(rows, "left-out", "Kinds of price that are not studied", "Why")

    def notes_table(self) -> Table | None:
        """Gather what the reader did with each good, and what could not be estimated of it."""
        from oneprice.core.samples import short_sample_notes

        rows = {}
        for good in self.found:
            lacking = [("No trend.", self.paths), ("No watch list.", self.watch)]
            why = [f"{no} {one.refused[good]}" for no, one in lacking if good in one.refused]
            why += short_sample_notes(self.found[good].pairs["nobs"].max())
            rows[good] = " ".join([self.sample.about["notes"].get(good, ""), *why]).strip()
        rows = {good: text for good, text in rows.items() if text}
        return _by_good(rows, "notes", "Notes on single goods", "Note")

    @property
    def description(self) -> str:
        """How many prices are studied, and how many kinds are not."""
        prices = sum(int(self.screened[good].prices.count().sum()) for good in self.found)
        text = f"There are {prices:,} prices of {count(len(self.found), 'good')}."
        if others := self.left_out_table():
            kinds = count(len(others.frame), "other kind of price is", "other kinds of price are")
            text += f" {kinds} not studied ([[table-left-out]])."
        return text

    @property
    def metrics(self) -> dict[str, Any]:
        """The headline numbers."""
        row = self.pooled._row()
        return {
            **{name: row[name] for name in ("goods", "places", "median_tie", "cut_off")},
            "weakly_tied": len(self.pooled.weak),
            "agreement_of_halves": self.pooled.agreement,
            **{verb: len(self._moved.get(verb, ())) for verb in ("narrowed", "widened")},
            "alarms": len(self.latest.unusual),
        }


def _by_good(rows: dict[str, str], name: str, caption: str, heading: str) -> Table | None:
    import pandas as pd

    from oneprice.report.exhibits import Table

    frame = pd.Series(rows, name=heading, dtype=object).rename_axis("Good").to_frame()
    return Table(name=name, frame=frame, caption=caption, folded=True) if rows else None


def _by_place(named: dict[str, Any], most: int) -> str:
    """List the places that the most goods name, each with its goods."""
    goods: dict[Any, list[str]] = {}
    for good, places in named.items():
        for place in places:
            goods.setdefault(place, []).append(_lower(good))
    first = sorted(goods.items(), key=lambda item: -len(item[1]))[:most]
    return "; ".join(
        f"{place} for {listing(its) if len(its) < 3 else count(len(its), 'good')}"
        for place, its in first
    )


def _is_staple(good: str, category: str) -> bool:
    return bool(_STAPLE_CATEGORIES.search(category) if category else _STAPLES.search(good))


def _fitting(texts: list[str], words: int) -> str:
    return next((text for text in texts if len(text.split()) <= words), texts[-1])


def _lower(good: str) -> str:
    """Word a good for the middle of a sentence: "Maize, wholesale" is "wholesale maize"."""
    good = good[0].lower() + good[1:] if good[1:2].islower() else good
    return re.sub(r"^(.*), (retail|wholesale)\b", r"\2 \1", good)


def _signed(log_gap: float) -> str:
    return f"{'+' if log_gap > 0 else ''}{number(100 * math.expm1(log_gap), 0)}%"
