import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given

import afm_cli as afm
from afm_cli.checking.checker import Checker
from tests import reference
from tests.helpers import value_of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3*4", 14),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", Fraction(1, 2)),
        ("2*3^2", 18),
        ("7/2", Fraction(7, 2)),
        ("-7 // 2", -4),
        ("-7 % 3", 2),
        ("12 / 3 / 2 * 5", 10),
        ("0.1 + 0.2", Fraction(3, 10)),
        ("010 + 1_000 + 1e3 + .5 + 5.", Fraction(4031, 2)),
        ("(1 < 2 <= 2) + (3 = 3) + (1 != 1)", 2),
        ("not 1 > 2 and (0 or 1)", 1),
        ("1 if 0 else 2 if 0 else 3", 3),
        ("round(2.5) + round(3.5) + round(1.26, 1)", Fraction(73, 10)),
        ("sqrt(0.01) + 27^(1/3)", Fraction(31, 10)),
        ("floor(log(1000) / log(10))", 3),
        ("sum(i*j for i in range(4) for j in range(i) if j != 1)", 6),
        ("prod(i for i in range(5, 0, -2))", 15),
        ("sum(i*v for i, v in enumerate([4, 5, 6]))", 17),
        ("sum(a*b for a, b in zip([1, 2], [3, 4]))", 11),
        ("max([1, 5], 3) + min(i for i in [4, 2]) + len([[1, 2], [3, 4], [5, 6]])", 10),
        ("any([0, 2]) + all([1, 0]) + alldifferent(1, 2, 3) + alldifferent([1, 2, 1])", 2),
        ("[[1, 2], [3, 4]][1][0] + [[1, 2], [3, 4]][0, 1] + sum([[1, 2], [3, 4]][:, 1])", 11),
        ("(2 in [1, 2]) + (2 not in [1, 2])", 1),
        ("sum([5, 6][i + 1] if i < 1 else 0 for i in range(2))", 6),
        ("3 × 2² − 1 · 4⁻¹ + SQRT(4) + ln(1)", Fraction(55, 4)),
        ("(1 ≤ 2) + (1 ≥ 2) + (1 ≠ 2)", 2),
    ],
)
def test_constant_expressions_are_exact(text, expected):
    assert value_of(text) == expected


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("floor(x/49)", 49, 1),
        ("ceil(1.1*x)", 50, 55),
        ("x % 0.1", "0.3", 0),
        ("1/x if x != 0 else 7", 0, 7),
        ("1/0 if x > 1 else 7", 0, 7),
        ("x != 0 and 1/x > 2", 0, 0),
        ("1 / (1 + exp(x))", 1000, 0),
        ("[[1, 2], [3, 4]][x, 1 - x]", 1, 3),
        ("sum([[1, 2], [3, 4]][x])", 1, 7),
        ("pi * x", 1, math.pi),
        *[(text, 0, None) for text in ("1/x", "1/(1/x)", "log(x)", "x^-1", "0*(1/x)", "5 % x")],
        ("sqrt(x)", -1, None),
        ("x^0.5", -4, None),
        ("[1, 2][x]", 2, None),
        ("[[1, 2], [3, 4]][x - 2, x]", 2, None),
        ("exp(x)", 1000, None),
        ("9^9^x", 9, None),
    ],
)
def test_value_at_a_point(text, x, expected):
    assert value_of(text, x=x) == expected


def test_a_users_name_shadows_a_built_in():
    assert value_of("e + pi + min + len([1])", e=1, pi=2, min=3) == 7


def test_a_strict_comparison_needs_a_gap_above_the_tolerance():
    file = {"variables": {"x": [0, 9]}, "maximize": "x", "tolerance": 1}
    assert afm.solve(afm.load(file | {"constraints": ["x <= 5"]})).objective == 6
    assert afm.solve(afm.load(file | {"constraints": ["x < 5"]})).objective == 3
    assert afm.solve(afm.load(file | {"constraints": ["x != 9"]})).objective == 7


@given(reference.cases())
def test_the_exact_evaluator_agrees_with_plain_python(case):
    checker = Checker(reference.loaded(case))
    sign = -1 if "maximize" in case.file else 1
    for point in list(product(*(range(len(axis)) for axis in case.axes)))[::3]:
        expected = case.objective_at([axis[i] for axis, i in zip(case.axes, point)])
        found = checker.check(point).cost
        if isinstance(expected, float):
            assert sign * found == pytest.approx(expected, rel=1e-12)
        else:
            assert found == (None if expected is None else sign * expected)
