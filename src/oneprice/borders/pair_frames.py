"""The frames with a row for each pair of places, which remember their call as results do."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ClassVar, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from oneprice.borders.over_time import on_common_pairs
from oneprice.borders.pairs import LEAST_PAIRS, SCALE, bloc_groups, groups
from oneprice.borders.tables import span_name
from oneprice.core.calls import Call
from oneprice.core.formats import count
from oneprice.core.frames import captioned, from_rows
from oneprice.core.summary import TidyFrame
from oneprice.unitroot.panel.bias import half_life

P = ParamSpec("P")
F = TypeVar("F", bound="PairFrame")

_LEVEL, _MOST_LISTED = 0.05, 500
_MEASURES = {
    "sd": "standard deviation of the log price gap's changes over {}",
    "spread": "10th to 90th percentile spread of the log price gap's changes over {}",
    "cycle": "standard deviation of the log price gap's Hodrick-Prescott cycle",
}


class PairFrame(TidyFrame):
    """A frame with the `call` that made it. Whatever is derived from it is a plain frame."""

    _metadata: ClassVar = ["call"]
    _response: ClassVar[str]
    call: Call

    @property
    def _constructor(self) -> Any:
        return pd.DataFrame

    @property
    def arguments(self) -> dict[str, Any]:
        """What it was computed with, defaults included: every argument but the data."""
        return self.call.in_force

    def update(self, *given: Any, **changes: Any) -> Any:
        """Make the same call with some arguments changed, as `Result.update` does.

        Given another frame, it is pandas' method of this name.
        """
        if given or "other" in changes:
            return super().update(*given, **changes)
        return self.call.changed(changes)()

    @property
    def can_be_regressed(self) -> bool:
        """Whether enough pairs have an estimate and a distance for `border_regression`."""
        return (
            "distance" in self and len(self[[self._response, "distance"]].dropna()) >= LEAST_PAIRS
        )


def remembered_as(kind: type[F]) -> Callable[[Callable[P, pd.DataFrame]], Callable[P, F]]:
    """Make the frame that a function returns remember its call, as `estimator` does a result."""

    def decorate(function: Callable[P, pd.DataFrame]) -> Callable[P, F]:
        @wraps(function)
        def remembering(*given: P.args, **named: P.kwargs) -> F:
            frame = kind(plain := function(*given, **named))
            frame.attrs, frame.call = plain.attrs, Call.of(remembering, *given, **named)
            return frame

        return remembering

    return decorate


class PairDispersion(PairFrame):
    """What `pair_dispersion` returns: a frame with `arguments`, `update` and its own `table`."""

    _response = "dispersion"

    @property
    def definition(self) -> dict[str, Any]:
        """The arguments that say what dispersion is, which the estimators of a union take too."""
        names = ("measure", "horizon", "smoothing", "least")
        return {name: self.call.arguments[name] for name in names}

    def table(self, by_period: Mapping[Any, pd.DataFrame] | None = None) -> pd.DataFrame:
        """Return mean dispersion by group of pairs: Beck's table 3.

        Parameters
        ----------
        by_period : mapping, optional
            The same pairs in several periods, as from ``vary(pairs, sample=[...])``. They are
            compared on the pairs that all of them have.
        """
        periods = getattr(self.call.data, "index", None)
        span = span_name(periods) if isinstance(periods, pd.PeriodIndex) else ""
        return dispersion_table(self, by_period or {}, span)


class PairRoots(PairFrame):
    """What `pair_roots` returns: a frame with `arguments`, `update` and its own `table`."""

    _response = "root"

    @property
    def tested(self) -> pd.DataFrame:
        """The pairs that have a test, and whether each ``rejects`` a unit root at 5%."""
        return with_verdicts(self)

    def table(self) -> pd.DataFrame:
        """Return the roots and half-lives by group of pairs: Beck's table 14."""
        return roots_table(self.tested)

    def by_pair(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """List the tests beside the dispersion of `pairs`: at most 500, the widest first."""
        return pairs_table(self.tested, pairs)


def dispersion_table(
    pairs: pd.DataFrame, by_period: Mapping[Any, pd.DataFrame], span: str
) -> pd.DataFrame:
    """Return `PairDispersion.table`."""
    whole, rows = pairs.dropna(subset="dispersion"), {}
    periods = dict(zip(map(str, by_period), on_common_pairs(by_period.values()), strict=True))
    values = pd.DataFrame({k: table["dispersion"] for k, table in periods.items()}, whole.index)
    in_all = values.notna().any(axis=1)
    is_ragged = bool(periods) and not in_all.all()
    for name, mask in (groups(whole) | bloc_groups(whole)).items():
        inside = whole[mask]
        row = rows[name] = {"Pairs": len(inside)}
        if "distance" in inside:
            row["Mean km"] = inside["distance"].mean()
        row["Mean"], row["S.d."] = SCALE * inside["dispersion"].agg(["mean", "std"])
        row |= {"Pairs compared": int(in_all[mask].sum())} if is_ragged else {}
        row |= dict(SCALE * values[mask].mean())
    measure = _MEASURES[pairs.attrs["measure"]].format(count(pairs.attrs["horizon"], "period"))
    note = f"The {measure}, times 1,000, on the dates that both places have. S.d. is across pairs."
    if is_ragged:
        note += " The periods are compared like for like, on the pairs that all of them have."
    if len(rows) > 3:
        note += " Groups named for continents or blocs hold pairs across borders."
    places = len(pairs["first"].cat.categories)
    if lost := places * (places - 1) // 2 - len(whole):
        note += f" Left out for having too few changes: {count(lost, 'pair')}."
    note = " ".join([note, *pairs.attrs.get("notes", ())])
    caption = ", ".join(filter(None, ["Dispersion of relative prices", span]))
    return captioned(
        from_rows(rows, "Pairs of places"), "dispersion", caption, note, {"Mean km": 0}
    )


def with_verdicts(roots: pd.DataFrame) -> pd.DataFrame:
    """Return `PairRoots.tested`."""
    rejects = roots["pvalue"] <= _LEVEL if "pvalue" in roots else roots["t"] <= roots["critical"]
    return roots.assign(rejects=rejects).dropna(subset="root")


def in_years(roots: pd.DataFrame, column: str = "corrected_root") -> float:
    """Return the half-life of the mean root of some tested pairs, in years."""
    return float(half_life(roots[column].mean())) * roots.attrs["years"]


def roots_table(tested: pd.DataFrame) -> pd.DataFrame:
    """Return `PairRoots.table`."""
    rows: dict[str, dict] = {}
    for name, mask in groups(tested).items():
        inside = tested[mask]
        rows[name] = {("", "Pairs"): len(inside), ("", "Reject at 5%"): inside["rejects"].mean()}
        for column, title in (("root", "As estimated"), ("corrected_root", "Corrected")):
            rows[name][title, "Root"], rows[name][title, "S.d."] = inside[column].agg(
                ["mean", "std"]
            )
            rows[name][title, "Half-life"] = in_years(inside, column)
    draws, lags = tested.attrs["replications"], int(np.max(tested["lags"].to_numpy(), initial=0))
    return captioned(
        from_rows(rows, "Pairs of places"),
        "roots",
        "Autoregressive roots of the pairs' relative prices",
        f"With a constant and up to {count(lags, 'lag')}, in steps of "
        f"{count(tested.attrs['step'], 'period')}. The correction is Kendall's; half-lives are in "
        f"years. Rejections are by {f'{draws} draws of a wild bootstrap' if draws else 'a table'}. "
        f"{' '.join(tested.attrs['notes'])}",
        {"Reject at 5%": "%", "Root": 3, "S.d.": 3},
    )


def pairs_table(tested: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return `PairRoots.by_pair`."""
    ends, measured = ["first", "second"], pairs.dropna(subset="dispersion")
    tests = tested[[*ends, "corrected_root", "half_life", "t", "rejects"]]
    table = measured.nlargest(_MOST_LISTED, "dispersion").merge(tests, "left", ends)
    columns = {
        "First": table["first"].astype(str),
        "Second": table["second"].astype(str),
        **({"km": table["distance"]} if "distance" in table else {}),
        "Dispersion": SCALE * table["dispersion"],
        "Corrected root": table["corrected_root"],
        "Half-life": table["half_life"] * tested.attrs["years"],
        "τ": table["t"],
        "Rejects at 5%": table["rejects"],
    }
    is_whole = len(table) == len(measured)
    return captioned(
        pd.DataFrame(columns),
        "pairs",
        "Each pair of places" if is_whole else f"The {len(table)} most dispersed pairs",
        "Dispersion is times 1,000, and half-lives are in years. A dash is a pair with too few "
        "periods for the test, or whose price gap never moves.",
        {"km": 0, "Corrected root": 3},
    )
