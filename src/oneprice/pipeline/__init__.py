"""Running notebooks, the front to DVC, and making and packing projects."""
