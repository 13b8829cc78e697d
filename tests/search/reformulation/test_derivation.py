"""Variables that follow from others leave the walk, and come back with their best values."""

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.search.reformulation.reformulation import Reformulation
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")


def reformulated(variables, objective, *constraints):
    file = {"variables": variables, "minimize": objective, "constraints": constraints}
    return Reformulation(space_of(file | {"parameters": {"w": [4, 1, 7]}}))


def restored(reformulation, *values):
    return reformulation.restored(np.array(values, float)).tolist()


def test_an_equality_defines_a_variable():
    found = reformulated({"x": array(2, 0, 9), "y": [0, 99]}, "x[0]*y", "y == 2*x[0] + 3*x[1]")
    assert found.model.is_derived.tolist() == [False, False, True]
    assert restored(found, 4, 5, 0) == [4, 5, 23]


@pytest.mark.parametrize("kind", ["integer", "real"])
def test_a_chain_of_inequalities_is_followed_through_look_ups(kind):
    found = reformulated(
        {"p": array(3, 0, 2), "t": array(3, 0, 99) | {"type": kind}},
        "t[2] + w[p[2]]",
        "alldifferent(p)",
        "t[k] + w[p[k]] <= t[k + 1] for k in range(2)",
    )
    assert restored(found, 2, 0, 1, 50, 50, 50)[3:] == pytest.approx([0, 7, 11], abs=1e-5)


def test_a_whole_variable_is_rounded_the_way_that_it_is_pushed():
    found = reformulated({"x": array(2, 0, 9), "y": [0, 99]}, "y - x[0]*x[1]", "3*y >= sum(x)")
    assert restored(found, 5, 2, 0)[2] == 3


def test_a_variable_that_the_cost_pulls_both_ways_stays():
    found = reformulated({"x": [0, 9], "y": [0, 99]}, "(y - 40)^2 - x^2", "y >= 2*x")
    assert not found.model.is_derived[1]


def test_top_lists_the_points_where_a_variable_does_not_follow():
    file = {"variables": {"x": [0, 2], "y": [0, 9]}, "minimize": "y + 4*x"}
    result = afm.solve(afm.load(file | {"constraints": ["y >= 3 - x"]}), top=4, prove=True)
    assert [each.objective for each in result.solutions] == [3, 4, 5, 6]


def test_a_late_stop_is_charged_once():
    found = reformulated(
        {"p": array(3, 0, 2), "t": array(4, 0, 99)},
        "w[p[0]]",
        "alldifferent(p)",
        "t[k] + w[p[k]] <= t[k + 1] for k in range(3)",
        "t[k + 1] <= 5 + 2*w[p[k]] - 6*(p[k] == 2) for k in range(3)",
    )
    assert "time warp" in found.steps_taken
    state = found.new_state()
    state.load(np.array([2.0, 1, 0, 0, 0, 0, 0]))  # the second stop is 1 late
    assert state.penalties.broken_count == 1


def test_a_count_of_used_bins_gets_a_slope():
    file = {
        "parameters": {"size": [6, 4, 5, 5, 7, 3, 8, 2] * 3},
        "variables": {"bin": array(24, 0, 15)},
        "definitions": {
            "load": "sum(size[i] * (bin[i] == b) for i in range(24)) for b in range(16)"
        },
        "minimize": "sum(load[b] > 0 for b in range(16))",
        "constraints": "load[b] <= 10 for b in range(16)",
    }
    assert "slopes" in Reformulation(space_of(file)).steps_taken
    assert solved_by("walk", file, target=12, max_evaluations=10**6).objective == 12
