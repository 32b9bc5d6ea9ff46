"""Convergence in progress: unobserved-components models of a price gap."""
