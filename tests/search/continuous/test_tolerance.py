"""The default tolerance is for rounding: a solution gains nothing from it."""

import os
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import command, json_lines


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
