"""The helpers of the transmission study that only the notebook of release 0.2.0 calls."""
