"""What borders and distance add: in one currency, in local ones, on placebos and when planted."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from oneprice.borders import BorderEffects
from oneprice.released.v0_2.borders.analysis.fits import POOLED, Fits, can_regress, effects
from oneprice.studies.borders.analysis.readings import (
    UNLOCATED,
    Readings,
    checked,
    unless_blind,
)

Reader = Callable[..., BorderEffects]


def readings(fits: Fits, border_effects: Reader) -> Readings:
    """Read the main good, also without seasons and on unrelated random walks."""
    panel, found = fits.panel, _in_both_currencies(fits, border_effects)
    if not fits.main:
        return found

    def read(logs: pd.DataFrame, **options: Any) -> BorderEffects:
        return _reading(fits.on(panel.with_logs(logs)), border_effects, **options)

    return checked(found, read)


def readings_by_good(fits: Fits, border_effects: Reader) -> dict[str, Readings]:
    """Read each good, then all of them pooled."""
    goods = *fits.panel.goods, POOLED
    return {good: _in_both_currencies(fits, border_effects, good) for good in goods}


def _in_both_currencies(fits: Fits, reader: Reader, good: str = "") -> Readings:
    total = _reading(fits, reader, good)
    local = total if fits.local is fits else _reading(fits.local, reader, good)
    return Readings(fits.panel, total, local)


def _reading(fits: Fits, reader: Reader, good: str = "", **options: Any) -> BorderEffects:
    if not can_regress(pairs := fits.pairs(good=good)):
        return UNLOCATED
    return unless_blind(fits.panel, reader(pairs, **effects(good), **options))
