"""Keyed tables, choices by name, arrays over names, and solutions saved and read back."""

import csv
import json

import pytest

import afm_cli as afm
from tests.helpers import command

HEAD = """
parameters:
  price: {steel: 7, stainless steel: 9, "=oak": 2}
  rate: {4: 90, 6.5: 40}
  cost: {a: {steel: 1, stainless steel: 2, "=oak": 8}, b: {"=oak": 1, steel: 5, stainless steel: 3}}
  cap: {b: 2, a: 1}
variables:
  material: {values: [steel, stainless steel, "=oak"]}
  bolt: {values: [4, 5, 6.5]}
  part: {over: cost, choices: price}
  count: {over: [cost, rate], min: 0, max: cap}
"""
WHOLE = HEAD + (
    "minimize: price[material] + rate[bolt] + sum(cost[k][part[k]] for k in cost) - sum(count)\n"
    "definitions: {fee: 'price[material] / 4', nothing: 1 / (bolt - 6.5)}"
)
SOLUTION = {
    "material": "=oak",
    "bolt": 6.5,
    "part": {"a": "steel", "b": "=oak"},
    "count": {"a": {"4": 1, "6.5": 1}, "b": {"4": 2, "6.5": 2}},
}


def test_names_go_in_and_come_out():
    result = afm.solve(afm.loads(WHOLE))
    assert (result.status, result.objective, result.solution) == ("optimal", 38, SOLUTION)
    assert result.to_dict()["definitions"] == {"fee": 0.5, "nothing": None}


@pytest.mark.parametrize(
    ("constraint", "objective"),
    [
        ("material != '=oak'", 43),
        ("material in ['steel', 'stainless steel'] and material == part['b']", 47),
        ("alldifferent(material, part['a'], part['b'])", 40),
        ("count['b', 6.5] == 0 and bolt < 6", 90),
    ],
)
def test_comparing_choices(constraint, objective):
    assert afm.solve(afm.loads(f"{WHOLE}\nconstraints:\n- {constraint}")).objective == objective


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("minimize: price['steal']", "Did you mean 'steel'"),
        ("minimize: (material == 'steal')", "Did you mean 'steel'"),
        ("minimize: sum(1 for k in price if k == 'steal')", "Did you mean 'steel'"),
        ("minimize: (material == steel)", "with its quotes"),
        ("minimize: 2 * material", "choice by name"),
        ("minimize: rate[0]", "has no key 0"),
        ("minimize: cap[material]", "has no 'steel'"),
        ("  grade: {values: [a1, b1, e]}", "choices: [a, b, e]"),
        ("start: {material: steal}", "Did you mean 'steel'"),
        ("minimize: [bolt]", "put it in quotes"),
        ("objectives: [bolt]", "must map names"),
        ("minimize: sum(i for i in range(bolt))", "must be a whole number"),
        ("minimize: np.sin(bolt)", "no Python code"),
        ("minimize: simulate(bolt)", "no Python code"),
    ],
)
def test_a_mistake_says_what_to_write(text, words):
    with pytest.raises(afm.ProblemError) as caught:
        afm.loads(HEAD + text)
    assert words in str(caught.value)


def test_a_python_function_in_a_dict():
    with pytest.raises(afm.ProblemError, match="functions="):
        afm.load({"variables": {"x": "binary"}, "minimize": lambda x: x})


def test_names_in_a_start():
    problem = afm.loads(WHOLE, start="material=stainless steel, part[b]='=oak', count['b'][6.5]=2")
    assert problem.start_point() == [1, 0, 0, 2, 0, 0, 0, 2]


def test_a_saved_solution_is_a_start(tmp_path):
    rows, record, plot = tmp_path / "best.csv", tmp_path / "run.json", tmp_path / "plot.svg"
    command("solve", "-", "--solution", rows, "-o", record, "--plot", plot, stdin=WHOLE)
    assert list(csv.reader(rows.read_text().splitlines()))[:6] == [
        *(["name", "index", "value"], ["material", "", "'=oak"], ["bolt", "", "6.5"]),
        *(["part", "a", "steel"], ["part", "b", "'=oak"], ["count", "a, 4", "1"]),
    ]
    for saved in (rows, record):
        arguments = ["--start", saved, "--max-evaluations", 1, "--format", "json"]
        assert (
            json.loads(command("solve", "-", *arguments, stdin=WHOLE).stdout)["solution"]
            == SOLUTION
        )


def test_the_summary_is_for_reading():
    lines = [line.split() for line in command("solve", "-", "-q", stdin=WHOLE).stdout.splitlines()]
    assert lines[3:10] == [
        ["part:"],
        ["a", "steel"],
        ["b", "=oak"],
        ["count:"],
        ["4", "6.5"],
        ["a", "1", "1"],
        ["b", "2", "2"],
    ]
    assert lines[10][:4] == ["Where", "fee", "=", "0.5,"]
    text = "variables: {x: {size: 30, type: binary}}\nminimize: sum(x) - 2*x[3] - 2*x[17]"
    assert "x is 1 at 2 of 30: 3, 17" in command("solve", "-", stdin=text).stdout


def test_an_example_is_copied_with_its_data_and_overwrites_nothing(tmp_path):
    assert command("example", "projects", "--to", tmp_path / "new").returncode == 0
    assert command("solve", tmp_path / "new").returncode == 0
    (tmp_path / "projects.csv").write_text("mine")
    assert command("example", "projects", "--to", tmp_path).returncode == 2
    assert (tmp_path / "projects.csv").read_text() == "mine"
    assert not (tmp_path / "projects.yaml").exists()
