"""Measurements. Run each from the project's root: python -m benchmarks.NAME --help"""

import os

# One thread for afm and for every peer, as the afm command itself has.
for _library in ("NUMEXPR", "OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")
