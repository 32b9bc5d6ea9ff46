"""Who passes shocks to whom, and whose prices move first."""
