"""Definitions with indices and arguments, and the messages that lead to them."""

import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker

HEAD = "parameters: {c: [1, 2, 3], crew: [ann, bob]}\nvariables: {x: {size: 3, min: 0, max: 9}}\n"


def loaded(definitions, objective):
    lines = "".join(f"  {line}\n" for line in definitions)
    return afm.loads(f"{HEAD}definitions:\n{lines}minimize: {objective}")


@pytest.mark.parametrize(
    ("definitions", "objective", "expected"),
    [
        (["s[0]: 10", "s[t + 1]: 2*s[t] - x[t] for t in range(3)"], "s[-1]", 80 - 4 - 8 - 2),
        (["s: x[0] if t == 0 else s[t - 1] + x[t] for t in range(3)"], "dot(s, c)", 1 + 10 + 21),
        (["max: max(x[i], 2) for i in range(3)"], "sum(max)", 8),
        (["s[t]: x[t] + sum(s[k] for k in range(t)) for t in range(3)"], "s[2]", 8),
        (
            ["m[i, j]: x[i] * c[j] for i in range(3) for j in range(2)"],
            "sum(m[:, 1]) + m[x[0], 0]",
            18,
        ),
        (["u[p, d]: x[d] + (p == 'bob') for p in crew for d in range(3)"], "u['bob', 1]", 5),
        (["m[i, j]: 7 for i in range(3) for j in range(i)"], "m[2, x[0]]", 7),
        (["y[2030]: 1", "y[k]: 2*y[k - 1] for k in range(2031, 2033)"], "sum(y) + y[2032]", 11),
        (
            ["row[0]: [1, 2]", "row[t + 1]: row[t] @ [[0, 1], [1, 1]] for t in range(3)"],
            "row[3][1]",
            8,
        ),
        (
            ["gap(a, b): abs(a - b)"],
            "sum(gap(x[i % 3], i) for i in range(20))",
            sum(abs([1, 4, 2][i % 3] - i) for i in range(20)),
        ),
        (["i: 100", "f(a): a + i"], "sum(f(i) for i in range(3))", 303),
        (["total(v): sum(v)", "twice(x): 2 * total(x)"], "twice(c)", 12),
        (
            [
                "a[0]: 1",
                "b[0]: 0",
                "a[t + 1]: a[t] + b[t] for t in range(6)",
                "b[t + 1]: a[t] for t in range(6)",
            ],
            "a[6]",
            13,
        ),
    ],
)
def test_a_definition_at_one_point(definitions, objective, expected):
    assert Checker(loaded(definitions, objective)).check([1, 4, 2]).cost == expected


def test_both_forms_work_under_parameters():
    parameters = {"f(n)": "2*n", "s[0]": 1, "s[t + 1]": "f(s[t]) for t in range(4)"}
    problem = afm.load(
        {"parameters": parameters, "variables": {"x": [0, "s[-1]"]}, "maximize": "x"}
    )
    assert afm.solve(problem).objective == 16


@pytest.mark.parametrize(
    ("definitions", "objective", "line", "words"),
    [
        (["s[0]: 1", "s[t]: 2 for t in range(3)"], "0", 5, r"s\[0\] is made twice"),
        (["s[t]: x[t] for t in range(1, 3)"], "sum(s)", 5, r"s\[0\] is used but never made"),
        (["s[t]: s[t + 1] for t in range(3)"], "0", 4, r"s\[1\] is used before it is made"),
        (["s[t]: x[0]"], "0", 4, "for t in range"),
        (["s[0]: 1", "s[0, 1]: 2"], "0", 5, "number of indices"),
        (["x[0]: 1"], "0", 4, "used twice"),
        (["s[10^12, 0]: 1", "s[0:2]: 1"], "0", 5, "cannot be a name"),
        (["f(n): n * f(n - 1)"], "0", 4, "cannot call itself"),
        (["f(0): 1"], "0", 4, "different names"),
        (["f(n): n + cc"], "f(1)", 4, "in the call on line 5"),
        (["f(n): n"], "f(1, 2)", 5, r"Write f\(n\)"),
        ([], "SUMPRODUCT(c, x)", 4, r"dot\(a, b\)"),
        ([], "IF(x[0] > 1, 2, 3)", 4, "a if condition else b"),
        ([], "np.sum(x)", 4, "Write sum for np.sum"),
        ([], "forall(i in 1..3)(x[i] > 0)", 4, "for i in range"),
        ([], "all_different(x)", 4, "Write alldifferent"),
        ([], "disjunctive(x, c)", 4, "no_overlap"),
        ([], "argmax(x)", 4, r"x\[k\] == max\(x\)"),
        ([], "sum(row.cost for row in c)", 4, r"row\['cost'\]"),
        ([], "sum(x[i - 1] for i in range(3))", 4, "outside"),
        ([], "cumulatif(x, c, c, 1)", 4, "Did you mean 'cumulative'"),
        ([], "fibonacci(3)", 4, "^[^?]*Define it under"),
        (
            [],
            "0\nconstraints:\n  - rule: x[0] <= 1\n    penalty: 10",
            7,
            "add its cost to the objective",
        ),
        ([], ">\n  x[0] +\n  x[1] +\n  crew[0]", 7, "the text 'ann'"),
    ],
)
def test_a_mistake_gets_its_line_and_its_cure(definitions, objective, line, words):
    with pytest.raises(afm.ProblemError, match=words) as caught:
        loaded(definitions, objective)
    assert caught.value.place.line == line


def test_a_long_recurrence_is_solved_without_recursion():
    problem = loaded(
        ["s[0]: 0", "s[t + 1]: 0.5*s[t] + x[t % 3] for t in range(3000)"], "abs(s[-1] - 6)"
    )
    assert afm.solve(problem, target=0).objective == pytest.approx(0, abs=1e-6)


def test_a_function_that_doubles_at_each_level_is_shared():
    levels = ["f0(a): a + 1", *(f"f{k + 1}(a): f{k}(a) + f{k}(a)" for k in range(60))]
    assert afm.solve(loaded(levels, "f60(x[0])")).objective == 2**60


def test_or_else_it_is_refused_at_the_limit(monkeypatch):
    monkeypatch.setattr("afm_cli.support.limits.NODES", 20_000)
    levels = ["f0(a): a + 1", *(f"f{k + 1}(a): f{k}(f{k}(a))" for k in range(60))]
    with pytest.raises(afm.ProblemError, match="nodes"):
        loaded(levels, "f60(x[0])")
