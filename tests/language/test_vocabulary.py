"""The functions of lists, against Python's own."""

import itertools
import math
import statistics
from fractions import Fraction

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from tests.helpers import all_points, array

X = [3, 1, 4, 1, 5]
M = [[1, 2, 0, 0, 1], [0, 3, 1, 0, 0], [2, 0, 1, 1, 0], [0, 0, 0, 4, 1], [1, 1, 0, 0, 2]]


def value(text):
    """With the variables x at X, and k at 2."""
    file = {"parameters": {"m": M, "names": ["a", "b", "a"]}, "minimize": text}
    problem = afm.load(file | {"variables": {"x": array(5, 0, 9), "k": [0, 4]}})
    return Checker(problem).check([*X, 2]).cost


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x[k] + x[x[1]] + x[k - 2]", 4 + 1 + 3),
        ("[x, m[0]][x[1], k]", 0),
        ("x[-1] + sum(x[-2:]) + sum(x[:-3])", 5 + 6 + 4),
        ("dot(x[::2], [1, 10, 100]) + dot(x[::-1], m[0])", 543 + 5 + 2 + 3),
        ("count(a > 1 for a in x) + 10 * count(x, 1)", 23),
        ("sum(i for i in range(5) if x[i] > 2)", 6),
        ("sum(1 / (x[i] - 1) for i in range(5) if x[i] != 1)", Fraction(13, 12)),
        ("prod(a for a in x if a > k)", 60),
        ("all(a > 2 for a in x if a != 1) + 2 * any(a == 1 for a in x if a > k)", 1),
        ("count((a for a in x if a < 4), 1)", 2),
        ("len(set(x)) + 10 * len(set(a // 2 for a in x)) + 100 * len(set(names))", 234),
        ("dot(set([3, 1, 3, 2]), [100, 10, 1])", 312),
        ("((x[0], x[1]) in [[1, 3], [3, 1]]) + 2 * ((x[0], k) not in [[3, 2]])", 1),
        ("((x[0], x[1]) == (3, 1)) + 2 * ((x[0], k) != (3, 2))", 1),
        ("(names[k] == 'a') + 2 * (names[x[1]] == 'a')", 1),
        (
            "sum(a * b for a, b in combinations(x, 2))",
            sum(map(math.prod, itertools.combinations(X, 2))),
        ),
        ("cumsum(x)[k] + cumsum(x)[-1]", 8 + 14),
        ("x @ m @ x", int(np.array(X) @ M @ X)),
        (
            "-x @ m[1] + 2 * (m @ x)[0] + (x @ m @ m)[1] / 2",
            -7 + 20 + Fraction(int((np.array(X) @ M @ M)[1]), 2),
        ),
        ("mean(x)", Fraction(14, 5)),
        ("variance(x) + 10 * pvariance(x)", Fraction(16, 5) + Fraction(128, 5)),
        (
            "stdev(x) + 10 * pstdev(x)",
            pytest.approx(statistics.stdev(X) + 10 * statistics.pstdev(X)),
        ),
        (
            "factorial(10 * x[0]) + comb(20 * x[4], 10 * x[2])",
            math.factorial(30) + math.comb(100, 40),
        ),
        ("factorial(1000 * x[4]) / factorial(1000 * x[4] - 1)", 5000),
        ("gamma(x[4]) + lgamma(x[1]) + hypot(x[0], x[2])", 29),
        ("gamma(x[1] / 2)^2 + erf(x[1])", pytest.approx(math.pi + math.erf(1))),
        ("sum(interp(a, [2, 4], [10, 20]) for a in x)", np.interp(X, [2, 4], [10, 20]).sum()),
    ],
)
def test_a_value(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    "text", ["x[x[4]]", "x[x[0] / 2]", "factorial(k - 3)", "comb(5, k / 4)", "gamma(k - 2)"]
)
def test_what_is_undefined(text):
    assert value(text) is None


def fits(starts, durations, needs, limit):
    tasks = list(zip(starts, durations, needs))
    return all(sum(n for s, d, n in tasks if s <= t < s + d) <= limit for t in range(9))


@pytest.mark.parametrize("method", ["extended", "paper"])
@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("no_overlap(x, [2, y, 1])", lambda x, y: fits(x, [2, y, 1], [1, 1, 1], 1)),
        ("cumulative(x, [2, 3, y], [y, 1, 2], 3)", lambda x, y: fits(x, [2, 3, y], [y, 1, 2], 3)),
        ("cumulative(x, 2, [1, 1, 2], y)", lambda x, y: fits(x, [2] * 3, [1, 1, 2], y)),
        ("not cumulative(x, 2, 1, 2)", lambda x, y: not fits(x, [2] * 3, [1] * 3, 2)),
    ],
    ids=["one at a time", "variable needs", "variable limit", "negated"],
)
def test_tasks_fit_just_where_a_plain_count_says_so(rule, holds, method):
    file = {"variables": {"x": array(3, 0, 3), "y": [0, 2]}, "maximize": "y", "constraints": rule}
    problem = afm.load(file)
    result = afm.solve(problem, method=method, prove=True, top=200)
    found = sorted([*each.solution["x"], each.solution["y"]] for each in result.solutions)
    assert found == [point for point in all_points(problem).tolist() if holds(point[:3], point[3])]
    assert result.solutions_proved


@pytest.mark.parametrize(
    "rule",
    [
        "no_overlap([x[1], x[3], 9], [2, 1, factorial(0.5)])",
        "alldifferent(x[1], x[3], factorial(0.5))",
    ],
)
def test_a_whole_rule_with_an_undefined_argument_is_undefined(rule):
    assert value(f"0 if k == 0 else {rule}") is None


def test_tasks_at_real_times():
    file = {"variables": {"s": array(3, 0, 9) | {"type": "real"}}, "minimize": "max(s)"}
    assert (
        afm.solve(afm.load(file | {"constraints": "no_overlap(s, [1.5, 2, 0.25])"})).objective
        == 1.75
    )
    shared = afm.load(file | {"constraints": "cumulative(s, [1.5, 2, 0.25], 1, 2)"})
    assert afm.solve(shared, target=0.25).objective == pytest.approx(0.25, abs=1e-6)
