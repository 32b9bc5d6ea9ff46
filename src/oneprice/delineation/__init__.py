"""Which places form one market: the price tests of Haldrup (2003)."""

from oneprice.delineation.two_step import EngleGrangerTest, engle_granger

__all__ = ["EngleGrangerTest", "engle_granger"]
