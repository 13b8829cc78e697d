"""What tuning needs: keywords, mixed catalogues, log scales and lists that are used whole."""

import json
import math

import pytest

import afm_cli as afm


def received(variables, call, function=lambda *arguments, **keywords: 0):
    problem = afm.loads(f"variables: {variables}\nminimize: {call}", functions={"f": function})
    return [(each.arguments, dict(each.keywords)) for each in afm.solve(problem).history]


@pytest.mark.parametrize(
    ("call", "arguments", "keywords"),
    [
        ("f(n, ribs=n + 1)", [2], {"ribs": 3}),
        ("f(n=n, b=5 if n > 1 else 6, c=n > 3)", [], {"n": 2, "b": 5, "c": 0}),
        ("f(None, n == 2, a=True, b='x', c=None)", [None, 1], {"a": True, "b": "x", "c": None}),
    ],
)
def test_keywords(call, arguments, keywords):
    assert repr(received("{n: [2, 2]}", call)) == repr(
        [(arguments, dict(sorted(keywords.items())))]
    )


def test_a_single_equals_still_compares_where_it_is_no_keyword():
    assert received("{n: [2, 2]}", "f(n = 2)", lambda is_two: 0) == [([1], {})]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("[null, 1, 1.0, 0.5, sqrt, true]", [None, 1, 1.0, 0.5, "sqrt", True]),
        ("[None, 5]", [None, 5]),
        ("[None, foam]", ["None", "foam"]),
        ("[true, false]", [True, False]),
    ],
)
def test_a_catalogue_arrives_as_it_is_written(values, expected):
    calls = received(f"{{v: {{values: {values}}}}}", "f(v=v)")
    assert {repr(keywords["v"]) for _, keywords in calls} == set(map(repr, expected))


def test_a_mixed_catalogue_is_no_number():
    with pytest.raises(afm.ProblemError, match="can only go to a function"):
        received("{v: {values: [1, 2, e3]}}", "f(v) + v")


def test_a_mixed_catalogue_is_printed_and_read_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text("variables: {v: {values: [3, null, auto]}}\nminimize: f(v)")
    problem = afm.load("m.yaml", functions={"f": lambda v: v is not None})
    solution = afm.solve(problem).solution
    assert json.dumps(solution) == '{"v": null}'
    assert afm.load("m.yaml", start=solution, functions=["f"]).start == {0: 1}


@pytest.mark.parametrize("fold", ["max", "min", "sum"])
def test_a_returned_list_is_used_whole(fold):
    def run(n):
        return {"stress": [(k * n) % 7 + 0.1 for k in range(1, n + 1)]}

    model = {"variables": {"n": [1, 9]}, "maximize": f"{fold}(run(n)['stress'])"}
    truth = max({"max": max, "min": min, "sum": sum}[fold](run(n)["stress"]) for n in range(1, 10))
    assert afm.solve(afm.load(model, functions={"run": run})).objective == pytest.approx(truth)


@pytest.mark.parametrize("kind", ["real", "integer"])
def test_a_log_scale_finds_a_small_value_in_a_wide_range(kind):
    variables = {"x": {"min": 1, "max": 1e9, "type": kind, "scale": "log"}}
    functions = {"f": lambda x: math.log10(x / 40) ** 2}
    problem = afm.load({"variables": variables, "minimize": "f(x)"}, functions=functions)
    assert afm.solve(problem, max_calls=40).solution["x"] == pytest.approx(40, rel=1e-3)


def test_a_wide_range_with_no_scale_gets_a_warning():
    def warnings(**scale):
        model = {"variables": {"x": {"min": 1e-6, "max": 1, "type": "real", **scale}}}
        return afm.load(model | {"minimize": "f(x)"}, functions=["f"]).warnings

    assert "scale: log" in warnings()[0] and not warnings(scale="linear")
    with pytest.raises(afm.ProblemError, match="min above 0"):
        warnings(scale="log", min=0)
