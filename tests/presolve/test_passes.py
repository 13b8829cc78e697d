"""Each pass finds what it should, and keeps the solutions and their costs, by enumeration."""

import time
from collections import Counter
from itertools import product

import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.presolve.catalogue import PASSES, Pass, presolve
from afm_cli.presolve.facts import Facts
from afm_cli.support import late
from tests.helpers import ENDLESS, array

TIMES = {"t": array(3, 0, 5)}
APART = "t[a] + 2 <= t[b] or t[b] + 2 <= t[a]"
PAIRS = "for a, b in combinations(range(3), 2)"
FIRST = {"first": {"size": [3], "type": "binary"}}
SLOTS = {"x": array(4, 0, 3)}
MATRIX = {"on": {"size": [2, 3], "type": "binary"}}
REAL = {"min": 0, "max": 8, "type": "real"}

# The pass, the variables, the constraints, and what kinds of condition are left.
CASES = [
    ("undefined branches", SLOTS, ["sum(6/(k - 1) for k in range(3) if x[0] == k) <= x[1]"], None),
    ("undefined branches", SLOTS, ["(x[0] if x[1] > x[2] else 1/0) <= 2"], None),
    ("normal form", TIMES, ["not (t[0] < t[1] + 2 and t[1] < t[0] + 2)"], {"or": 1}),
    ("normal form", TIMES, ["max(t[0], t[1]) >= min(t[0] + 2, t[1] + 3)"], {"or": 1}),
    ("normal form", TIMES, ["abs(t[0] - t[1]) >= 2"], {"or": 1}),
    ("normal form", TIMES, ["max(t) <= 3"], {"at_most": 3}),
    ("normal form", TIMES, ["max(0, min(t[0], t[1]) + 2 - max(t[0], t[1])) == 0"], {"or": 1}),
    ("normal form", TIMES, ["t[0] > 2 if t[1] > t[2] else t[0] < 1"], {"or": 2}),
    ("normal form", TIMES, ["(t[0] < t[1]) + (t[1] < t[2]) >= 1"], {"or": 1}),
    ("normal form", TIMES, ["(t[0] == t[1]) + (t[1] == t[2]) == 0"], {"not": 2}),
    ("normal form", TIMES, ["sum(t) != 0"], {"at_most": 1}),
    ("normal form", TIMES, ["not (t[0] == 0 or 6/t[0] < t[1])"], {"not": 1, "at_most": 1}),
    (
        "selectors",
        TIMES | FIRST,
        ["t[0] + 2 <= t[1] + 99*first[0]", "t[1] + 2 <= t[0] + 99*(1 - first[0])"],
        {"or": 1},
    ),
    ("selectors", TIMES | FIRST, ["t[0] < t[1] if first[0] else t[1] < t[2]"], {"or": 1}),
    (
        "selectors",
        TIMES | FIRST,
        ["first[k]*(t[k] + 2 - t[(k + 1) % 3]) <= 0 for k in range(3)", "sum(first) >= 1"],
        {"or": 1},
    ),
    (
        "selectors",
        TIMES | FIRST,
        ["t[k] + 2 <= t[1 - k] + 9*(1 - first[k]) for k in range(2)", "first[0] + first[1] == 1"],
        {"or": 1},
    ),
    (
        "defined variables",
        TIMES,
        ["t[2] == t[0] + 2", "t[1] == t[2] - t[0]"],
        {"at_most": 1, "equal": 1},
    ),
    ("defined variables", TIMES | FIRST, ["first[k] == (t[k] == 4) for k in range(3)"], {}),
    ("defined variables", SLOTS, ["x[0] == x[x[1]]", "x[1] == x[2]"], {"equal": 1}),
    ("choices", MATRIX, ["sum(on[0]) == 1", "sum(on[1]) != 0", "sum(on[1]) < 2"], {}),
    ("known values", SLOTS, ["sum([5, 1, 7, 2][v] if v == 2 else 0 for v in x) <= 7"], None),
    ("known values", SLOTS, ["sum(v^2*(v == k) for v in x for k in range(4)) <= 9"], None),
    (
        "same choice",
        MATRIX,
        ["sum(row) == 1 for row in on", "on[0, k] + on[1, k] <= 1 for k in range(3)"],
        {"not": 1},
    ),
    ("same choice", SLOTS, ["x[0] != k or x[1] != k or x[2] < x[3] for k in range(4)"], {"or": 1}),
    ("all different", SLOTS, ["a != b for a, b in combinations(x, 2)"], {"alldifferent": 1}),
    (
        "all different",
        SLOTS,
        ["abs(x[a] - x[b]) != b - a for a, b in combinations(range(4), 2)"],
        {"alldifferent": 2},
    ),
    ("all different", SLOTS, ["count(x, v) == 1 for v in range(4)"], {"alldifferent": 1}),
    ("all different", SLOTS, ["len(set(x)) == 4"], {"alldifferent": 1}),
    ("positions", SLOTS, ["alldifferent(x)", "index(x, 3) < index(x, 1)"], None),
    ("largest sums", SLOTS, ["sum(sorted(x)[-2:]) <= 4"], {"at_most": 1}),
    ("largest sums", SLOTS, ["sum(sorted(x)[:2]) + 2*sorted(x)[0] >= 5"], {"at_most": 1}),
    ("machines", TIMES, [f"{APART} {PAIRS}"], {"cumulative": 1}),
    (
        "machines",
        TIMES | {"m": array(3, 0, 1)},
        [f"m[b] != m[a] or {APART} {PAIRS}"],
        {"cumulative": 2},
    ),
    (
        "machines",
        TIMES,
        [f"{APART} {PAIRS} if b == 2", "t[0] + 2 <= t[1]"],
        {"at_most": 1, "cumulative": 1},
    ),
]


def solutions_of(problem):
    points = product(*(range(grid.size) for grid in problem.grids))
    checker = Checker(problem)
    return {point: cost for point in points if (cost := checker.check(point).cost) is not None}


@pytest.mark.parametrize(("name", "variables", "constraints", "left"), CASES)
def test_a_pass_keeps_the_solutions(name, variables, constraints, left):
    first = next(iter(variables))
    objective = "sum(on[:, 1]) + 3*on[0, 2]" if first == "on" else f"{first}[0] - 2*{first}[2]"
    problem = afm.load({"variables": variables, "minimize": objective, "constraints": constraints})
    presolved = presolve(problem)
    assert name in presolved.passes
    if left is not None:
        assert Counter(each.op for each in Facts(presolved.problem).conditions) == left

    before, after = solutions_of(problem), solutions_of(presolved.problem)
    assert before and all(before[presolved.original_of(p)] == cost for p, cost in after.items())
    assert all(after[presolved.point_for(point)] == cost for point, cost in before.items())
    if all(PASSES[each].keeps_every_solution for each in presolved.passes):
        assert len(after) == len(before)


def test_an_undefined_branch_that_may_be_skipped_is_no_rule():
    rule = "x[0] == 0 or (x[1] if x[2] > 1 else 1/0) >= 2"
    problem = afm.load({"variables": SLOTS, "constraints": rule})
    assert "undefined branches" not in presolve(problem).passes


def test_every_pass_has_a_case():
    assert {name for name, *_ in CASES} | {"implied integers", "units"} == PASSES.keys()


@pytest.mark.parametrize(
    ("objective", "constraints", "best"),
    [
        ("max(a, b + 1.5)", ["a + 2 <= b or b + 2.5 <= a"], 2.5),
        ("abs(a - 3.25) + 2*max(0, 7 - b)", ["b - a <= n"], 0.75),
        ("-a - b", ["2*a - 2*b >= 3"], -14.5),
    ],
)
def test_differences_of_reals_have_an_optimum_on_a_grid(objective, constraints, best):
    variables = {"a": REAL, "b": REAL, "n": [0, 3]}
    problem = afm.load({"variables": variables, "minimize": objective, "constraints": constraints})
    presolved = presolve(problem)
    assert "implied integers" in presolved.passes
    assert min(solutions_of(presolved.problem).values()) == best == afm.solve(problem).objective


@pytest.mark.parametrize(
    ("objective", "constraint"),
    [
        ("a", "a + b >= 1"),
        ("a", "a > b"),
        ("a", "3*a >= 1"),
        ("(a - 0.5)^2", "a <= b"),
        ("max(a - b, b + 1)", "a <= b + 1"),
        ("(a >= 1) - b", "b <= a"),
    ],
)
def test_other_reals_stay_real(objective, constraint):
    file = {"variables": {"a": REAL, "b": REAL}, "minimize": objective, "constraints": constraint}
    assert "implied integers" not in presolve(afm.load(file)).passes


def test_top_still_tells_selectors_apart():
    rule = "t[0] <= t[1] if first else t[1] <= t[0]"
    file = {"variables": {"t": array(2, 0, 2), "first": "binary"}, "constraints": rule}
    result = afm.solve(afm.load(file | {"minimize": "sum(t)"}), top=3, prove=True)
    assert [each.objective for each in result.solutions] == [0, 0, 1]


def test_a_start_is_taken_along():
    file = {"variables": MATRIX, "constraints": "sum(row) == 1 for row in on"}
    start = [[0, 0, 1], [0, 1, 0]]
    assert afm.solve(afm.load(file, start={"on": start})).solution == {"on": start}


@pytest.mark.parametrize("power", [-12, -3, 0, 9])
def test_reals_come_to_an_ordinary_size_in_any_unit(power):
    unit = f"1e{power}"
    file = {
        "variables": {"x": {"min": 0, "max": f"1e9*{unit}", "type": "real"}, "y": "real"},
        "minimize": f"(x/{unit} - 30)^2",
        "constraints": [f"x*y == 60*{unit}"],
        "start": {"x": f"30*{unit}", "y": 2},
    }
    problem = afm.load(file)
    presolved, start = presolve(problem), tuple(problem.start_point())
    assert all(0.1 < value < 100 for value in presolved.point_for(start))
    assert presolved.original_of(presolved.point_for(start)) == start


def test_passes_are_given_up_when_the_time_is_over():
    file = {"variables": SLOTS | {"r": {"type": "real", "min": 0, "max": 1e-9}}, "minimize": "r^2"}
    problem = afm.load(file | {"constraints": "a != b for a, b in combinations(x, 2)"})
    assert presolve(problem).passes == ("all different", "units")
    assert presolve(problem, seconds=-1).passes == ("units",)


def test_the_presolve_is_on_the_clock(monkeypatch):
    def an_hour_long(_):
        monkeypatch.setattr(late, "perf_counter", lambda: time.perf_counter() + 3600)

    monkeypatch.setitem(PASSES, "machines", Pass(an_hour_long, keeps_every_solution=True))
    result = afm.solve(afm.loads(ENDLESS), time_limit=1000)
    assert result.stop_reason == "time_limit" and result.seconds >= 3600
