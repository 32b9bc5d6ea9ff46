"""The faults that `oneprice.screen_prices` looks for, and their wording."""
