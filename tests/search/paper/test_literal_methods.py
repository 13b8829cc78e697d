"""`paper`, `dfma` and `dfmb` against one-point-at-a-time versions, and the paper's theorems."""

import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.search.paper import filled
from tests import oracle


@st.composite
def landscapes(draw, constrained=True, shortest=1):
    """F as a table of random whole numbers, in which ties are common."""
    sizes = draw(st.lists(st.integers(shortest, 7), min_size=1, max_size=3))
    rng = random.Random(draw(st.integers(0, 10**6)))
    highest = draw(st.sampled_from([3, 12]))
    forbidden = draw(st.sampled_from([0, 0.3, 0.9])) if constrained else 0
    points = list(product(*map(range, sizes)))
    values = {x: math.inf if rng.random() < forbidden else rng.randint(0, highest) for x in points}
    return values, [(0, size - 1) for size in sizes], rng.choice(points)


def as_problem(values, bounds, start):
    table = np.reshape(
        [-1 if v == math.inf else v for v in values.values()], [b + 1 for _, b in bounds]
    )
    entry = f"table[{', '.join(f'x[{i}]' for i in range(len(bounds)))}]"
    return afm.load(
        {
            "parameters": {"table": table},
            "variables": {"x": {"size": len(bounds), "min": 0, "max": [b for _, b in bounds]}},
            "minimize": entry,
            "constraints": [f"{entry} >= 0"] * (math.inf in values.values()),
        },
        start=start,
    )


def assert_same_run(result, expected):
    steps, evaluations = expected
    found = [(tuple(s.solution["x"]), s.objective, s.evaluations) for s in result.steps]
    assert found == [step for step in steps if step[1] < math.inf]
    assert result.evaluations == evaluations


@given(landscapes())
def test_paper_visits_the_oracles_points_with_its_count(landscape):
    values, bounds, start = landscape
    result = afm.solve(as_problem(*landscape), method="paper")
    assert_same_run(result, oracle.algorithm_5_1(values.get, bounds, start))


@given(st.lists(st.integers(-9, 9), min_size=4, max_size=4), st.integers(-150, 150))
def test_long_walks_match_the_oracle_too(numbers, begin):
    a, b, c, d = numbers
    file = {
        "variables": {"x": {"size": 2, "min": -150, "max": 150}},
        "minimize": f"({a}*x[0] - {b}*x[1])^2 + 9*abs(x[0] - {9 * c}) + 40*((x[1] + {d}) % 50)",
    }

    def f(x):
        return (a * x[0] - b * x[1]) ** 2 + 9 * abs(x[0] - 9 * c) + 40 * ((x[1] + d) % 50)

    result = afm.solve(afm.load(file, start=[begin, -begin]), method="paper")
    assert_same_run(result, oracle.algorithm_5_1(f, [(-150, 150)] * 2, (begin, -begin)))


@pytest.mark.parametrize("method", ["dfma", "dfmb"])
@given(landscapes(constrained=False))
def test_comparison_methods_match_their_plain_versions(method, landscape):
    values, bounds, start = landscape
    expected = oracle.filled_function_method(getattr(oracle, method), values.get, bounds, start)
    assert_same_run(afm.solve(as_problem(*landscape), method=method), expected)


@pytest.mark.parametrize("method", ["dfma", "dfmb"])
def test_comparison_methods_refuse_constraints(method):
    with pytest.raises(afm.ProblemError, match="bounds only"):
        afm.solve(afm.load(bundled.example("p1")), method=method)


@pytest.mark.parametrize("method", ["dfma", "dfmb"])
def test_comparison_methods_end_where_the_objective_is_undefined(method):
    problem = afm.load({"variables": {"x": [-9, 9]}, "minimize": "sqrt(25 - x^2)"}, start=[1])
    assert afm.solve(problem, method=method).objective == 0


def local_minimisers(values, bounds, score):
    box = oracle.Box(values.get, bounds)
    return [x for x in values if all(score(y) >= score(x) for y in box.neighbours(x))]


@given(landscapes(constrained=False, shortest=2), st.floats(0.001, 1))
def test_a_minimiser_is_a_strict_maximiser_of_the_filled_functions(landscape, rho):
    values, bounds, _ = landscape
    box = oracle.Box(values.get, bounds)
    lipschitz = max(abs(values[x] - values[y]) for x in values for y in box.neighbours(x))
    assume(lipschitz)
    limits = {filled.dfma: min(1, rho / lipschitz), filled.dfmb: rho / lipschitz**2}
    for star in local_minimisers(values, bounds, values.get):
        rises = np.array(
            [0, *(values[y] - values[star] for y in box.neighbours(star))], dtype=float
        )
        for function, limit in limits.items():
            g = function(rises, np.sign(np.arange(len(rises))), 0.99 * limit, rho)
            assert (g[1:] < g[0]).all()


@given(landscapes())
def test_theorem_3_1(landscape):
    """F has the local minimisers of the constrained problem, and otherwise only infeasible ones."""
    values, bounds, _ = landscape
    box = oracle.Box(values.get, bounds)
    feasible = {x: value for x, value in values.items() if value < math.inf}
    of_problem = {
        x
        for x in feasible
        if all(feasible[y] >= feasible[x] for y in box.neighbours(x) if y in feasible)
    }
    big_m = max(feasible.values(), default=0) + 1
    assert (
        set(local_minimisers(values, bounds, lambda x: feasible.get(x, big_m))) & set(feasible)
        == of_problem
    )


@given(landscapes())
def test_theorems_4_1_to_4_3(landscape):
    """A variable with one value counts as being at its bound, or no box with one has a vertex."""
    values, bounds, _ = landscape
    values = {x: min(value, 100) for x, value in values.items()}
    of_f = local_minimisers(values, bounds, values.get)
    for star in of_f[:4]:

        def af(x, star=star):
            gain = values[x] - values[star]
            return gain if gain < 0 else 1 / (1 + math.dist(x, star))

        of_af = local_minimisers(values, bounds, af)
        better = {x for x in values if values[x] < values[star]}
        assert all(oracle.Box(None, bounds).is_vertex(x) for x in set(of_af) - better)  # 4.1
        assert better & set(of_f) <= set(of_af)  # 4.2
        assert {x for x in of_af if af(x) < 0} <= better & set(of_f)  # 4.3


@pytest.mark.parametrize("budget", [1, 5, 108, 109, 700, 2619])
def test_a_budget_stops_paper_at_its_count(budget):
    result = afm.solve(afm.load(bundled.example("p1")), method="paper", max_evaluations=budget)
    assert (result.evaluations, result.stop_reason) == (budget, "max_evaluations")
    assert result.objective == (result.solution["x1"] - 10) ** 3 + (result.solution["x2"] - 20) ** 3


def test_a_target_stops_paper_at_the_first_point_that_meets_it():
    problem = afm.load({"variables": {"x": [0, 1000]}, "minimize": "x", "start": {"x": 900}})
    result = afm.solve(problem, method="paper", target=500)
    assert (result.objective, result.stop_reason, result.evaluations) == (500, "target", 801)
