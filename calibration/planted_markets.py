"""Simulated prices whose markets are known, with the flaws that real prices have."""

from collections.abc import Callable
from dataclasses import dataclass, field
from string import ascii_uppercase

import numpy as np
import pandas as pd

from calibration.harness import autoregression

_BURN_IN = 100
Flaw = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]
Trade = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Design:
    """Each market is a trend, and each of its places adds an AR(1).

    Attributes
    ----------
    trend_root : float
        One for a random walk.
    common : float
        The standard deviation of a walk that all the markets share.
    turbulence : float
        How many times as volatile the trends are in the first quarter of the sample.
    band : float
        If set, a place wanders freely, and is stopped only at this distance from its market.
    trade : callable, optional
        Sets a market's prices from its trend, in place of the AR(1)s.
    regions : int
        The markets lie by turns in so many regions, each with a `common` walk of its own.
    split : bool
        All the markets have one trend until halfway.
    inflation : bool
        Add a price level that drifts up, which `deflated` passes as a factor.
    least_right, least_same, least_separate : float
        The shares of right partitions, of true pairs found and of false pairs shown separate that
        must be reached.
    misleading : bool
        No price test can tell these markets apart, so false links are not held against the rule.
    far_ends : bool
        Some gaps within a market are slower than the horizon, so they may be called separate.
    least_samples : int
        For a share that the usual number of samples measures too roughly.
    """

    name: str
    sizes: tuple[int, ...] = (3, 3)
    periods: int = 180
    frequency: str = "M"
    trend: float = 0.06
    trend_root: float = 1.0
    noise: float = 0.04
    root: float = 0.7
    common: float = 0.0
    turbulence: float = 1.0
    band: float = 0.0
    trade: Trade | None = None
    regions: int = 1
    split: bool = False
    inflation: bool = False
    deflated: bool = False
    flaws: tuple[Flaw, ...] = field(default=())
    least_right: float = 0.0
    least_same: float = 0.0
    least_separate: float = 0.0
    misleading: bool = False
    far_ends: bool = False
    least_samples: int = 0

    @property
    def samples(self):
        """How many to draw: more where a common cost could mislead, fewer where each is large."""
        hard, large = self.common or self.split, sum(self.sizes) > 10 or self.periods > 500
        return max((50 if hard else 25) * (1 if large else 2), self.least_samples)

    @property
    def markets(self):
        """The places of each market: A1, A2, B1 and so on."""
        lettered = zip(ascii_uppercase, self.sizes, strict=False)
        return [[f"{letter}{n + 1}" for n in range(size)] for letter, size in lettered]

    def draw(self, rng):
        """Return log prices, and the factors to pass with them."""
        length, places = self.periods + _BURN_IN, sum(self.sizes)
        scale = np.where(np.arange(length) < _BURN_IN + self.periods // 4, self.turbulence, 1)
        steps = rng.normal(0, self.trend, (length, len(self.sizes))) * scale[:, None]
        if self.split:
            steps[: _BURN_IN + self.periods // 2] = steps[: _BURN_IN + self.periods // 2, :1]
        trends = autoregression(steps, self.trend_root)
        costs = rng.normal(0, self.common, (length, self.regions)).cumsum(axis=0)
        trends += costs[:, np.arange(len(self.sizes)) % self.regions]
        shocks = rng.normal(0, self.noise, (length, places))
        own = _within(shocks, self.band) if self.band else autoregression(shocks, self.root)
        logs = np.repeat(trends, self.sizes, axis=1) + own
        if self.trade:
            parts = np.split(shocks, np.cumsum(self.sizes)[:-1], axis=1)
            logs = np.hstack([*map(self.trade, trends.T, parts)])
        logs = logs[_BURN_IN:] + rng.normal(4, 0.1, places)
        dates = pd.date_range("2005-01-01", periods=self.periods, freq=_RULES[self.frequency])
        names = [name for market in self.markets for name in market]
        prices = pd.DataFrame(logs, dates.to_period(self.frequency), names)
        level = pd.Series(rng.normal(0.008, 0.03, self.periods).cumsum(), prices.index)
        if self.inflation:
            prices = prices.add(level, axis=0)
        for flaw in self.flaws:
            prices = flaw(prices, rng)
        return prices, level if self.deflated else None


_RULES = {"M": "MS", "Q": "QS", "W": "W", "D": "B"}


def _within(shocks, band):
    own = shocks.copy()
    for t in range(1, len(own)):
        own[t] = np.clip(own[t - 1] + shocks[t], -band, band)
    return own


def spatial_equilibrium(trend, shocks, cost=0.08):
    """Trade through a hub at a cost: a place imports after a bad harvest, and exports after a good.

    Excess demand is linear in the price, and the hub's price clears it.
    """
    autarky = autoregression(shocks, 0.85)
    low, high = autarky.min(axis=1, keepdims=True), autarky.max(axis=1, keepdims=True)
    for _ in range(30):
        hub = (low + high) / 2
        prices = np.clip(autarky, hub - cost, hub + cost)
        short = (autarky - prices).sum(axis=1, keepdims=True) > 0
        low, high = np.where(short, hub, low), np.where(short, high, hub)
    return trend[:, None] + prices


def road_from_a_port(trend, shocks, speed=0.25):
    """Let the first town have the trend, and each next one close a quarter of its gap a month."""
    towns = [trend]
    for own in shocks.T[1:]:
        behind = np.append(0.0, towns[-1][:-1])
        towns.append(autoregression(speed * behind + own, 1 - speed))
    return np.column_stack(towns)


def road_of_gaps(trend, shocks, root=0.85):
    """Let each town's price be that of the one before, plus an AR(1)."""
    return trend[:, None] + autoregression(shocks, root).cumsum(axis=1)


def road_both_ways(trend, shocks, speed=0.3):
    """Let each town have its own lasting shocks, and be pulled by the town on either side."""
    prices = shocks.copy()
    for t in range(1, len(prices)):
        prices[t] += prices[t - 1] + speed * np.diff(np.pad(prices[t - 1], 1, mode="edge"), 2)
    return prices + trend[:, None]


def missing(share):
    """Lose prices at random."""
    return lambda prices, rng: prices.mask(rng.random(prices.shape) < share)


def ragged(prices, rng):
    """Start each place late, and end it early, by up to a quarter of the sample."""
    starts, ends = rng.integers(len(prices) // 4, size=(2, prices.shape[1]))
    time = np.arange(len(prices))[:, None]
    return prices.mask((time < starts) | (time >= len(prices) - ends))


def closed_months(prices, rng):
    """Lose July to September of every year."""
    return prices.mask(np.tile(prices.index.month.isin([7, 8, 9])[:, None], prices.shape[1]))


def holidays(prices, rng):
    """Lose 4% of the days everywhere."""
    return prices.mask(np.tile(rng.random((len(prices), 1)) < 0.04, prices.shape[1]))


def shifted(prices, rng):
    """Raise the first place of each market by 0.25 for good, in the middle 60% of the sample."""
    prices = prices.copy()
    for place in (name for name in prices if name[1:] == "1"):
        start = rng.integers(len(prices) // 5, 4 * len(prices) // 5)
        prices[place] += 0.25 * (np.arange(len(prices)) >= start)
    return prices


def slipped(prices, rng):
    """Move the decimal point of 0.5% of the prices."""
    slips = (rng.random(prices.shape) < 0.005) * rng.choice([-1, 1], prices.shape)
    return prices + np.log(10) * slips


def seasonal(prices, rng):
    """Add a yearly wave whose height and timing differ a little by place."""
    height, late = rng.uniform(0.1, 0.3, prices.shape[1]), rng.uniform(0, 2, prices.shape[1])
    return prices + height * np.sin(
        2 * np.pi * (prices.index.month.to_numpy()[:, None] - late) / 12
    )


def sticky(prices, rng):
    """Let a price change in only 40% of the periods."""
    return prices.mask(
        (rng.random(prices.shape) > 0.4) & (np.arange(len(prices)) > 0)[:, None]
    ).ffill()


def retail(prices, rng):
    """Let a price change in a fifth of the periods, and round it to a tenth of its size."""
    stale = (rng.random(prices.shape) > 0.2) & (np.arange(len(prices)) > 0)[:, None]
    return prices.round(1).mask(stale).ffill()


def mismeasured(prices, rng):
    """Add errors of measurement of 0.12."""
    return prices + rng.normal(0, 0.12, prices.shape)


def noisy(prices, rng):
    """Add errors of measurement with heavy tails."""
    return prices + 0.02 * rng.standard_t(3, prices.shape)


_WEEKLY = {"frequency": "W", "periods": 520, "trend": 0.03, "noise": 0.02, "root": 0.9}
_DAILY = {"frequency": "D", "periods": 1250, "trend": 0.012, "noise": 0.008, "root": 0.97}
_REAL = {"trend_root": 0.7, "inflation": True}
_WIDE = {"sizes": (8,) * 3, "common": 0.06}
_APART = {"sizes": (1,) * 6, "common": 0.06}
_REGIONS = {"regions": 3, "common": 0.06, "trend": 0.03, "noise": 0.02}
DESIGNS = [
    Design(name="No flaw", least_right=0.9, least_separate=0.6),
    Design(name="5% missing", flaws=(missing(0.05),), least_right=0.9),
    Design(name="15% missing", flaws=(missing(0.15),), least_right=0.9),
    Design(name="30% missing", flaws=(missing(0.3),), least_right=0.9),
    Design(
        name="A shift of 0.25 at one place in each market",
        flaws=(shifted,),
        least_right=0.9,
        least_samples=200,
    ),
    Design(name="A slipped decimal point in 0.5% of cells", flaws=(slipped,), least_right=0.9),
    Design(
        name="A common walk, and trends 4 times as volatile in the first quarter",
        common=0.06,
        turbulence=4,
        least_right=0.9,
    ),
    Design(name="Each place within a band of ±0.15", band=0.15),
    Design(name="Each place within a band of ±0.25", band=0.25),
    Design(
        name="Inflation over stationary real prices", **_REAL, misleading=True, least_samples=200
    ),
    Design(name="The same, given the deflator", **_REAL, deflated=True, least_right=0.9),
    Design(name="Ragged ends, and 10% missing", flaws=(ragged, missing(0.1))),
    Design(name="Three months missing each year", flaws=(closed_months,)),
    Design(name="Seasons that differ by place", flaws=(seasonal,)),
    Design(name="Sticky prices, changed in 40% of months", flaws=(sticky,)),
    Design(
        name="Heavy-tailed errors of measurement, and a common walk", common=0.06, flaws=(noisy,)
    ),
    Design(
        name="Missing prices, shifts, slips and seasons",
        flaws=(seasonal, shifted, slipped, missing(0.15)),
        least_samples=200,
    ),
    Design(name="Slow gaps, root 0.85", root=0.85),
    Design(name="Slow gaps, root 0.93", root=0.93),
    Design(name="One market of six", sizes=(6,)),
    Design(name="Six separate places", sizes=(1,) * 6),
    Design(name="Six separate places, and a common walk", sizes=(1,) * 6, common=0.06),
    Design(name="Two separate places, and a common walk", sizes=(1, 1), common=0.06),
    Design(name="Markets of 2 and 2", sizes=(2, 2)),
    Design(name="Markets of 8, 4, 2 and 1", sizes=(8, 4, 2, 1)),
    Design(name="60 months", periods=60),
    Design(
        name="80 quarters, root 0.35", frequency="Q", periods=80, trend=0.1, noise=0.05, root=0.35
    ),
    Design(name="520 weeks, root 0.9, 10% missing", **_WEEKLY, flaws=(missing(0.1),)),
    Design(name="1,250 working days, root 0.97, holidays", **_DAILY, flaws=(holidays,)),
    *(
        Design(name=f"Three markets of 8, {n} months", sizes=(8,) * 3, periods=n, least_same=0.85)
        for n in (36, 48, 72)
    ),
    Design(
        name="A spatial equilibrium with reversing flows",
        sizes=(4, 4),
        trend=0.04,
        noise=0.08,
        trade=spatial_equilibrium,
        least_same=0.88,
    ),
    Design(
        name="Eight towns on a slow road from a port",
        sizes=(8,),
        trade=road_from_a_port,
        far_ends=True,
    ),
    Design(
        name="Eight towns on a road, each gap to the next with a half-life of 4.3 months",
        sizes=(8,),
        trade=road_of_gaps,
        least_same=0.8,
    ),
    Design(
        name="Eight towns on a road, trading both ways",
        sizes=(8,),
        trend=0.02,
        trade=road_both_ways,
        least_same=0.8,
    ),
    Design(
        name="Retail prices, changed in a fifth of months and rounded to a tenth",
        flaws=(retail,),
        least_same=0.6,
    ),
    Design(name="Three markets of 8, 36 months, and a common walk", **_WIDE, periods=36),
    Design(name="Three markets of 8, 72 months, and a common walk", **_WIDE, periods=72),
    Design(name="Errors of 0.12, and a common walk", common=0.06, flaws=(mismeasured,)),
    Design(
        name="Errors of 0.12, and six separate places with a common walk",
        **_APART,
        flaws=(mismeasured,),
    ),
    Design(
        name="A turbulent start, and six separate places with a common walk", **_APART, turbulence=4
    ),
    Design(name="12 separate places that share 3 regional costs", **_REGIONS, sizes=(1,) * 12),
    Design(name="24 such places, 48 months", **_REGIONS, sizes=(1,) * 24, periods=48),
    Design(
        name="24 unrelated steady prices, 48 months", sizes=(1,) * 24, periods=48, trend_root=0.6
    ),
    Design(name="One market that split in two halfway", split=True),
    Design(name="One market that lost a place halfway", sizes=(5, 1), split=True),
]
TIE_DESIGNS = [
    Design(name="One market of 12, 18 months", sizes=(12,), periods=18),
    Design(
        name="One market of 12, 60 months, 30% missing",
        sizes=(12,),
        periods=60,
        flaws=(missing(0.3),),
    ),
    Design(name="A market of 8 and two places apart, 36 months", sizes=(8, 1, 1), periods=36),
    Design(
        name="The same over 120 months, with seasons",
        sizes=(8, 1, 1),
        periods=120,
        flaws=(seasonal,),
    ),
    Design(
        name="Weak ties, heavy-tailed errors, 48 months",
        sizes=(10,),
        periods=48,
        trend=0.02,
        flaws=(noisy,),
    ),
    Design(name="Sticky prices, 60 months", sizes=(8,), periods=60, flaws=(sticky,)),
]
