"""What the study concluded in its own module, and the library does."""

from oneprice.convergence.other_years import breaks
from oneprice.convergence.placebo import headline

__all__ = ["breaks", "headline"]
