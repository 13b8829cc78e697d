"""The search along a reduced basis, against planted points and enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from afm_cli.search.valleys.basis import ReducedLattice
from afm_cli.search.valleys.landscape import SkewLandscape
from tests.helpers import array, solved_by, space_of

COSTS = ["sum(abs(A @ x - b))", "max(abs(A @ x - b))", "sqrt(sum((A @ x - b)**4))"]


def fit(rows, side, cost, reach):
    return {
        "parameters": {"A": rows.tolist(), "b": side.tolist()},
        "variables": {"x": array(rows.shape[1], -reach, reach)},
        "minimize": cost,
    }


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("has_equation", [False, True])
def test_it_finds_the_planted_point_under_any_norm(cost, has_equation):
    rng = np.random.default_rng(0)
    rows, planted = rng.integers(-99, 100, size=(12, 12)), rng.integers(-900, 900, size=12)
    planted[0] -= planted.sum()
    file = fit(rows, rows @ planted + rng.integers(-3, 4, size=12), cost, 9000)
    file |= {"start": {"x": [0] * 12}, "constraints": ["sum(x) == 0"] * has_equation}
    assert solved_by("valley", file, max_evaluations=20_000).solution["x"] == planted.tolist()


def test_it_finds_the_best_point_where_the_bounds_cut_the_valley_off():
    rows, side = np.array([[31, 30, 29], [20, 21, 19], [11, 9, 12]]), np.array([95, -40, 310])
    points = np.array(list(itertools.product(range(-15, 16), repeat=3)))
    least = ((points @ rows.T - side) ** 2).sum(axis=1).min()
    file = fit(rows, side, "sum((A @ x - b)**2)", 15)
    assert solved_by("valley", file, max_evaluations=30_000).objective == least


@given(st.lists(st.integers(-50, 50), min_size=12, max_size=12))
def test_the_basis_spans_every_point_and_rounding_meets_an_exact_fit(numbers):
    slopes, step = np.reshape(numbers[:9], (3, 3)), np.array(numbers[9:])
    assume(round(np.linalg.det(slopes)))
    lattice = ReducedLattice(-1.0 * slopes @ step, 1.0 * slopes)
    assert round(abs(np.linalg.det(lattice.basis))) == 1
    assert lattice.nearest_steps(5, np.random.default_rng(0))[:, 0].tolist() == step.tolist()


def test_the_landscape_steps_along_the_basis_and_ends_at_the_bounds():
    space = space_of({"variables": {"x": [0, 9], "y": [0, 9]}, "minimize": "10*x + y"})
    landscape = SkewLandscape(space, np.array([4, 7]), np.array([[1, 2], [1, 0]]), 2)
    axes, targets = np.array([0, 0, 0, 1]), np.array([[1], [3], [4], [0]])
    found = landscape.values(landscape.middle[:, None], axes, targets)
    assert found.ravel().tolist() == [35, 59, np.inf, 27]
