"""What is recognised in a flat graph, and what is not."""

import pytest

from afm_cli.structure import linearity
from afm_cli.structure.small_domains import can_be_decomposed, sole_variables
from tests.helpers import array, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

REAL = {"min": 0, "max": 9, "type": "real"}
VARIABLES = {"x": array(4, 0, 3), "s": array(3, 0, 20), "b": array(3, 0, 1), "r": REAL}


def space_with(*constraints, objective="0"):
    return space_of(
        {"variables": VARIABLES, "minimize": objective, "constraints": list(constraints)}
    )


@pytest.mark.parametrize(
    "constraint, expected",
    [
        ("alldifferent(x)", {"order": 1}),
        ("sum(b) == 1", {"choice": 1}),
        ("sum(b) == 2", {}),
        ("s[0] + 2 <= s[1] or s[1] + 3 <= s[0]", {"disjunction": 1}),
        ("cumulative(s, [2, 3, 4], [1, 1, 1], 2)", {"resource": 1, "task": 3}),
        ("cumulative(s, [2, 3, 4], [2, 2, 2], 2)", {"machine": 1, "task": 3}),
        ("r <= 1 or r >= 5", {"switch": 1}),
    ],
)
def test_what_a_constraint_is(constraint, expected):
    space = space_with(constraint)
    counts = space.structure.counts(space.links.indicators)
    assert {name: count for name, count in counts.items() if count} == expected


@pytest.mark.parametrize(
    "objective, is_linear, is_piecewise_linear, is_linear_in_reals",
    [
        ("r + 2*x[0] + 3*(x[1] == 2)", True, True, True),
        ("abs(s[0] - s[1]) + b[0]*r", False, True, True),
        ("max(r, s[0])", False, True, False),
        ("s[0]*s[1] + s[2]*r", False, False, True),
        ("r^2", False, False, False),
    ],
)
def test_the_senses_of_linear(objective, is_linear, is_piecewise_linear, is_linear_in_reals):
    space = space_with(objective=objective)
    assert linearity.is_linear(space.graph) == is_linear
    assert linearity.is_piecewise_linear(space.graph) == is_piecewise_linear
    assert space.structure.is_linear_in_reals == is_linear_in_reals


@pytest.mark.parametrize(
    "objective, variable", [("sin(x[2])^2 + x[2]", 2), ("sin(x[2] + x[1])", -1)]
)
def test_the_one_variable_that_a_node_depends_on(objective, variable):
    graph = space_with(objective=objective).graph
    assert sole_variables(graph)[graph.cost] == variable


def test_which_global_constraints_a_mip_can_take():
    assert can_be_decomposed(space_with("alldifferent(x)").graph)
    assert not can_be_decomposed(space_with("cumulative(s, [2, 3, 4], [1, 1, 1], 2)").graph)


def test_a_list_of_one_variables_values_makes_no_model_combinatorial():
    assert not space_with("s[0] == 3 or s[0] == 7 or s[0] == 15").structure.is_combinatorial
    assert space_with("s[0] == 3 or s[1] == 7").structure.is_combinatorial
