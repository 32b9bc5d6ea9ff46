"""The price-file reader.

A file of any format becomes a `Grid` of cells (`formats`). A layout (`down` or `across`) says which
cells are prices and gives each a date and a market, judging columns by `roles`. `crop_years` moves
months into their calendar years, and `panel` then puts the prices on one calendar.
"""
