"""Text that was written from tables, and not from results."""

from oneprice.released.v0_2.delineation.text.grouping import robustness

__all__ = ["robustness"]
