"""Bounds from the linear relaxation."""

import numpy as np
import pytest

from afm_cli.relaxation.linear import Relaxation
from tests.helpers import array, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")


def relaxed(file):
    space = space_of(file)
    return space, Relaxation(space.graph, space.flat.restated)


@pytest.mark.parametrize("row", ["x <= 1e15*b", "x <= 1e25*b", "1e-10*(z + x - y) <= 3e-10*b"])
def test_an_extreme_coefficient_leaves_the_relaxation_on(row):
    variables = {"x": [0, 9], "y": [0, 9], "z": [0, 9], "b": "binary"}
    rows = [row, "x + y >= 5", "y + z >= 5", "x + z >= 5"]
    space, relaxation = relaxed(
        {"variables": variables, "minimize": "x + y + z", "constraints": rows}
    )
    assert relaxation.solve(space.lower, space.upper).bound == pytest.approx(7.5)


@pytest.mark.parametrize("n", [3, 5, 9])
def test_a_cut_shows_that_an_odd_cycle_cannot_be_cut_at_every_edge(n):
    edges = f"sum(x[i] != x[(i + 1) % {n}] for i in range({n}))"
    space, relaxation = relaxed({"variables": {"x": array(n, 0, 1)}, "maximize": edges})
    before = relaxation.solve(space.lower, space.upper)
    assert space.flat.true_cost(before.bound) == pytest.approx(-n)
    assert relaxation.cut(before.point)
    after = relaxation.solve(space.lower, space.upper)
    assert space.flat.true_cost(after.bound) == pytest.approx(1 - n)


def test_tangents_close_in_on_a_convex_curve():
    x = {"min": -3, "max": 4, "type": "real"}
    space, relaxation = relaxed({"variables": {"x": x}, "minimize": "exp(x) - 2*x"})
    bounds = []
    for _ in range(12):
        bounds.append((answer := relaxation.solve(space.lower, space.upper)).bound)
        relaxation.sharpen(answer.point)
    least = 2 - 2 * np.log(2)
    assert bounds[0] < least - 2e-3 < max(bounds) <= least


CURVES = ["x*y", "x/y", "3/y", "-3/y", "x^2", "x^3", "(x - 9)^3", "(x - 2)^3", "y^0.5", "y^1.5"]
CURVES += ["2^x", "(x + 1)*(y - 2)", "5*(x <= y)", "log(y)"]


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("sign", [1, -1])
def test_an_envelope_gives_a_finite_bound_that_no_point_beats(curve, sign):
    cost = f"{sign}*({curve}) + 0.7*x - 0.4*y"
    space, relaxation = relaxed({"variables": {"x": [0, 5], "y": [1, 6]}, "minimize": cost})
    x, y = np.meshgrid(np.arange(6.0), np.arange(1.0, 7))
    least = eval(cost.replace("^", "**"), {"x": x, "y": y, "log": np.log}).min()
    for _ in range(2):
        answer = relaxation.solve(space.lower, space.upper)
        assert -np.inf < space.flat.true_cost(answer.bound) <= least + 1e-9
        relaxation.sharpen(answer.point)
