"""Speed and memory, each task beside its peer in the same run: ``python -m benchmarks``."""

import os

# One thread for the peers too. It has to be said before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
