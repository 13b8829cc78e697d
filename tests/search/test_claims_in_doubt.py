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
