"""Price convergence: Gluschenko's classification, σ- and β-convergence, and convergence clubs."""

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.clubs import Clubs, convergence_clubs
from oneprice.convergence.dispersion import (
    BetaConvergence,
    Dispersion,
    beta_convergence,
    sigma_convergence,
)
from oneprice.convergence.estimation import fit_gap
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.panels import fill_gaps
from oneprice.convergence.simulated_tables import CriticalValues, simulate_critical_values
from oneprice.convergence.transition import LogT, log_t

__all__ = [
    "BetaConvergence",
    "Classification",
    "Clubs",
    "CriticalValues",
    "Dispersion",
    "GapFit",
    "LogT",
    "beta_convergence",
    "classify_convergence",
    "convergence_clubs",
    "fill_gaps",
    "fit_gap",
    "log_t",
    "sigma_convergence",
    "simulate_critical_values",
]
