"""Price convergence: Gluschenko's classification, σ- and β-convergence, and convergence clubs."""

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.club_placebo import club_placebos
from oneprice.convergence.clubs import Clubs, convergence_clubs
from oneprice.convergence.dispersion import (
    BetaConvergence,
    Dispersion,
    beta_convergence,
    sigma_convergence,
)
from oneprice.convergence.estimation import fit_gap
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.other_years import Breaks, break_placebo
from oneprice.convergence.panels import fill_gaps
from oneprice.convergence.placebo import AgainstChance, against_chance
from oneprice.convergence.simulated_tables import CriticalValues, simulate_critical_values
from oneprice.convergence.transition import LogT, log_t

__all__ = [
    "AgainstChance",
    "BetaConvergence",
    "Breaks",
    "Classification",
    "Clubs",
    "CriticalValues",
    "Dispersion",
    "GapFit",
    "LogT",
    "against_chance",
    "beta_convergence",
    "break_placebo",
    "classify_convergence",
    "club_placebos",
    "convergence_clubs",
    "fill_gaps",
    "fit_gap",
    "log_t",
    "sigma_convergence",
    "simulate_critical_values",
]
