"""The answer does not depend on the units in which a model is written."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import in_process
from tests.random_units import SHAPES, WIDEST, check_in_units

POWERS = st.lists(st.integers(-WIDEST, WIDEST), min_size=8, max_size=8)


def real(low=None, high=None):
    ends = {name: end for name, end in (("min", low), ("max", high)) if end is not None}
    return {"type": "real", **ends}


def solved(variables, options=None, **sections):
    return afm.solve(afm.load({"variables": variables, **sections}), **(options or {}))


@pytest.mark.parametrize("kind", SHAPES)
@settings(max_examples=6)
@given(seed=st.integers(0, 1000), powers=POWERS)
def test_powers_of_ten_change_neither_the_status_nor_the_choices(kind, seed, powers):
    check_in_units(seed, kind, powers)


@pytest.mark.parametrize("beside", [{}, {"speed": real(1, 2)}])
def test_a_small_limit_on_whole_numbers_is_exact(beside):
    result = solved({"pumps": [1, 8], **beside}, minimize="pumps", constraints="0.01^pumps <= 5e-8")
    assert (result.status, result.objective) == ("optimal", 4)


def test_a_closed_plant_makes_nothing():
    result = solved(
        {"open": "binary", "share": real(0, 1), "made": real(0)},
        minimize="1000*open + made",
        constraints=["share <= open", "share == made/1e7", "made >= 5"],
    )
    assert (result.status, result.objective) == ("optimal", 1005)


def test_an_objective_far_below_its_bounds_is_still_minimised():
    result = solved(
        {"pumps": [1, 8], "failure": real(0, 1)},
        minimize="failure",
        constraints="failure == 0.01^pumps",
    )
    assert (result.status, result.solution) == ("optimal", {"pumps": 8, "failure": 1e-16})


def test_a_gain_far_below_the_terms_is_not_taken_for_zero():
    result = solved({"n": [8, 9], "x": real(0, 1)}, maximize="x * 0.01^n")
    assert (result.status, result.objective) == ("optimal", 1e-16)


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e12"])
@pytest.mark.parametrize("objective", ["(x - 1/3)^2", "(x^2 - 2)^2", "x - y"])
def test_a_best_value_of_zero_is_proved(objective, unit):
    variables, rows = {"x": real(0, 2), "y": real(0, 2)}, ["x >= y", "x + y >= 0.1"]
    result = solved(variables, minimize=f"{unit}*({objective})", constraints=rows)
    assert result.status == "optimal" and abs(result.objective) <= 1e-25 * float(unit)


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e12"])
@pytest.mark.parametrize(
    ("shares", "most"),
    [
        ([0.30000000000000004, 0.1, 0.6000000000000001], 3),
        ([0.1234567890123457, 0.4, 0.4765432109876544], 3),
        ([0.30000000000000004, 0.1, 0.6000000001], 2),
        ([0.3, 0.1, 0.6000000000001], 2),
    ],
)
def test_only_the_rounding_of_doubles_is_forgiven(shares, most, unit):
    result = solved(
        {"take": {"size": 3, "type": "binary"}},
        parameters={"share": shares},
        maximize="sum(take)",
        constraints=f"{unit}*dot(share, take) <= {unit}",
    )
    assert (result.status, result.objective) == ("optimal", most)


def test_a_filter_on_data_forgives_it_too():
    shares = [0.1 * k for k in range(30)]
    total = "x*sum(1 for s in share if s <= 0.3)"
    assert solved({"x": [1, 1]}, parameters={"share": shares}, minimize=total).objective == 4


def test_a_function_may_miss_zero_by_the_rounding_of_its_usual_results():
    file = {"variables": {"n": [0, 9]}, "maximize": "n", "constraints": "excess(n) <= 0"}
    problem = afm.load(file, functions={"excess": lambda n: 0.1 * n - 0.3})
    assert afm.solve(problem).objective == 3


@pytest.mark.parametrize(
    ("objective", "expect", "code"),
    [("3.5e-10*x", 1e-7, 1), ("3.5e-10*x", 3.5e-10, 0), ("3.5e-10*x", 0, 1), ("(x^2 - 2)^2", 0, 0)],
)
def test_expect_is_judged_by_its_own_size(tmp_path, objective, expect, code):
    path = tmp_path / "small.yaml"
    path.write_text(f"variables: {{x: {{min: 1, max: 2, type: real}}}}\nminimize: {objective}")
    assert in_process("solve", path, "--expect", expect).returncode == code


def test_a_small_target_is_not_met_by_a_small_value():
    result = solved({"n": [1, 50]}, {"target": 1e-12}, minimize="1e-12*(1 + (n - 40)^2)")
    assert result.solution == {"n": 40}


@pytest.mark.parametrize(("x_unit", "row_unit", "cost_unit"), [(1, 1, 1), (1e-9, 1e6, 1e-10)])
def test_a_price_is_in_the_units_of_the_model(x_unit, row_unit, cost_unit):
    result = solved(
        {"x": real(0, 10 * x_unit)},
        {"sensitivity": True},
        minimize=f"{cost_unit}*(x/{x_unit})^2",
        constraints=[f"{row_unit}*x/{x_unit} >= 3*{row_unit}", f"x <= 5*{x_unit}"],
    )
    binding, idle = result.constraints
    assert (binding.slack, binding.price) == (
        0,
        pytest.approx(6 * cost_unit / row_unit, rel=1e-6, abs=0),
    )
    assert (idle.slack, idle.price) == (pytest.approx(2 * x_unit, rel=1e-6, abs=0), 0)


def test_a_small_term_counts_beside_a_huge_one_inside_a_power():
    variables = {"x": "binary", "y": "binary"}
    problem = afm.load({"variables": variables, "maximize": "(1e15*y + 2.5*x + 0.1*x*y)^3"})
    assert afm.solve(problem, prove=True).solution == {"x": 1, "y": 1}
