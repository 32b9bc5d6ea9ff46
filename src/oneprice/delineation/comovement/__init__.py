"""How stationary prices, or price changes, move together."""
