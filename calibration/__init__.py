"""The size and power of every test in the library, by simulation: ``python -m calibration``."""
