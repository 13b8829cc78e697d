"""HiGHS on models that are curved or have fixed charges, against enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from afm_cli.search.external.servers import servers_kept
from tests.helpers import array, solved_by

REAL = {"type": "real"}


@pytest.fixture(autouse=True, scope="module")
def one_process():
    with servers_kept():
        yield


@pytest.mark.parametrize("subsolver", ["mip", "mip part"])
def test_a_model_with_products_of_reals(subsolver):
    """For each n, the best rectangle of that area is a square."""
    file = {
        "variables": {"side": array(2, 0.5, 9) | REAL, "n": [1, 40]},
        "minimize": "side[0] + side[1] - 0.2*n + 3*(n % 7)",
        "constraints": "side[0]*side[1] == n",
    }
    costs = [2 * n**0.5 - 0.2 * n + 3 * (n % 7) for n in range(1, 41)]
    result = solved_by(subsolver, file, max_evaluations=500)
    assert result.objective == pytest.approx(costs[result.solution["n"] - 1], rel=1e-5)
    assert (result.estimated_bound or 0) <= min(costs) + 1e-6


def test_a_convex_model_is_closed_by_tangents():
    file = {
        "variables": {"r": array(3, 0, 9) | REAL, "k": array(3, 0, 4)},
        "minimize": "sum((r[i] - 1.6*i - 0.3)^2 + 0.7*k[i] for i in range(3))",
        "constraints": "r[i] <= k[i] for i in range(3)",
    }
    parts = [[max(1.6 * i + 0.3 - k, 0) ** 2 + 0.7 * k for k in range(5)] for i in range(3)]
    assert solved_by("mip", file).objective == pytest.approx(np.min(parts, axis=1).sum(), rel=1e-5)


def test_fixed_charges_are_priced_by_their_use():
    rng = np.random.default_rng(0)
    unit, charge = rng.integers(1, 9, (5, 6)), rng.integers(20, 60, 5)
    file = {
        "parameters": {"unit": unit, "charge": charge},
        "variables": {"ship": array([5, 6], 0, 7) | REAL, "open": array(5, 0, 1)},
        "minimize": "sum(unit * ship) + dot(charge, open)",
        "constraints": [
            "sum(ship[:, j]) == 7 for j in range(6)",
            "sum(ship[i]) <= 25*open[i] for i in range(5)",
        ],
    }
    rows = {"A_eq": np.tile(np.eye(6), 5), "b_eq": [7] * 6, "A_ub": np.eye(5).repeat(6, axis=1)}
    choices = np.array(list(product([0, 1], repeat=5)))
    flows = [linprog(unit.ravel(), b_ub=25 * each, **rows).fun or np.inf for each in choices]
    result = solved_by("mip part", file, max_evaluations=60)
    assert result.objective == pytest.approx((flows + choices @ charge).min())
