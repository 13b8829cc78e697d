"""Several objectives are compared exactly, and gain nothing from the tolerance."""

import math

import pytest

import afm_cli as afm

MAKE = {"min": 0, "max": 10, "type": "real"}


def front_of(variables, *objectives, constraints=(), **options):
    file = {"variables": variables, "minimize": objectives, "constraints": constraints}
    result = afm.solve(afm.load(file), front=True, **options)
    return [tuple(each.objectives.values()) for each in result.front], result.front_proved


@pytest.mark.parametrize("price", [5, 5000])
def test_a_closed_plant_earns_nothing(price):
    variables, rule = {"open": "binary", "make": MAKE}, "make <= 10*open"
    found = front_of(variables, "40*open", f"-{price}*make", constraints=rule)
    assert found[0] == [(0, 0), (40, -10 * price)]


@pytest.mark.parametrize("options", [{"prove": True}, {"max_evaluations": 10**9}])
def test_a_fixed_charge_has_two_trade_offs(options):
    found = front_of({"make": MAKE}, "40 if make > 0 else 0", "-5*make", **options)
    assert found == ([(0, 0), (40, -50)], True)


def test_equal_irrational_costs_tie():
    assert front_of({"x": [1, 2]}, "sqrt(x)*sqrt(4/x)/10", "-x") == ([(0.2, -2)], True)


@pytest.mark.parametrize("power", [40, 200])
def test_costs_that_one_double_holds_are_told_apart(power):
    file = {"variables": {"x": [0, 10]}, "minimize": [f"-exp({power}) - x", "x"]}
    assert afm.solve(afm.load(file)).solution == {"x": 10}


def test_a_front_spans_all_that_doubles_hold():
    front, _ = front_of({"x": [0, 7]}, "exp(100*x)", "exp(-100*x)")
    assert [round(math.log(first)) for first, _ in front] == list(range(0, 800, 100))


@pytest.mark.parametrize("front", [False, True])
def test_an_objective_that_overflows_leaves_the_best_of_the_rest_unproved(front):
    file = {"variables": {"x": [0, 10]}, "minimize": ["-x", "exp(100*x)"]}
    result = afm.solve(afm.load(file), front=front)
    assert (result.status, result.solution, result.bound) == ("feasible", {"x": 7}, None)
    assert result.stop_reason != "proved"


def test_the_whole_problem_may_still_need_the_tolerance():
    variables, rules = {"x": MAKE, "n": [0, 3]}, ["3*x >= 1", "3*x <= 1"]
    front, _ = front_of(variables, "n", "-n", constraints=rules)
    assert front == [(n, -n) for n in range(4)]
