"""Problems on which doubles give the wrong answer, each with the right one worked out by hand."""

import math

import pytest

import afm_cli as afm

REAL = {"type": "real"}


def solved(variables, options=None, **sections):
    return afm.solve(afm.load({"variables": variables, **sections}), **options or {})


def test_a_softmax_whose_denominator_overflows():
    result = solved({"x": [0, 710]}, minimize="exp(x - 1) / (1 + exp(x))")
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.5 / math.e))


def test_a_constraint_whose_denominator_overflows():
    result = solved({"x": [700, 720]}, minimize="x", constraints=["exp(709) / exp(x) <= 0.001"])
    assert (result.status, result.objective) == ("optimal", 716)


def test_irrational_costs_that_are_one_double_are_ranked_exactly():
    variables = {"x": [2, 50], "y": [0, 1000]}
    result = solved(variables, {"top": 3}, maximize="1e9*y + log(x)/1e6")
    assert [each.solution["x"] for each in result.solutions] == [50, 49, 48]
    assert result.solutions_proved


@pytest.mark.parametrize("value", [10**16, 2**53 + 2, 3 * 10**18])
def test_a_value_past_2_to_the_53_is_checked_where_it_is(value):
    result = solved({"x": {"min": 1}}, minimize="x", constraints=[f"x == {value}"])
    assert (result.status, result.solution, result.warnings) == ("optimal", {"x": value}, None)


@pytest.mark.parametrize(
    "equation", ["3000000*x + 3000003*y + z == 1e18", "x == 2^70", "x + z == 2^53 + 4"]
)
def test_a_solvable_equation_past_2_to_the_53_is_not_infeasible(equation):
    variables = {"x": {"min": -7}, "y": "integer", "z": [1, 1]}
    result = solved(variables, {"max_evaluations": 5000}, constraints=[equation])
    assert result.status in ("optimal", "unknown")


def test_a_square_whose_bounds_overflow():
    wide = {"min": -1e200, "max": 1e200, **REAL}
    result = solved({"x": wide, "y": wide}, {"max_evaluations": 2000}, minimize="x*x + 2*x*y + y*y")
    assert result.objective == 0


@pytest.mark.parametrize(
    "rows",
    [
        ["x + y >= 7", "x + y <= 1"],
        ["0.1*x + 0.7*y >= 7", "x/3 <= z", "0.7*y + 0.3*z <= 1"],
        ["x == y + 1", "y == 1.1*z", "x - 1.1*z >= 2"],
    ],
)
@pytest.mark.parametrize("kind", ["real", "integer"])
def test_linear_rows_that_contradict_each_other_need_no_bounds(rows, kind):
    assert solved(dict.fromkeys("xyz", kind), minimize="x", constraints=rows).status == "infeasible"


def test_rows_that_only_nearly_cancel_are_no_contradiction():
    rows = ["x + y >= 7", "x + 1.000000000000000001*y <= 1"]
    result = solved({"x": REAL, "y": REAL}, {"max_evaluations": 3000}, constraints=rows)
    assert result.status != "infeasible"


@pytest.mark.parametrize(
    ("equation", "best"),
    [
        ("x % 7 == 1.5", 498.5),
        ("x % (-7) == -1.5", 495.5),
        ("sin(x/100) == 0.5", 250 * math.pi / 3),
    ],
)
def test_an_equation_in_one_function_of_a_real(equation, best):
    variables, options = {"x": {"min": 0, "max": 500, **REAL}}, {"max_evaluations": 200_000}
    result = solved(variables, options, maximize="x", constraints=[equation])
    assert result.objective == pytest.approx(best, abs=1e-3)
