"""What every estimator shares: errors, checks, least squares, simulation and results."""
