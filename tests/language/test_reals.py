"""Decisions on irrational values, against identities."""

import pickle

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import command, value_of


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("acos((x + 25) / (sqrt(x^2 + 25) * sqrt(26)))", 1, 0),
        ("sqrt(2 - sqrt(x)^2)", 2, 0),
        ("x * cos(pi/2)", 10**8, 0),
        ("floor(log(x, 10))", 1000, 3),
        ("floor(log(x, 10))", 10**20 - 1, 19),
        ("ceil(exp(log(x)))", 7, 7),
        ("sign(sin(pi * x))", 3, 0),
        ("[5, 6, 7][sqrt(x)^2]", 2, 7),
        ("floor(sqrt(x^2 - 1))", 10**12, 10**12 - 1),
        ("round(sin(pi/6) * x)", 5, 2),
        ("1 / sin(pi * x)", 1, None),
        ("tan(pi/2 * x)", 1, None),
        ("log(sqrt(x)^2 - 2)", 2, None),
        ("acos(1 + x)", "1e-30", None),
        ("floor(log(1 + exp(-x)) + exp(-x^2)/3 + 0.5)", 900, 0),
    ],
)
def test_rounding_decides_nothing(text, x, expected):
    assert value_of(text, x=x) == expected


@given(st.integers(2, 10**6), st.integers(2, 99))
def test_identities_hold_with_no_tolerance(a, b):
    identities = ["sqrt(a)*sqrt(b) == sqrt(a*b)", "log(a*b) == log(a) + log(b)"]
    identities += ["sin(a)^2 + cos(a)^2 == 1", "sqrt(a + 1e-40) > sqrt(a)"]
    file = {"variables": {"a": [a, a], "b": [b, b]}, "constraints": identities, "tolerance": 0}
    assert afm.solve(afm.load(file)).status == "optimal"


def test_a_difference_too_small_to_see_is_no_tie():
    file = {"variables": {"x": [9000, 9001]}, "constraints": ["1 + exp(-x) <= 1"], "tolerance": 0}
    assert afm.solve(afm.load(file), max_evaluations=500).status == "infeasible"


def test_a_bound_that_is_whole_but_for_rounding():
    file = {"variables": {"x": {"min": 0, "max": "log(1000, 10)", "step": 1}}, "maximize": "x"}
    assert afm.solve(afm.load(file)).objective == 3


def test_the_angle_between_parallel_vectors():
    angle = "acos((x + 5*y) / (sqrt(x^2 + y^2) * sqrt(26)))"
    result = afm.solve(afm.load({"variables": {"x": [1, 9], "y": [1, 9]}, "minimize": angle}))
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize("output_format", ["table", "json", "csv"])
def test_a_grid_finer_than_a_double_prints_what_was_checked(output_format):
    text = (
        "variables: {x: {min: 1000000000, max: 1000000000.000001, step: 0.000000001}}\n"
        "minimize: abs(x - 1000000000.000000007)"
    )
    done = command("solve", "-", "--format", output_format, stdin=text)
    assert "1000000000.000000007" in done.stdout


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("exp(x - 1) / (1 + exp(x))", 710),
        ("exp(709) / exp(x)", 715),
        ("log(exp(x) + exp(x + 1))", 10**6),
        ("exp(-x) * exp(-x) * exp(x) * exp(x - 1)", 600),
        ("(1 - tanh(x)**2) * cosh(x)**2 + x/1000", 300),
        ("(1 - tanh(x)) * exp(2*x)", 3000),
        ("(sqrt(x**2 + 1) - x) * x", 10**30),
        ("exp(x) % 1", 50),
        ("(pi * 10**x) % 7", 200),
        ("sin(x)", 10**22 + 1),
        ("tan(exp(x))", 100),
        ("(2 + sqrt(3))**x % 1", 20),
        ("log(x**9000) / 3**(x/7)", 77),
    ],
)
def test_values_are_right_to_the_last_bit(text, x):
    with mpmath.workdps(5000):
        expected = float(eval(text, vars(mpmath) | {"x": mpmath.mpf(x)}))
    assert value_of(text, x=x) == pytest.approx(expected, rel=3e-16)


@pytest.mark.parametrize("text", ["sign(1 - tanh(x))", "sign(x + exp(-x) - x)", "exp(x) % 1"])
def test_what_the_most_digits_leave_open_is_not_claimed(text):
    problem = afm.load({"variables": {"x": [10**6, 10**6]}, "minimize": text})
    result = afm.solve(problem, prove=True, max_evaluations=2000)
    assert (result.status, result.objective) == ("unknown", None)


def test_a_problem_with_irrational_constants_can_be_pickled():
    problem = afm.load({"variables": {"x": [0, 9]}, "minimize": "floor(x / sqrt(2) * sqrt(8)) - x"})
    assert afm.solve(pickle.loads(pickle.dumps(problem)), top=2).solutions[1].objective == 1
