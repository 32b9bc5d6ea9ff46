"""Reading price files, transforming prices, and the catalogue of data sets."""

from oneprice.data.reader.goods import Goods, read_goods
from oneprice.data.reader.prices import PriceFile, read_price_file, read_prices
from oneprice.data.reader.table import read_table
from oneprice.data.screen import Screening, find_spikes, mask_spikes, screen_prices
from oneprice.data.transforms import (
    balanced_block,
    deflate,
    log_prices,
    longest_run,
    periods_per_year,
    select,
)

__all__ = [
    "Goods",
    "PriceFile",
    "Screening",
    "balanced_block",
    "deflate",
    "find_spikes",
    "log_prices",
    "longest_run",
    "mask_spikes",
    "periods_per_year",
    "read_goods",
    "read_price_file",
    "read_prices",
    "read_table",
    "screen_prices",
    "select",
]
