import pytest
from hypothesis import assume, given

import afm_cli as afm
from tests import reference


def derived(variables, *constraints):
    problem = afm.load({"variables": variables, "constraints": constraints})
    return [(float(grid.value(0)), float(grid.value(grid.size - 1))) for grid in problem.grids]


@pytest.mark.parametrize(
    ("variables", "constraints", "expected"),
    [
        ({"x": {"min": 0}, "y": {"min": 1}}, ["2*x + 3*y <= 20"], [(0, 8), (1, 6)]),
        ({"x": "integer", "y": {}}, ["x^2 + y^2 <= 30"], [(-5, 5), (-5, 5)]),
        ({"x": {"max": 4}}, ["x > -3"], [(-2, 4)]),
        ({"x": {"min": 0.05, "step": 0.1}}, ["x <= 1"], [(0.05, 0.95)]),
        ({"x": {"min": 0}}, ["3*x <= x + 10"], [(0, 5)]),
        ({"x": {"min": 1}, "y": {"min": 2}}, ["x*y == 12"], [(1, 6), (2, 12)]),
        ({"x": {"min": 0}}, ["2^x <= 1000"], [(0, 9)]),
        ({"x": {}}, ["sqrt(x) <= 3"], [(0, 9)]),
        ({"x": {}}, ["[4, 5, 6][x] >= 0"], [(0, 2)]),
        ({"x": {"min": 0}, "y": [0, 100]}, ["x + y <= 7"], [(0, 7), (0, 100)]),
    ],
)
def test_missing_bounds_follow_and_given_ones_stay(variables, constraints, expected):
    assert derived(variables, *constraints) == expected


def test_a_bound_travels_along_a_chain():
    variables = {"x": {"size": 60, "min": 0}}
    assert derived(variables, "x[i] <= x[i+1] for i in range(59)", "x[59] <= 4") == [(0, 4)] * 60


def test_contradictory_constraints_need_no_bounds():
    problem = afm.load({"variables": {"x": {}, "y": {}}, "constraints": ["x >= 5", "x <= 3"]})
    assert afm.solve(problem).status == "infeasible"


def test_a_bound_that_does_not_follow_stays_missing():
    problem = afm.loads("variables:\n  x: [0, 1]\n  y: {min: 0}\nconstraints: [x <= y]")
    assert (problem.grids[1].first, problem.grids[1].last) == (0, None)


@given(reference.cases(objectives=reference.rational))
def test_bounds_written_as_constraints_give_the_same_answer(case):
    reference.loaded(case)
    grid = case.file["variables"]["x"]
    assume("max" in grid)
    case.file["constraints"].append(f"x <= {grid.pop('max')}")
    expected = [pytest.approx(float(value)) for value in case.ranking()] or [None]
    assert afm.solve(afm.load(case.file), prove=True).objective == expected[0]
