"""What only the band-tar notebook of release 0.2.0 calls."""
