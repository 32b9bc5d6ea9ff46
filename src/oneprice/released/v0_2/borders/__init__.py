"""What only the borders notebook of release 0.2.0 calls."""
