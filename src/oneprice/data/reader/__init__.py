"""The price-file reader.

A file of any format becomes a `Grid` of cells (`formats`). A layout (`down` or `across`) says which
cells are prices and gives each a date and a market. `panel` then puts them on one calendar.
"""
