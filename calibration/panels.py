"""Panel unit roots."""

import numpy as np

from calibration.harness import Case, autoregression
from oneprice.unitroot import im_pesaran_shin, levin_lin

SERIES, COMMON_SHARE = 8, 0.5


def panel(root):
    """Make series whose shocks have a correlation of one half."""

    def make(shocks, periods):
        own, common = shocks(periods, SERIES), shocks(periods, 1)
        mixed = np.sqrt(1 - COMMON_SHARE) * own + np.sqrt(COMMON_SHARE) * common
        return autoregression(mixed, root)

    return make


def panel_case(name, test, trials=2000, *, field="pvalue", exempt=False, note="", **options):
    """Describe one panel test on correlated series."""
    return Case(
        name=f"{name}, {SERIES} correlated series",
        pvalue=lambda data, seed: getattr(test(data, replications=59, seed=seed, **options), field),
        null=panel(1.0),
        alternative=panel(0.9),
        against="a root of 0.9",
        lengths=(50, 120),
        trials=trials,
        exempt=exempt,
        note=note,
    )


CASES = [
    panel_case(
        "Levin-Lin",
        levin_lin,
        note=(
            "Both tests reject far too often if volatility falls within the sample: use "
            '`bootstrap="wild"`.'
        ),
    ),
    panel_case("Im-Pesaran-Shin", im_pesaran_shin),
    panel_case("Levin-Lin, wild bootstrap", levin_lin, 1000, bootstrap="wild"),
    panel_case(
        "Levin-Lin, normal p-value",
        levin_lin,
        500,
        field="asymptotic_pvalue",
        exempt=True,
        note="Not the default. It takes the series to be independent.",
    ),
]
