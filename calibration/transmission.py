"""Price transmission."""

import numpy as np

import oneprice as op
from calibration.harness import Case

FEW, FOR_INTERVALS = 19, 39
SLOPE, SPEED, IMPACT, NOISE = 0.8, 0.3, 0.3, 0.7
EDGE, PULL, DRIFT = 1.0, 0.8, 0.4


def follower(slope=1.0, speeds=(SPEED, SPEED), impacts=(IMPACT, IMPACT), momentum=False):
    """Return a draw of a place that follows its source's walk.

    `speeds` hold when the place is too cheap and too dear, or with `momentum` when it is getting
    so. `impacts` are the shares of a rise and of a fall that arrive at once.
    """

    def draw(shocks, periods):
        noise, moves = shocks(periods, 2).T
        pushes = (np.where(moves > 0, *impacts) - slope) * moves + NOISE * noise
        gaps, gap, change = [], 0.0, 0.0
        for push in pushes.tolist():
            change = push - speeds[(change if momentum else gap) >= 0] * gap
            gaps.append(gap := gap + change)
        return np.column_stack([slope * moves.cumsum() + gaps, moves.cumsum()])

    return draw


def walks(shocks, periods):
    """Draw two unrelated walks."""
    return shocks(periods, 2).cumsum(axis=0)


def holed(draw):
    """Return `draw` with a twentieth of each series' prices missing."""

    def with_holes(shocks, periods):
        prices = draw(shocks, periods)
        return np.where(shocks.rng.random(prices.shape) < 0.05, np.nan, prices)

    return with_holes


def two_regimes(edge=EDGE, pull=PULL):
    """Return a draw of a gap that drifts up to `edge`, and closes by `pull` from above it."""

    def draw(shocks, periods):
        noise, moves = shocks(periods, 2).T
        gaps, gap = [], 0.0
        for push in (noise - moves / 2).tolist():
            gaps.append(gap := gap + push + (-pull * gap if gap > edge else DRIFT - 0.1 * gap))
        return np.column_stack([moves.cumsum() / 2 + gaps, moves.cumsum() / 2])

    return draw


def linear(test):
    """Return the p-value of one of the error-correction model's tests."""
    return lambda prices, seed: getattr(op.vecm(prices, replications=FEW, seed=seed), test).pvalue


def enders_siklos(test, **options):
    """Return the p-value of Φ or of F."""

    def pvalue(prices, seed):
        fit = op.asymmetric_adjustment(prices, replications=FEW, seed=seed, **options)
        return getattr(fit, test).pvalue

    return pvalue


def ordinary_f(prices, _):
    """Return the p-value of symmetry that takes a searched threshold as given."""
    from scipy.special import fdtrc

    fit = op.asymmetric_adjustment(prices, model="mtar", replications=0)
    return fdtrc(1, fit.regression.df, fit.symmetry.statistic)


def rises_and_falls(test, threshold=0.0):
    """Return the p-value of a test in the asymmetric error-correction model."""

    def pvalue(prices, seed):
        fit = op.asymmetric_adjustment(prices, threshold=threshold, replications=0, seed=seed)
        return getattr(fit.error_correction(horizon=3, replications=FEW), test).pvalue

    return pvalue


def leaves_out(ends, value, estimator=op.vecm, **options):
    """Return a p-value of 0 where the interval `ends(fit)` misses `value`, and else 1."""

    def pvalue(prices, seed):
        lower, upper = ends(estimator(prices, replications=FOR_INTERVALS, seed=seed, **options))
        return float(lower <= value <= upper)

    return pvalue


def response(step, kind):
    """Return the band of the place's response to its source."""
    return lambda fit: [end.loc[step, (0, 1)] for end in fit.bands(step, kind)]


def arrived(step):
    """Return the share of a lasting move that the follower has after `step` periods."""
    return SLOPE - (SLOPE - IMPACT) * (1 - SPEED) ** step


def case(name, pvalue, null, alternative, against, **options):
    """Return a case at the lengths of a short and a long monthly series."""
    data = {"null": null, "alternative": alternative, "against": against}
    return Case(name=name, pvalue=pvalue, lengths=(60, 200), trials=600, **data, **options)


def interval(what, *parts, note=""):
    """Return a case whose size is how often a 95% interval misses."""
    held = "It is held to 90 to 98% coverage with normal shocks; autocorrelation moves the truth."
    note = " ".join(filter(None, [held, note]))
    return case(f"95% interval leaves out {what}", *parts, exempt=True, note=note)


def hansen_seo(prices, seed):
    """Return the p-value of linearity."""
    return op.transmission.hansen_seo(prices, replications=FEW, seed=seed).pvalue


def ravallion(prices, seed):
    """Return the p-value of long-run integration."""
    return op.transmission.ravallion(prices, replications=FEW, seed=seed).long_run.pvalue


def lower_speed(fit):
    """Return the interval of the place's speed in the lower regime."""
    return [end.loc[("below", "gap"), 0] for end in (fit.lower, fit.upper)]


EVEN, SLOW, PARTIAL = follower(), follower(speeds=(0.15, 0.15)), follower(SLOPE)
LOPSIDED = follower(speeds=(0.7, 0.1)), "speeds of 0.7 and 0.1"
MOMENTUM = follower(speeds=(0.6, 0.1), momentum=True), "speeds of 0.6 and 0.1"
ROCKETS = follower(impacts=(0.7, 0.1)), "0.7 of a rise at once, 0.1 of a fall"
QUICK = follower(SLOPE, (0.6, 0.6), (0.7, 0.7)), "0.7 at once, and a speed of 0.6"
INCOMPLETE, HOLES = "a pass-through of 0.8", "a tenth of the periods missing"
IN_REGIMES = {"estimator": op.threshold_vecm, "beta": 1.0}
HALF_TIME = (SLOPE / 2 - IMPACT) / (arrived(1) - IMPACT)

INTERVALS = [
    interval(
        "a speed of 0.3", leaves_out(lambda fit: fit.speeds.iloc[0, 1:], -SPEED), PARTIAL, *QUICK
    ),
    interval(
        "the half time",
        leaves_out(lambda fit: fit.half_times.iloc[0, 1:], HALF_TIME),
        PARTIAL,
        *QUICK,
    ),
    interval(
        "a generalised response at 2 steps",
        leaves_out(response(2, "generalised"), arrived(2)),
        PARTIAL,
        follower(1.5),
        "a pass-through of 1.5",
        note="Under heavy tails or clustered volatility the shock's own size is poorly measured.",
    ),
    interval(
        "the share arrived at 2 steps",
        leaves_out(lambda fit: fit.arrival(2).iloc[2, 1:], arrived(2)),
        PARTIAL,
        follower(1.5),
        "a pass-through of 1.5",
    ),
    interval(
        "a unit response at 2 steps",
        leaves_out(response(2, "unit"), SLOPE * (1 - (1 - SPEED) ** 2)),
        PARTIAL,
        follower(1.5),
        "a pass-through of 1.5",
    ),
    interval(
        "a threshold",
        leaves_out(lambda fit: fit.threshold_intervals[0], EDGE, **IN_REGIMES),
        two_regimes(),
        two_regimes(2 * EDGE),
        "twice the threshold",
        note="The slope of the relation is given.",
    ),
    interval(
        "a regime's speed",
        leaves_out(lower_speed, -0.1, **IN_REGIMES),
        two_regimes(),
        follower(speeds=(0.8, 0.8)),
        "a speed of 0.8",
        note="The threshold is searched for.",
    ),
]

CASES = [
    case("Error correction, no relation", linear("cointegration"), walks, SLOW, "a speed of 0.15"),
    case(
        "Complete pass-through",
        linear("complete"),
        EVEN,
        PARTIAL,
        INCOMPLETE,
        note="The interval leaves out just what this test rejects, so it misses as often.",
    ),
    case(
        f"Enders-Siklos Φ, TAR, searched, {HOLES}",
        enders_siklos("cointegration"),
        holed(walks),
        holed(LOPSIDED[0]),
        LOPSIDED[1],
    ),
    case(
        "Enders-Siklos Φ, momentum TAR, searched",
        enders_siklos("cointegration", model="mtar"),
        walks,
        *MOMENTUM,
    ),
    case("Equal speeds, TAR, searched", enders_siklos("symmetry"), EVEN, *LOPSIDED),
    case(
        "Equal speeds, momentum TAR, searched",
        enders_siklos("symmetry", model="mtar"),
        EVEN,
        *MOMENTUM,
    ),
    case(
        "Equal speeds, momentum TAR, ordinary F",
        ordinary_f,
        EVEN,
        *MOMENTUM,
        exempt=True,
        note="Not offered: it is the p-value that R's apt prints, which ignores the search.",
    ),
    case("The paths of a rise and a fall agree", rises_and_falls("same_paths"), EVEN, *ROCKETS),
    case(
        f"The paths agree, {HOLES}",
        rises_and_falls("same_paths"),
        holed(EVEN),
        holed(ROCKETS[0]),
        ROCKETS[1],
    ),
    case(
        f"A rise arrives as soon as a fall, {HOLES}",
        rises_and_falls("lead"),
        holed(EVEN),
        holed(ROCKETS[0]),
        ROCKETS[1],
    ),
    case(
        "Every coefficient symmetric, threshold searched",
        rises_and_falls("symmetry", "search"),
        EVEN,
        *ROCKETS,
    ),
    case("Hansen-Seo", hansen_seo, EVEN, two_regimes(), "speeds of 0.1 and 0.8"),
    case("Ravallion's long-run integration", ravallion, EVEN, PARTIAL, INCOMPLETE),
    *INTERVALS,
]
