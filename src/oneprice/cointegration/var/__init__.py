"""The cointegrated vector autoregression: rank, restrictions and diagnostics."""
