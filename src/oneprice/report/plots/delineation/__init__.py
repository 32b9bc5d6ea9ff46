"""Pictures of a verdict on markets, and of the comparisons of prices around it."""
