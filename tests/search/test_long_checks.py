"""Exact arithmetic neither misleads nor outlasts a run, however long its numbers grow."""

import gc

import pytest

import afm_cli as afm
from afm_cli.search.core import budget
from afm_cli.search.core.run import Run
from afm_cli.support.interruption import checkpoint


def recurrence(first, step, steps, **sections):
    definitions = {"r[0]": first, "r[t + 1]": f"{step} for t in range({steps})"}
    return afm.load({"variables": {"a": [0, 1]}, "definitions": definitions, **sections})


@pytest.mark.parametrize(
    ("first", "step", "steps"),
    [
        ("a", "sqrt(2 + r[t])", 1100),
        ("sqrt(2 + a)", "r[t]/1000 + 1.998", 400),
        ("sqrt(2 + a)", "8*r[t]/(4 + r[t]^2)", 14),
    ],
)
def test_a_recurrence_that_rises_to_2_is_never_there(first, step, steps):
    result = afm.solve(recurrence(first, step, steps, maximize=f"floor(r[{steps}])"))
    assert result.objective == 1


def test_products_that_double_their_digits_are_checked():
    problem = afm.loads("""
variables: {x: {size: 9, min: 1, max: 2}}
definitions:
  r[0, i]: x[i] for i in range(9)
  r[t + 1, i]: sum(r[t, j]*r[t, (i + j) % 9] for j in range(9)) for t in range(30) for i in range(9)
minimize: sum(x)
constraints: r[30, 0] >= 5
""")
    assert afm.solve(problem).objective == 9


@pytest.mark.parametrize("reason", ["time_limit", "interrupted"])
def test_an_endless_check_ends_with_the_run(monkeypatch, reason):
    def endless(*_):
        while True:
            checkpoint()

    class Impatient(afm.Observer):
        def wants_stop(self):
            return reason == "interrupted"

    monkeypatch.setattr("afm_cli.graph.exact.apply", endless)
    problem = afm.loads("variables: {x: [0, 9]}\nminimize: x + 1")
    result = afm.solve(problem, observer=Impatient(), time_limit=0.3)
    assert (result.status, result.stop_reason) == ("unknown", reason)


def test_a_long_stock_balance_with_set_ups_gets_a_plan():
    problem = afm.loads("""
variables: {make: {size: 1000, min: 0, max: 100, type: real}}
definitions:
  stock[0]: 10
  stock[t + 1]: 0.99*stock[t] + make[t] - (37*t) % 61 for t in range(1000)
minimize: 100*count(a > 0 for a in make) + sum(stock)
constraints: s >= 0 for s in stock
""")
    assert afm.solve(problem, target=1e7).stop_reason == "target"


@pytest.mark.parametrize("evaluations", [20, 50, 400])
def test_a_solve_leaves_nothing_for_the_collector(evaluations):
    """Some of these stop inside the local solver."""
    problem = afm.loads("""
variables: {x: {size: 6, min: -3, max: 3, type: real}}
minimize: sum(100*(x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 for i in range(5))
constraints: sum(v^2 for v in x) == 4
""")

    def alive():
        return sum(type(each) in (Run, budget.Budget) for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = alive()
        afm.solve(problem, max_evaluations=evaluations)
        assert alive() == before
    finally:
        gc.enable()
