"""Each result's numbers in tables of many, and the placebos as library calls."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice import convergence
from tests.convergence.subsiding import noise, path

MONTHS = pd.period_range("2004-01", periods=84, freq="M")
STARTS = [-0.4, -0.3, -0.2, 0.2, 0.3, 0.5]
GAPS = pd.DataFrame(np.column_stack([path(s, -0.03) for s in STARTS]) + noise(1, 6), MONTHS)
RESULT = op.classify_convergence(GAPS, replications=99)


@pytest.mark.parametrize(
    ("make", "column", "value", "term", "estimate"),
    [
        (lambda: RESULT, "converging", lambda r: 6, "Share converging", lambda r: 1),
        (
            lambda: convergence.fit_gap(GAPS[0], replications=19),
            *("speed", lambda r: r.speed, "δ, growth of the gap", lambda r: r.estimates["delta"]),
        ),
        (
            lambda: convergence.sigma_convergence(GAPS),
            *("fall_pvalue", lambda r: r.pvalue, "Late spread", lambda r: r.late["all"]),
        ),
        (
            lambda: convergence.beta_convergence(GAPS),
            *("slope", lambda r: r.beta, "β, on the first gap", lambda r: r.beta),
        ),
        (
            lambda: convergence.log_t(np.exp(GAPS)),
            *("slope", lambda r: r.slope, "Slope on ln t", lambda r: r.slope),
        ),
        (
            lambda: op.convergence_clubs(np.exp(GAPS)),
            *("largest_club", lambda r: 6, "Slope on ln t, all", lambda r: r.overall.slope),
        ),
        (
            lambda: convergence.against_chance(RESULT, walks=10),
            *("converging", lambda r: 6, "Converging, beyond chance"),
            lambda r: 6 - r.counts["converging"].by_chance,
        ),
    ],
)
def test_a_result_has_a_row_and_a_column(make, column, value, term, estimate):
    fits = op.collect({"it": (result := make())})
    assert fits.table().loc["it", column] == value(result)
    assert fits.table().loc["it", "nobs"] > 0
    shown = fits.side_by_side().loc[term, "it"]
    assert float(shown.replace("−", "-")) == pytest.approx(estimate(result), abs=0.0006)


def test_the_placebos_say_what_stands_and_what_they_need():
    assert convergence.against_chance(RESULT, walks=10).conclusion.endswith("chance: converging.")
    with pytest.raises(op.InputError, match="no break_window"):
        convergence.break_placebo(RESULT)
    with pytest.raises(op.InputError, match="states_only"):
        convergence.against_chance(RESULT.update(states_only=True))


def test_placebo_clubs_are_sought_as_the_real_ones_were():
    found = op.convergence_clubs(np.exp(GAPS), trim=0.2, merge=False)
    panels = convergence.club_placebos(found, panels=3)
    assert (len(panels), panels.arguments) == (3, found.arguments)
    assert len({one.overall.slope for one in [found, *panels.values()]}) == 4
