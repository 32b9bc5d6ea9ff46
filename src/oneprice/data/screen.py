"""The screen for faults in prices, which runs before every study."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_choice
from oneprice.core.errors import InputError, nearest
from oneprice.core.results import Result, names_of
from oneprice.core.spikes import spike_positions
from oneprice.core.types import PanelLike, SeriesLike
from oneprice.data.faults import levels, repeats, units, wording
from oneprice.data.faults.record import Fault, Kind, Panel
from oneprice.data.transforms import periods_per_year


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Screening(Result):
    """What the screen found in some prices, and the prices without it.

    Attributes
    ----------
    prices : DataFrame
        In one unit, with gaps where prices were left out. A place that has none left is gone.
    faults : tuple of Fault
        The gravest first. `to_frame` gives a row for each, with a sentence.
    nobs : int
        The prices that were screened.
    """

    prices: pd.DataFrame
    faults: tuple[Fault, ...]
    nobs: int

    @property
    def finding(self) -> str:
        """The faults and what was done, in under 40 words; empty if there are none."""
        return wording.finding(self.faults)

    @property
    def conclusion(self) -> str:
        """The finding, or that there is none."""
        return self.finding or "The screen found no fault in these prices."

    def to_frame(self) -> pd.DataFrame:
        """Return a row a fault: kind, market, first, last, prices, action and description."""
        return wording.as_table(self.faults)

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().drop(columns="description")

    def _row(self) -> dict[str, Any]:
        touched = {
            action.replace(" ", "_"): sum(one.prices for one in self.faults if one.action == action)
            for action in ("converted", "left out")
        }
        return {"faults": len(self.faults), **touched, "nobs": self.nobs}


@estimator
def screen_prices(
    prices: PanelLike | SeriesLike,
    *,
    trust: str | Sequence[str] = (),
    spikes: Literal["mask", "keep"] = "mask",
    same_unit: bool = False,
) -> Screening:
    """Find faults in the prices of one good, and mend those that can safely be mended.

    ==========  =======================================================  ======================
    Kind        What is found                                            What is done
    ==========  =======================================================  ======================
    units       a lasting jump by a factor of 8, or a fall by 3, in      converted to the last
                most places, though some be late                         unit
    units       a stretch at 8 times a place's usual level, or 1/8       left out
    steps       a smaller lasting jump, which may be real                kept
    filler      one value for two years while the other prices move      left out
    copies      another place's prices through 12 changes or more        left out
    currencies  a place at 8 times the others' level, or 1/8             kept; see `same_unit`
    inflation   a lasting tenfold rise within five years                 kept
    spikes      what `oneprice.data.find_spikes` lists                   left out
    ==========  =======================================================  ======================

    Sticky prices, and regulated prices that move in lockstep, are neither filler nor copies.

    Parameters
    ----------
    prices : DataFrame or Series
        In levels, with periods down and places across. Undated periods count as months.
    trust : str or sequence of str
        Kinds of fault, places, or "all": these are still listed, but left as they are.
    spikes : {"mask", "keep"}
        Whether isolated spikes become gaps.
    same_unit : bool
        The analysis needs one currency and unit, so a few places that seem to quote in another
        are left out.

    Returns
    -------
    Screening

    Examples
    --------
    >>> import pandas as pd
    >>> import oneprice as op
    >>> months = pd.period_range("2020-01", periods=10, freq="M")
    >>> rice = [5100, 5200, 5150, 5300, 5250, 5.3, 5.4, 5.35, 5.5, 5.45]
    >>> screened = op.screen_prices(pd.DataFrame({"Bo": rice}, months))
    >>> screened.to_frame()[["kind", "first", "action"]].to_numpy().tolist()
    [['units', '2020-06', 'converted']]
    >>> screened.prices["Bo"].round(2).tolist()[:3]
    [5.1, 5.2, 5.15]
    """
    check_choice("spikes", spikes, ["mask", "keep"])
    frame = as_frame(prices)
    words = checked_trust(trust, frame.columns)
    panel = panel_of(frame, [*words, *(["spikes"] if spikes == "keep" else [])])
    faults = [
        *mend(panel),
        *levels.other_currencies(panel, leave_out=same_unit),
        *_spikes(panel),
        *levels.inflation(panel, levels.HYPERINFLATION_YEARS),
    ]
    return Screening(
        method="Screen for faults",
        names=names_of(frame),
        prices=mended(frame, panel),
        faults=tuple(wording.in_order(faults)),
        nobs=int(frame.count().sum()),
    )


def checked_trust(trust: str | Sequence[str], places: Collection[Any]) -> list[str]:
    """Return what is trusted as a list, or refuse a word that is no kind of fault and no place."""
    words = [trust] if isinstance(trust, str) else list(map(str, trust))
    known = ["all", *get_args(Kind), *map(str, places)]
    for word in words:
        if word.casefold() not in {name.casefold() for name in known}:
            raise InputError(
                f"trust: '{word}' is neither a kind of fault nor a place. "
                f"Did you mean '{nearest(word, known)}'?"
            )
    return words


def panel_of(prices: pd.DataFrame, trust: Collection[str]) -> Panel:
    """Return a copy of the prices for the checks to work on."""
    per_year = 12
    with suppress(InputError):
        per_year = periods_per_year(prices)
    try:
        return Panel(prices, per_year, trust)
    except (TypeError, ValueError):
        raise InputError("The prices must be numbers, with a column for each place.") from None


def mend(panel: Panel) -> list[Fault]:
    """Run the checks that concern a place or a stretch of time, and mend what they find."""
    # Filler comes first: it does not change its unit when the real prices do.
    return [*repeats.filler(panel), *units.changes_of_unit(panel), *repeats.copies(panel)]


def mended(prices: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """Return the panel's values in the form of `prices`, less the places that lost them all."""
    frame = pd.DataFrame(panel.values, prices.index, prices.columns)
    frame.attrs = prices.attrs
    return frame.loc[:, (frame.notna().any() | prices.isna().all()).to_numpy()]


def _spikes(panel: Panel) -> list[Fault]:
    faults = []
    for place, logs in enumerate(panel.logs.T):
        rows = np.flatnonzero(np.isfinite(logs))
        for row in rows[spike_positions(logs[rows], rows)]:
            value = float(panel.values[row, place])
            faults.append(panel.leave_out("spikes", place, np.array([row]), size=value))
    return faults


def find_spikes(prices: PanelLike | SeriesLike) -> pd.DataFrame:
    """List isolated spikes that look like errors in the data.

    In logs, a spike lies above both its neighbours or below both. Its size is the smaller of the
    two jumps, and it is listed when

    - the size is a factor of 4/3 or more;
    - the neighbours differ by at most a quarter of the size, so the price came straight back;
    - the size is at least six times the ninth decile of the twelve absolute changes on each side,
      and three times that of all the series' changes.

    A neighbour is the nearest positive price within three periods. A slipped decimal point is
    also found at an end, beside a long hole, or twice in a row: it lies a factor of five, and six
    times that decile, from the median of the five prices around it.

    Returns
    -------
    DataFrame
        A row for each spike: ``market``, ``period``, ``value``, and its neighbours ``before``
        and ``after`` (NaN at an end).
    """
    frame = as_frame(prices)
    rows = []
    for market, series in frame.items():
        values = series.to_numpy(dtype=float)
        at = np.flatnonzero(np.isfinite(values) & (values > 0))
        padded = np.r_[np.nan, values[at], np.nan]
        for spike in spike_positions(np.log(values[at]), at):
            before, value, after = padded[spike : spike + 3]
            rows.append((market, frame.index[at[spike]], value, before, after))
    return pd.DataFrame(rows, columns=["market", "period", "value", "before", "after"])


def mask_spikes(prices: pd.DataFrame, spikes: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of `prices` with a gap at each of `spikes` that lies inside it."""
    masked = prices.astype(float)
    for market, period in zip(spikes["market"], spikes["period"], strict=True):
        if market in masked.columns and period in masked.index:
            masked.loc[period, market] = np.nan
    return masked
