import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("NUMEXPR_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["AFM_RAISE"] = "1"  # a fault that afm would contain fails the test
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile all of afm again

# HYPOTHESIS_PROFILE=long make test searches much further, with fresh seeds.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=80, derandomize=True, **_common)
settings.register_profile("long", max_examples=1500, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def quiet_floats():
    """As in a solve, where NaN and infinity are ordinary values."""
    with np.errstate(all="ignore"):
        yield
