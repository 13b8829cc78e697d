"""What a Python function is given, what it may return, and when it is called."""

import math
from fractions import Fraction

import numpy as np
import pytest

import afm_cli as afm
from tests.helpers import Spy

ONE_POINT = {
    "n": {"values": [3]},
    "half": {"values": [0.5]},
    "metal": {"choices": ["steel"]},
    "grid": {"size": [2, 2], "min": 1, "max": 1},
}
DATA = {"prices": {"a": 1, "b": 2.5}, "row": [1, 2]}


def solved(expression, function, **more):
    file = {"parameters": DATA, "variables": ONE_POINT, "minimize": expression, **more}
    return afm.solve(afm.load(file, functions={"f": function}), noisy=False)


@pytest.mark.parametrize(
    ("arguments", "given"),
    [
        ("n, half, 4*half, metal", (3, 0.5, 2, "steel")),
        ("grid, grid[0], [metal, n]", ([[1, 1], [1, 1]], [1, 1], ["steel", 3])),
        ("sqrt(n), sqrt(n)^2, n/4, n > 1", (math.sqrt(3), 3, 0.75, 1)),
        ("'text', row, prices", ("text", [1, 2], {"a": 1, "b": 2.5})),
        ("", ()),
    ],
)
def test_arguments_arrive_as_plain_values(arguments, given):
    spy = Spy(lambda *_: 0)
    solved(f"f({arguments})", spy)
    assert repr(spy.calls) == repr([given])


@pytest.mark.parametrize(
    ("expression", "returned", "objective"),
    [
        ("f(n)", np.float32(0.5), 0.5),
        ("f(n)", np.array(7), 7),
        ("f(n) + 1", np.True_, 2),
        ("f(n)", 10**30 + 1, 10**30 + 1),
        ("f(n)", Fraction(1, 4), 0.25),
        ("f(n) + 0.2", 0.1, 0.3),
        ("f(n)['mass'] + f(n)['cost']", {"mass": 1, "cost": 2, "note": object()}, 3),
        ("sum(f(n)[k] for k in range(2)) + f(n)[-1]", np.array([1.0, 2.0, 4.0]), 7),
        ("f(n)['a'][1] + f(n)['a', 0] + f(n)[5]", {"a": (1, 2), 5: 4}, 7),
        ("f(n)", None, None),
        ("f(n)", math.nan, None),
        ("f(n)", -math.inf, None),
        ("f(n)['mass']", None, None),
    ],
)
def test_what_a_function_may_return(expression, returned, objective):
    result = solved(expression, lambda _: returned)
    assert (result.objective, result.calls) == (objective, 1)
    assert result.status == ("infeasible" if objective is None else "optimal")


@pytest.mark.parametrize(
    ("expression", "returned", "words"),
    [
        ("f(n)", {"mass": 1}, r"f\(...\)\['mass'\]"),
        ("f(n)", "3", "where a number is needed"),
        ("f(n)", 1j, "where a number is needed"),
        ("f(n)['weight']", {"mass": 1}, r"no number at \['weight'\]"),
        ("f(n)[2]", [1, 2], r"no number at \[2\]"),
        ("f(n)[0]", 1, r"no number at \[0\]"),
        ("f(n)[n]", [1], "only a fixed index"),
        ("sum(v for v in f(n))", [1], "how many entries"),
        ("f + 1", 1, "is a function"),
        ("g(n)", 1, "supplied are f"),
    ],
)
def test_a_misfit_is_an_error(expression, returned, words):
    with pytest.raises(afm.ProblemError, match=words):
        solved(expression, lambda _: returned)


@pytest.mark.parametrize(
    ("expression", "constraints", "arguments"),
    [
        ("f(1) if n > 5 else f(2)", [], [2]),
        ("f(1) if f(2) > 5 else f(3)", [], [2, 3]),
        ("f(f(1) + 1)", [], [1, 2]),
        ("[f(1), f(2)][n - 2]", [], [2]),
        ("n", ["n > 1 or f(1) > 0"], []),
        ("f(1)", ["f(2) > 0 and n > 5"], []),
        ("f(1)", ["f(2) > 5"], [2]),
        ("f(1) + log(n - 3)", [], []),
        ("f(n) + f(3) + f(6*half)", [], [3]),
    ],
)
def test_only_the_calls_that_matter_are_made(expression, constraints, arguments):
    spy = Spy(lambda x: x)
    solved(expression, spy, constraints=constraints)
    assert spy.calls == [(x,) for x in arguments]


def test_definitions_name_a_result_and_its_parts():
    definitions = {"run": "f(n)", "mass": "run['mass']", "other": "f(n + 1)['mass']"}
    result = solved("mass", lambda n: {"mass": 2 * n}, definitions=definitions)
    assert (result.definitions, result.calls) == ({"mass": 6, "other": 8}, 2)


def test_a_file_names_no_code_of_its_own():
    with pytest.raises(afm.ProblemError, match="--functions"):
        afm.loads("variables: {x: [0, 1]}\nminimize: drag(x)")


def test_own_names_shadow_supplied_ones_and_those_the_built_in():
    text = "variables: {x: [1, 1]}\ndefinitions:\n  f(a): 10*a\nminimize: f(x) + abs(x)"
    problem = afm.loads(text, functions={"f": lambda _: 1 / 0, "abs": lambda _: 5})
    assert afm.solve(problem).objective == 15


def test_a_function_that_is_not_used_changes_nothing():
    problem = afm.loads("variables: {x: [0, 9]}\nminimize: x", functions={"f": print})
    assert "calls" not in afm.solve(problem, max_calls=1).to_dict()


def test_each_run_makes_its_own_calls():
    problem = afm.loads("variables: {x: [0, 2]}\nminimize: f(x)", functions={"f": lambda x: x})
    assert [afm.solve(problem, noisy=False).calls for _ in range(2)] == [3, 3]
