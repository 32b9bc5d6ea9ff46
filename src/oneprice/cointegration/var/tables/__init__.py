"""The simulated limit distributions of the rank tests, and their generator."""
