"""An objective that improves without end has a status of its own, and no other problem gets it."""

import pytest

import afm_cli as afm

FROM_ZERO, REAL = {"min": 0}, {"type": "real", "min": 0}


def solved(domain, objective, *constraints, **options):
    variables = {"x": domain, "y": domain, "k": [0, 3]}
    goal = {"objectives": objective} if isinstance(objective, list) else {"maximize": objective}
    file = {"variables": variables, "constraints": list(constraints), **goal}
    return afm.solve(afm.load(file), **options)


@pytest.mark.parametrize("domain", [FROM_ZERO, REAL])
@pytest.mark.parametrize(
    "rows",
    [
        ["x >= 4*y + 1"],
        ["3*x == 7*y + k", "k^2 >= 1"],
        ["1e-9*x - 3e-9*y <= 1e-9*sqrt(k)", "y <= x/3 + 5"],
    ],
)
def test_a_ray_is_checked_and_the_point_is_of_ordinary_size(domain, rows):
    result = solved(domain, "30*x + 70*y - k", *rows)
    x, y, k = result.solution.values()
    assert (result.status, result.proved_by, result.bound) == ("unbounded", "afm", None)
    assert "x" in result.direction and "k" not in result.direction
    assert max(x, y) < 1000 and result.objective == pytest.approx(30 * x + 70 * y - k)


@pytest.mark.parametrize("domain", [FROM_ZERO, REAL])
@pytest.mark.parametrize(
    "objective, row", [("x*y", "x >= 4*y"), ("log(x + 1) - k", "y <= 3"), ("x^2", "y >= x")]
)
def test_a_nonlinear_objective_is_followed_far_out(domain, objective, row):
    result = solved(domain, objective, row)
    assert (result.status, result.proved_by) == ("unbounded", None)
    assert "x" in result.direction and result.solution["x"] < 1000


def test_the_point_is_one_where_the_objective_is_defined():
    result = solved(FROM_ZERO, "x + y + log(k)")
    assert result.status == "unbounded" and result.solution["k"] > 0


def test_a_ray_shows_nothing_of_a_problem_with_no_solution():
    assert solved(FROM_ZERO, "x + y", "k^2 + k == 3").status == "infeasible"


@pytest.mark.parametrize(
    "objective, rows",
    [
        ("x + y", ["x <= y", "2*y - x <= 1e16"]),
        ("x + y", ["x <= y", "y <= (1 - 1e-12)*x + 1"]),
        ("y - (x - 1e17)^2", ["y <= 1"]),
        ("x - y", ["y >= x^2"]),
    ],
)
def test_an_optimum_that_lies_far_out_is_not_taken_for_none(objective, rows):
    assert solved(REAL, objective, *rows, max_evaluations=5000).status in ("feasible", "optimal")


@pytest.mark.parametrize("front", [False, True])
def test_one_of_several_objectives_may_be_unbounded(front):
    result = solved(FROM_ZERO, [{"minimize": "k"}, {"maximize": "x - y"}], front=front)
    assert (result.status, result.direction) == ("unbounded", ("x",))
