"""The wording that has left the study."""

from oneprice.released.v0_2.convergence.text.sections import breaks, chance

__all__ = ["breaks", "chance"]
