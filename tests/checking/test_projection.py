"""The exact check forgives the rounding of an equality, but only beside an exact point."""

from fractions import Fraction

import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker

REAL = {"min": -10, "max": 10, "type": "real"}


def passes(constraints, objective="0*u", **point):
    variables = dict.fromkeys(point, REAL)
    problem = afm.load({"variables": variables, "minimize": objective, "constraints": constraints})
    return Checker(problem).check(list(point.values())).cost is not None


@pytest.mark.parametrize("unit", [1e-12, 1, 1e-3])
def test_an_equality_is_judged_by_its_own_terms(unit):
    row = [f"3*u == {unit}"]
    assert passes(row, u=unit * 0.3333333333)
    assert not passes(row, u=unit * 0.33333333)


def test_an_inequality_is_exact():
    assert not passes(["3*u >= 1"], u=1 / 3)


@pytest.mark.parametrize(
    "decision",
    ["v > 0", "v != 0", "v >= 1e-13", "ceil(v) == 1", "sign(v) == 1", "max(v, 0) >= 1e-13"],
)
def test_slack_decides_nothing(decision):
    assert passes(["u + v == 2", decision], u=2, v=1e-13)
    assert not passes(["u == 2", "u + v == 2", decision], u=2, v=1e-13)
    assert not passes(["abs(u - 2) <= 0", "u + v == 2", decision], u=2, v=1e-13)


def test_a_large_miss_hides_no_small_one():
    rows = ["3*w == 1", "u == 2", "u + v == 2"]
    assert passes(rows, u=2, v=0, w=0.3333333333)
    assert not passes([*rows, "v > 0"], u=2, v=1e-30, w=0.3333333333)


def test_slack_does_not_flatter_the_objective():
    assert passes(["u == 2"], "u", u=1.999999999)
    assert not passes(["u == 2"], "1e9*(u - 2)", u=1.999999999)


def test_a_branch_that_is_not_taken_does_not_matter():
    assert passes(["u >= 1 or v == 1", "v <= 0.9999999999"], u=2, v=0.9999999999)
    assert not passes(["u >= 1 or v == 1", "v <= 0.9999999999"], u=0, v=0.9999999999)


def test_redundant_equalities_on_data_in_doubles_hold():
    a, b = 0.1234567890123457, 0.8765432109876544
    assert Fraction(repr(a)) + Fraction(repr(b)) != 1
    assert passes([f"u == {a}", f"v == {b}", "u + v == 1"], u=a, v=b)
