"""By default a solution with reals is exact but for rounding, and gains nothing from that."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.random_thresholds import check_thresholds


def real(low, high):
    return {"min": low, "max": high, "type": "real"}


def solved(variables, **sections):
    return afm.solve(afm.load({"variables": variables, **sections}))


def printed(result):
    return [Fraction(repr(value)) for value in result.solution.values()]


def test_a_price_break_is_taken_as_written():
    result = solved({"q": real(80, 200)}, minimize="7*q if q >= 100 else 10*q")
    assert (result.status, result.objective, result.solution) == ("optimal", 700, {"q": 100})


def test_none_or_enough():
    rule = "w == 0 or w >= 0.02"
    result = solved({"w": real(0.001, 1)}, minimize="1000*(w - 0.015)^2", constraints=[rule])
    assert (result.status, result.solution) == ("optimal", {"w": 0.02})


def test_the_other_side_of_an_or_is_met_exactly():
    rule = "w == 0 or w >= 0.02"
    result = solved({"w": real(0, 1)}, minimize="(w - 0.005)^2", constraints=[rule])
    assert result.solution == {"w": 0}


def test_a_fixed_charge_is_paid_for_any_amount():
    result = solved({"x": real(0, 1)}, maximize="1000*x - (5000 if x > 0 else 0)")
    assert (result.objective, result.solution) == (0, {"x": 0})


@settings(max_examples=25)
@given(st.lists(st.integers(3, 97), min_size=4, max_size=4), st.sampled_from([1, 2]))
def test_rows_that_bind_are_met_by_the_printed_digits(weights, power):
    a, b, c, d = weights
    rows = [f"{a}*x^{power} + {b}*y <= 100", f"{c}*x + {d}*y^{power} <= 100"]
    result = solved({"x": real(0, 99), "y": real(0, 99)}, maximize="1000*(x + y)", constraints=rows)
    x, y = printed(result)
    assert max(a * x**power + b * y, c * x + d * y**power) <= 100
    assert result.status == "optimal"


def test_two_inequalities_that_close_in_on_one_value_are_an_equality():
    result = solved({"x": real(0, 1)}, minimize="1000*x", constraints=["3*x >= 1", "3*x <= 1"])
    assert abs(3 * printed(result)[0] - 1) <= Fraction(1, 10**14)
    assert (result.status, result.violation) == ("optimal", None)


@pytest.mark.parametrize(("made", "most"), [("log(1 + x)", math.log(11)), ("x / 3", 10 / 3)])
def test_an_equation_that_a_binary_switches_on_is_met(made, most):
    result = solved(
        {"x": real(0, 10), "y": "real", "on": "binary"},
        maximize="y - on",
        constraints=[f"y - {made} <= 9*(1 - on)", f"y >= {made} - 9 + 9*on", "0 <= y <= 9*on"],
    )
    assert result.solution["on"] == 1 and result.objective == pytest.approx(most - 1, rel=1e-8)


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e9"])
@pytest.mark.parametrize("relation", ["x > {}", "x != {} and x >= {}"])
def test_a_strict_constraint_is_met_by_the_printed_digits(relation, unit):
    result = solved(
        {"x": real(0, f"2*{unit}")}, minimize="x", constraints=relation.format(unit, unit)
    )
    assert 1 < printed(result)[0] / Fraction(unit) <= 1 + Fraction(1, 10**6)


def test_a_tolerance_that_the_file_sets_is_part_of_the_model():
    result = solved({"q": real(80, 200)}, minimize="7*q if q >= 100 else 10*q", tolerance=0.5)
    assert result.objective == pytest.approx(7 * 99.5)


@pytest.mark.parametrize("row", ["x[i] <= 10*open[i]", "x[i] == 5*open[i]"])
@pytest.mark.parametrize("is_used", ["v > 0", "ceil(v/10)", "sign(v)"])
def test_a_closed_supplier_delivers_not_even_a_hair(row, is_used):
    result = solved(
        {"x": {"size": 3, **real(0, 10)}, "open": {"size": 3, "type": "binary"}},
        minimize="40*sum(open)",
        constraints=[f"sum({is_used} for v in x) >= 2", f"{row} for i in range(3)", "sum(x) >= 5"],
    )
    assert result.objective == 80


@pytest.mark.parametrize(
    "balance", ["u + v == 2", "u + 0.001*v == 2", "u + v/100000 == 2", "10000*u + v == 20000"]
)
def test_slacks_that_add_up_or_are_magnified_decide_no_branch(balance):
    result = solved(
        {"u": real(0, 2), "v": real(0, 2), "b": "binary"},
        maximize="40*b + 7*(v > 0)",
        constraints=["u == 2*b", balance],
    )
    assert result.objective == 40


def test_the_slack_of_an_equality_decides_no_branch():
    result = solved(
        {"x": real(0, 10), "y": real(0, 10)},
        maximize="(x > 5) + (y > 5)",
        constraints="x + y == 10",
    )
    assert result.objective == 1


@pytest.mark.parametrize(
    "sections",
    [
        {"maximize": "1000*x", "constraints": "abs(x) <= 0"},
        {"maximize": "1000*x - (5000 if abs(x) > 0 else 0)"},
    ],
)
def test_a_comparison_of_abs_with_0_is_an_inequality(sections):
    assert solved({"x": real(-1, 1)}, **sections).solution == {"x": 0}


def test_thresholds_that_coincide_with_a_rows_limit():
    assert [check_thresholds(seed) for seed in range(12)].count("optimal") > 3


@pytest.mark.parametrize("unit", ["1e-9", "1", "1e6"])
def test_slack_buys_no_bonus_in_any_unit(unit):
    result = solved(
        {"b": "binary", "u": real(0, 5), "v": real(0, f"10*{unit}")},
        maximize=f"40*b + (7 if v >= 0.0005*{unit} else 0)",
        constraints=["u == 2*b", f"u + 0.001*v/{unit} == 2"],
    )
    assert (result.status, result.objective) == ("optimal", 40)


@pytest.mark.parametrize("balance", ["x + y == 1", "x^2 + y == 1", "exp(x) + y == e"])
def test_a_lone_term_or_a_root_can_be_met(balance):
    rows = ["sin(4*x) == 0", "x >= 0.5", balance]
    result = solved({"x": real(0, 1), "y": real(-9, 9)}, minimize="y", constraints=rows)
    assert result.solution["x"] == pytest.approx(math.pi / 4, rel=1e-12)
    assert (result.status, result.violation) == ("optimal", None)
