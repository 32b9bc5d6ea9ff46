"""How uneven a sample's volatility is, and the warning of a test that this distorts."""

import numpy as np

# Volatility is averaged over a spell of so many periods.
_SPELL = 10
# Normal shocks give about 0.85 or more, and a spell of 3.5 times their size about 0.4.
_UNEVEN_SHARE = 0.6


def counting_share(shocks: np.ndarray) -> float:
    """Return the share of the periods that count: one if volatility is even, less if it is not."""
    squares = (shocks - shocks.mean(axis=0)) ** 2
    volatility = np.convolve(
        (squares / squares.mean(axis=0)).mean(axis=1), np.ones(_SPELL), "valid"
    )
    return float(volatility.mean() ** 2 / (volatility**2).mean())


def uneven_volatility_notes(shocks: np.ndarray, consequence: str) -> tuple[str, ...]:
    """Warn of the `consequence`, if volatility clearly changes over the sample."""
    if counting_share(shocks) >= _UNEVEN_SHARE:
        return ()
    return (f"Volatility changes over the sample, and {consequence}.",)
