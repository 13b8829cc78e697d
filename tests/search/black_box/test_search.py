"""The search on Python functions, against brute force and known optima."""

import math
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import Spy, array

REAL = {"min": -5, "max": 5, "type": "real"}


def solved(file, function, **options):
    spy = Spy(function)
    result = afm.solve(afm.load(file, functions={"f": spy}), noisy=False, **options)
    assert result.calls == len(spy.calls) and not spy.has_repeats
    return result, spy.calls


RULES = {
    "a + b <= 3": lambda a, b, c, v: a + b <= 3,
    "a + b + c == 4": lambda a, b, c, v: a + b + c == 4,
    "alldifferent(a, b, c)": lambda a, b, c, v: len({a, b, c}) == 3,
    "a*c > 2 or b == 0": lambda a, b, c, v: a * c > 2 or b == 0,
    "f(a, b, c)[1] >= 4": lambda a, b, c, v: v is None or v[1] >= 4,
}


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(list(RULES)), max_size=3), st.booleans())
def test_a_small_problem_is_proved_by_trying_each_allowed_point_once(seed, rules, maximize):
    rng, box = np.random.default_rng(seed), list(product(range(3), range(-1, 3), (1, 2, 4)))
    table = {p: rng.integers(10, size=2).tolist() if rng.random() < 0.9 else None for p in box}
    file = {
        "variables": {"a": [0, 2], "b": [-1, 2], "c": {"values": [1, 2, 4]}},
        "maximize" if maximize else "minimize": "f(a, b, c)[0] + a",
        "constraints": sorted(rules),
    }
    result, calls = solved(file, lambda *point: table[point], top=3, seed=seed)
    assert sorted(calls) == [p for p in box if all(RULES[rule](*p, None) for rule in rules)]
    feasible = [p for p in box if table[p] and all(RULES[rule](*p, table[p]) for rule in rules)]
    best = sorted((table[p][0] + p[0] for p in feasible), reverse=maximize)[:3]
    assert [each.objective for each in result.solutions] == best
    assert result.status == ("optimal" if best else "infeasible")


def test_one_call_short_is_no_proof():
    file = {"variables": {"x": [0, 9]}, "minimize": "f(x)"}
    short, whole = (solved(file, abs, max_calls=n)[0] for n in (9, 10))
    assert (short.status, short.stop_reason, short.bound) == ("feasible", "max_calls", None)
    assert (whole.status, whole.bound) == ("optimal", 0)


def test_with_no_budget_it_stops_after_the_stated_calls_without_a_gain():
    result, _ = solved({"variables": {"x": [0, 10**6]}, "minimize": "f(x)"}, lambda _: 1)
    assert (result.stop_reason, result.calls) == ("no_escape", 1 + 1020)


def test_a_budget_ends_a_search_whose_points_need_no_new_call():
    file = {"variables": {"k": [0, 2], "y": REAL}, "minimize": "f(k) + (y - 1)^2"}
    result, _ = solved(file, lambda k: -k, max_calls=50)
    assert (result.calls, result.objective) == (3, pytest.approx(-2))


def test_whole_real_and_named_variables():
    def f(n, x, metal):
        return (n - 37) ** 2 + (x - n / 30) ** 2 + {"tin": 3, "steel": 0, "oak": 1}[metal]

    variables = {"n": [0, 100], "x": REAL, "metal": {"choices": ["tin", "oak", "steel"]}}
    file = {"variables": variables, "minimize": "f(n, x, metal)"}
    assert solved(file, f, max_calls=120, target=0)[0].stop_reason == "target"


def test_every_call_on_an_order_is_a_permutation():
    places = np.random.default_rng(0).random((8, 2))

    def length(order):
        return sum(math.dist(places[a], places[b]) for a, b in pairwise(order))

    file = {
        "variables": {"p": array(8, 0, 7)},
        "minimize": "f(p)",
        "constraints": "alldifferent(p)",
    }
    best = min(map(length, permutations(range(8))))
    result, calls = solved(file, length, max_calls=400, target=best)
    assert result.stop_reason == "target"
    assert all(sorted(order) == list(range(8)) for (order,) in calls)


def test_reals_stay_on_an_equation_and_inside_an_inequality():
    file = {
        "variables": {"x": {"size": 3, "min": 0, "max": 1, "type": "real"}},
        "minimize": "f(x)",
        "constraints": ["sum(x) == 1", "x[0] + x[1]^2 <= 0.2"],
    }
    result, calls = solved(file, lambda x: (x[0] - 1) ** 2 + 9 * x[1] + x[2] ** 2, max_calls=100)
    assert all(abs(sum(x) - 1) < 1.1e-6 and x[0] + x[1] ** 2 <= 0.2 + 1e-15 for (x,) in calls)
    assert result.objective == pytest.approx(1.28, abs=1e-3)


def test_a_function_in_a_constraint_alone():
    file = {"variables": {"x": REAL, "y": REAL}, "minimize": "x + y", "constraints": "f(x, y) <= 1"}
    result, _ = solved(file, lambda x, y: math.hypot(x - 3, y - 3), max_calls=120)
    assert result.objective == pytest.approx(6 - math.sqrt(2), abs=1e-4)


def test_a_region_where_the_function_is_undefined():
    def f(x, y):
        return None if x + y < 2 else (x - 2) ** 2 + (y - 1) ** 2

    file = {"variables": {"x": REAL, "y": REAL}, "minimize": "f(x, y)"}
    assert solved(file, f, max_calls=120, target=0)[0].stop_reason == "target"


def test_variables_with_no_bounds():
    file = {"variables": {"n": "integer", "x": "real"}, "minimize": "f(n, x)"}
    result, _ = solved(file, lambda n, x: (n - 300) ** 2 + (x + 70.5) ** 2, max_calls=300, target=0)
    assert result.stop_reason == "target"


def test_the_portfolio_finds_points_that_propagation_alone_does_not():
    weights = np.random.default_rng(1).integers(100, 1000, 24).tolist()
    total = sum(weights[::2])
    file = {
        "parameters": {"w": weights},
        "variables": {"x": array(24, 0, 1)},
        "minimize": "f(x)",
        "constraints": f"w @ x == {total}",
    }
    result, calls = solved(file, sum, max_calls=15)
    assert result.calls == 15 and all(np.dot(weights, x) == total for (x,) in calls)


def test_plain_constraints_that_conflict_cost_no_call():
    rules = {"low": "x + y <= 3", "dear": "f(x) <= 1", "high": "x*y >= 9", "spare": "x <= 50"}
    result, calls = solved({"variables": {"x": [0, 99], "y": [0, 99]}, "constraints": rules}, abs)
    assert (result.status, result.conflict, calls) == ("infeasible", ("low", "high"), [])


def test_an_exception_passes_through_as_it_is():
    error = KeyError("no licence")

    def f(_):
        raise error

    with pytest.raises(KeyError) as caught:
        solved({"variables": {"x": [4, 9]}, "minimize": "f(x)"}, f)
    assert caught.value is error and "f(4)" in error.__notes__[0]


def test_an_observer_hears_of_the_calls():
    class Counter(afm.Observer):
        def called(self, made, left):
            heard.append((made, left))

    heard = []
    solved({"variables": {"x": [0, 99]}, "minimize": "f(x)"}, abs, max_calls=5, observer=Counter())
    assert heard[0] == (1, 4)
