"""The flat graph has the values and the feasible points of the problem that it is compiled from."""

from itertools import product

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.compiler.flatten import flatten
from afm_cli.operators import opcodes
from tests.helpers import space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

VARIABLES = {"x": [-2, 3], "y": {"min": 0.5, "max": 2, "step": 0.5}, "z": {"values": [1, 4, 9]}}
FORMULAS = {
    "3*x - 0.1*y + z + 7": lambda x, y, z: 3 * x - 0.1 * y + z + 7,
    "(x + y)*(x - z) + x^3": lambda x, y, z: (x + y) * (x - z) + x**3,
    "max(x, y, z - 3) - abs(x)": lambda x, y, z: max(x, y, z - 3) - abs(x),
    "1e-9*(z/y if x > 0 else x % 2)": lambda x, y, z: 1e-9 * (z / y if x > 0 else x % 2),
    "[5, 1e7, 0.25][abs(x) % 3]*sqrt(z)": lambda x, y, z: [5, 1e7, 0.25][abs(x) % 3] * z**0.5,
}
CONDITIONS = {
    "x != z - 1": lambda x, y, z: x != z - 1,
    "0.1*x + 0.2 == 0.3*y or z < 4": lambda x, y, z: x + 2 == 3 * y or z < 4,
    "not (x > y and z >= 4)": lambda x, y, z: not (x > y and z >= 4),
    "alldifferent(x, 2*y, z)": lambda x, y, z: len({x, 2 * y, z}) == 3,
    "z/x >= 2": lambda x, y, z: x != 0 and z / x >= 2,
}


def scores(model):
    """Each point's values, and its score on the flat graph."""
    space = space_of({"variables": VARIABLES, **model})
    for point in product(*(range(grid.size) for grid in space.problem.grids)):
        values = map(float, space.problem.values(point))
        yield tuple(values), space.scorer.scored(space.flat.values(np.array(point)))


@pytest.mark.parametrize("sense, sign", [("minimize", 1), ("maximize", -1)])
@pytest.mark.parametrize("formula", FORMULAS)
def test_the_cost_is_the_formulas(formula, sense, sign):
    for (x, y, z), found in scores({sense: formula}):
        assert found.cost == pytest.approx(
            sign * FORMULAS[formula](int(x), y, z), rel=1e-12, abs=1e-20
        )


@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_rows_hold_just_where_the_condition_does(condition):
    for values, found in scores({"constraints": [condition]}):
        assert (found.violation == 0) == CONDITIONS[condition](*values)


def test_each_node_comes_after_its_arguments_and_equal_parts_are_shared():
    model = {"variables": VARIABLES, "minimize": "sin(x + z)", "constraints": "sin(z + x) >= -0.5"}
    graph = flatten(afm.load(model)).graph
    assert (graph.arg < graph.owner).all() and (graph.op == opcodes.SIN).sum() == 1


def test_decimals_become_whole_numbers():
    problem = afm.load({"variables": VARIABLES, "minimize": "0.01*x + 0.1*y"})
    flat = flatten(problem)
    terms = flat.graph.terms(flat.graph.cost)
    weights, values = (
        flat.graph.weight[terms],
        flat.values(np.array([4, 1, 0]))[flat.graph.arg[terms]],
    )
    assert sorted(weights) == [1, 5]
    assert flat.true_cost(weights @ values) == Checker(problem).check([4, 1, 0]).cost
