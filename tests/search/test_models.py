"""Orders, schedules, linear models and reals, each against an answer found another way."""

import os
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import afm_cli as afm
from tests import claims
from tests.helpers import command, solved_by, without_times

REAL = {"type": "real"}


@pytest.mark.parametrize("first", range(0, 450, 150))
def test_no_false_claim_on_discrete_problems(first):
    statuses = [claims.check_discrete(seed) for seed in range(first, first + 150)]
    assert statuses.count("optimal") > 60


def test_no_false_claim_where_doubles_overflow_or_cancel():
    statuses = [claims.check_irrational(seed) for seed in range(80)]
    assert statuses.count("optimal") > 50


def test_no_false_claim_on_mixed_problems():
    assert [claims.check_mixed(seed) for seed in range(80)].count("optimal") > 25


def test_no_false_claim_on_plans():
    assert [claims.check_plans(seed) for seed in range(120)].count("optimal") > 60


def test_no_false_claim_on_matrices_distributions_and_bits():
    assert [claims.check_notation(seed) for seed in range(20)].count("optimal") > 12


@pytest.mark.parametrize("seed", range(3))
def test_a_linear_program_with_no_upper_bounds_is_proved(seed):
    rng = np.random.default_rng(seed)
    rows, sides = rng.integers(-9, 10, size=(6, 12)) / 10, rng.integers(1, 9, size=6) / 7
    costs = rng.normal(size=6).round(1) @ rows + rng.integers(3, size=12) / 3
    file = {"parameters": {"A": rows, "b": (sides * 7).round(), "c": (costs * 300).round()}}
    file |= {"variables": {"x": {"size": 12, "min": 0} | REAL}, "minimize": "c @ x"}
    result = afm.solve(afm.load(file | {"constraints": "A @ x == b/7"}))
    reference = milp((costs * 300).round(), constraints=LinearConstraint(rows, sides, sides))
    assert result.status == {0: "optimal", 2: "infeasible"}[reference.status]
    assert result.objective == pytest.approx(reference.fun)


def test_a_tour():
    points = np.random.default_rng(0).integers(100, size=(8, 2))
    d = np.abs(points[:, None] - points).sum(axis=2)
    best = min(
        sum(d[a, b] for a, b in pairwise((0, *rest, 0))) for rest in permutations(range(1, 8))
    )
    file = {"parameters": {"d": d}, "variables": {"t": {"size": 8, "min": 0, "max": 7}}}
    file |= {
        "minimize": "sum(d[t[i], t[(i + 1) % 8]] for i in range(8))",
        "constraints": "alldifferent(t)",
    }
    assert afm.solve(afm.load(file), max_evaluations=100_000).objective == best


def test_fifty_queens():
    constraints = [f"alldifferent(x[i] + {k}*i for i in range(50))" for k in (-1, 0, 1)]
    file = {"variables": {"x": {"size": 50, "min": 0, "max": 49}}, "constraints": constraints}
    x = np.array(afm.solve(afm.load(file)).solution["x"])
    assert [len(set(x + k * np.arange(50))) for k in (-1, 0, 1)] == [50] * 3


def test_a_flow_shop_is_proved():
    p = np.random.default_rng(1).integers(1, 30, size=(6, 2)).tolist()

    def makespan(order):  # on two machines, one order for both is best
        first = second = 0
        for a, b in order:
            first, second = first + a, max(first + a, second) + b
        return second

    apart = "s[i, m] + p[i, m] <= s[j, m] or s[j, m] + p[j, m] <= s[i, m]"
    file = {
        "parameters": {"p": p},
        "variables": {"s": {"size": [6, 2], "min": 0, "max": 400}},
        "minimize": "max(s[i, 1] + p[i, 1] for i in range(6))",
        "constraints": [
            "s[i, 0] + p[i, 0] <= s[i, 1] for i in range(6)",
            f"{apart} for i in range(6) for j in range(i) for m in range(2)",
        ],
    }
    result = afm.solve(afm.load(file), prove=True)
    assert (result.status, result.objective) == ("optimal", min(map(makespan, permutations(p))))


@pytest.fixture
def knapsack():
    rng = np.random.default_rng(0)
    w, gain = rng.integers(1, 99, size=(4, 50)), rng.integers(1, 99, size=50)
    rows = LinearConstraint(w, ub=1000)
    best = -milp(
        -gain, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
    ).fun
    file = {
        "parameters": {"w": w, "gain": gain},
        "variables": {"x": {"size": 50, "type": "binary"}},
    }
    file["maximize"] = "sum(gain[j] * x[j] for j in range(50))"
    file["constraints"] = "sum(w[i, j] * x[j] for j in range(50)) <= 1000 for i in range(4)"
    return afm.load(file), round(best)


def test_a_linear_model_is_proved(knapsack):
    result = afm.solve(knapsack[0], prove=True)
    assert (result.status, result.objective, result.gap) == ("optimal", knapsack[1], 0)


def test_a_run_stops_at_the_gap(knapsack):
    result = afm.solve(knapsack[0], gap=0.05)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert result.objective <= knapsack[1] <= result.bound
    assert result.gap == (result.bound - result.objective) / result.objective <= 0.05


@pytest.mark.parametrize("seed", range(4))
def test_branch_and_bound_alone_solves_a_quadratic(seed):
    rng, n, top = np.random.default_rng(seed), (12, 5)[seed % 2], (1, 6)[seed % 2]
    q, c = rng.integers(-9, 10, size=(n, n)), rng.integers(-99, 99, size=n) * (seed % 2)
    q = q @ q.T if seed % 2 else q
    x = np.indices([top + 1] * n).reshape(n, -1).T
    objective = "sum(q[i, j] * x[i] * x[j] + (i == j) * c[i] * x[i] "
    objective += f"for i in range({n}) for j in range({n}))"
    file = {"parameters": {"q": q, "c": c}, "variables": {"x": {"size": n, "min": 0, "max": top}}}
    result = solved_by("relaxation", afm.load(file | {"minimize": objective}), prove=True)
    assert (result.status, result.objective) == ("optimal", ((x @ q + c) * x).sum(axis=1).min())


@pytest.mark.parametrize(
    ("variables", "objective", "constraints", "best"),
    [
        ({"x": REAL, "y": REAL}, "(1 - x)^2 + 100*(y - x^2)^2", [], 0),
        ({"x": REAL, "y": REAL}, "x + y", ["x^2 + y^2 == 2"], -2),
        ({"x": REAL, "k": "integer"}, "abs(x - 0.3) + max(k - x, 2*(x - k))", [], 0.3),
        ({"x": {"min": 0, **REAL}, "b": "binary"}, "5*b + (x - 3)^2", ["x <= 1e6 * b"], 5),
        ({"x": {"min": 0, **REAL}, "k": [1, 9]}, "1e-6*x + k", ["x * k == 4e6"], 4),
        ({"a": {"min": 1}, "b": {"min": 1}}, "a*b + abs(a - 12345)", [], 12345),
        ({"k": "integer"}, "(k + 987654321)^2", [], 0),
    ],
    ids=["valley", "equality", "kinks", "big M", "badly scaled", "open", "far"],
)
def test_real_and_unbounded_variables(variables, objective, constraints, best):
    problem = afm.load({"variables": variables, "minimize": objective, "constraints": constraints})
    assert afm.solve(problem, target=best).objective == pytest.approx(best, abs=1e-5, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("row", ["{s}*(x - y) <= 1", "{s}*(x - 2*y) + sin(x) <= 1"])
def test_a_whole_variable_beside_a_real_may_run_away(sign, row):
    end = {"min" if sign > 0 else "max": 0}
    model = {
        "variables": {"x": {"type": "real", **end}, "y": end},
        "maximize": f"{sign}*(x + y)",
        "constraints": [row.format(s=sign)],
    }
    result = afm.solve(afm.load(model), max_evaluations=1_000_000)
    assert result.status == "unbounded" and "y" in result.direction


def test_top_solutions_differ_in_their_discrete_variables():
    file = {
        "variables": {"k": [0, 9], "x": {"min": 0, "max": 9, **REAL}},
        "minimize": "(x - k/2)^2 + k",
    }
    result = afm.solve(afm.load(file), top=3, prove=True, max_evaluations=100_000)
    assert [each.solution["k"] for each in result.solutions] == [0, 1, 2]
    assert result.solutions_proved


@pytest.mark.parametrize("variable", ["real", {"min": 0}])
def test_the_papers_methods_need_a_grid(variable):
    with pytest.raises(afm.ProblemError, match="finite grid"):
        afm.solve(afm.load({"variables": {"x": variable}, "minimize": "x"}), method="paper")


def test_a_seed_and_the_threads_fix_the_run():
    echoes = "sum(sum(s[i] * s[i + k] for i in range(50 - k))^2 for k in range(1, 50))"
    problem = afm.load({"variables": {"s": {"size": 50, "values": [-1, 1]}}, "minimize": echoes})
    runs = (afm.solve(problem, threads=n, max_evaluations=300_000).to_dict() for n in (3, 3, 1))
    first, again, alone = map(without_times, runs)
    assert first == again != alone


def test_a_discrete_problem_imports_no_other_solver():
    done = command(
        "solve", "problems/paper/p1.yaml", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    assert not any(name in done.stderr for name in ("scipy", "highspy", "flint"))


@pytest.mark.parametrize(
    "objective", [{"minimize": "max(x)"}, {"maximize": "min(9 - c for c in x)"}]
)
def test_a_planted_colouring(objective):
    rng, n = np.random.default_rng(0), 60
    edges = [
        (i, j)
        for i in range(n)
        for j in range(i)
        if i % 4 != j % 4 and (i < 4 or rng.random() < 0.4)
    ]
    file = {"parameters": {"edges": edges}, "variables": {"x": {"size": n, "min": 0, "max": 9}}}
    problem = afm.load(file | objective | {"constraints": "x[a] != x[b] for a, b in edges"})
    assert max(solved_by("walk", problem, max_evaluations=500_000).solution["x"]) == 3
