"""The default tolerance is for rounding: a solution gains nothing from it."""

import os
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import command, json_lines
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


def test_a_point_that_cannot_be_printed_uses_the_tolerance():
    result = solved({"x": real(0, 1)}, minimize="1000*x", constraints=["3*x >= 1", "3*x <= 1"])
    assert abs(3 * printed(result)[0] - 1) <= Fraction(1, 10**6)
    assert result.bound <= 1000 * (1 - 1e-6) / 3 + 1e-6 * result.objective


@pytest.mark.parametrize(("most", "status"), [("0.9999995", "optimal"), ("0.99999", "infeasible")])
def test_infeasible_allows_for_the_tolerance(most, status):
    assert solved({"x": real(0, 2)}, constraints=["x >= 1", f"x <= {most}"]).status == status


def test_a_strict_constraint_keeps_its_gap():
    result = solved({"x": real(0, 2)}, minimize="x", constraints=["x > 1"])
    assert printed(result)[0] > 1 + Fraction(1, 10**6)


def test_a_tolerance_that_the_file_sets_is_part_of_the_model():
    result = solved({"q": real(80, 200)}, minimize="7*q if q >= 100 else 10*q", tolerance=0.5)
    assert result.objective == pytest.approx(7 * 99.5)


def test_loading_libraries_is_not_on_the_clock(tmp_path):
    """Here loading SciPy's optimisers takes longer than the whole limit."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys, time\n"
        "class Slow:\n"
        "    def find_spec(self, name, *_):\n"
        "        time.sleep(3 * (name == 'scipy.optimize'))\n"
        "sys.meta_path.insert(0, Slow())\n"
    )
    arguments = "solve", "problems/examples/pressure-vessel.yaml", "--format", "json"
    output = command(
        *arguments, "--time-limit", 2.9, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert json_lines(output.stdout)[0]["status"] == "optimal"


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


def test_check_says_when_a_point_needs_the_tolerance():
    problem = "variables: {x: {min: 0, max: 2, type: real}}\nconstraints: x <= 1"
    verdicts = [command("check", "-", "--at", x, stdin=problem).stdout for x in (1, 1.0000005)]
    assert ["only within the tolerance" in each for each in verdicts] == [False, True]
