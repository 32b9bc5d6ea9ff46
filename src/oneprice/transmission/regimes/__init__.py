"""Error correction in two or three regimes."""
