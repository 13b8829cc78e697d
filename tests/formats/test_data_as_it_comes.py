"""Keys in any column, long tables, named sheets, records and counts."""

import json

import openpyxl
import pytest

import afm_cli as afm
from tests.helpers import command

ITEMS = "id,kind,name,worth\n7,a,tent,30\n9,a,lamp,9\n"
LEGS = "km,from,to\n4,depot,farm\n9,depot,mill\n7,farm,mill\n"
TAKE = {"x": {"over": "t", "type": "binary"}}


def solved(folder, data, options, variables, objective, **more):
    (folder / "t.csv").write_text(data)
    file = {"parameters": {"t": {"file": "t.csv", **options}}, "variables": variables}
    return afm.solve(afm.load(file | {"maximize": objective}, folder=folder, **more))


@pytest.mark.parametrize(
    ("options", "entry", "solution"),
    [
        ({"key": "name"}, "'lamp'", {"tent": 1, "lamp": 0}),
        ({"key": "id"}, "9", {"7": 1, "9": 0}),
        ({}, "'lamp'", [1, 0]),
    ],
)
def test_a_column_names_the_rows(tmp_path, options, entry, solution):
    objective = f"sum(t['worth'][i] * x[i] for i in t) - 2 * t['worth'][{entry}] * x[{entry}]"
    result = solved(tmp_path, ITEMS, options, TAKE, objective)
    assert (result.objective, result.solution) == (30, {"x": solution})


def test_another_file_is_read_by_the_same_key(tmp_path):
    (tmp_path / "other.csv").write_text("worth,name\n1,saw\n")
    other = {"t": tmp_path / "other.csv"}
    assert solved(tmp_path, ITEMS, {"key": "name"}, TAKE, "sum(x)", parameters=other).solution == {
        "x": {"saw": 1}
    }


def test_names_that_were_found_label_the_summary_and_not_the_json(tmp_path):
    (tmp_path / "t.csv").write_text(ITEMS)
    (model := tmp_path / "m.yaml").write_text(
        "parameters: {t: {file: t.csv}}\nvariables: {x: {over: t, type: binary}}\nmaximize: sum(x)"
    )
    assert "lamp  1" in command("solve", model).stdout
    assert json.loads(command("solve", model, "--format", "json").stdout)["solution"] == {
        "x": [1, 1]
    }


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        ("-t['km'][a, b]", -4),
        ("t['km'][a, 'farm'] - t['km'][a, b]", 0),
        ("sum(t['km'][p, q] for p, q in t if p == a) + sum(t['km']) + len(t)", 13 + 20 + 3),
        ("((a, b) in t) + (a == 'mill')", 1),
    ],
)
def test_a_long_table_has_only_the_pairs_that_it_lists(tmp_path, objective, best):
    places = {"choices": ["depot", "farm", "mill"]}
    result = solved(tmp_path, LEGS, {"key": ["from", "to"]}, {"a": places, "b": places}, objective)
    assert (result.status, result.objective) == ("optimal", best)


def test_a_long_table_with_numbers_for_keys(tmp_path):
    data, variables = "d,t,mass\n20,1,5\n20,2,8\n30,2,11\n", {"d": [0, 40], "w": [0, 1]}
    assert solved(tmp_path, data, {"key": ["d", "t"]}, variables, "t['mass'][d, w]").objective == 5


@pytest.mark.parametrize(
    ("data", "options", "objective", "words"),
    [
        (LEGS, {"key": ["from", "to"]}, "t['km']['farm', 'depot']", "no row for 'farm', 'depot'"),
        (LEGS, {"key": ["from", "to"]}, "t['km']['depot', 'farn']", "Did you mean 'farm'"),
        (LEGS, {"key": "from"}, "0", "row 3: its from is that of row 2"),
        (LEGS, {"key": "form"}, "0", "Did you mean 'from'"),
        (LEGS, {"keys": "from"}, "0", "Did you mean 'key'"),
        (LEGS, {"sheet": "Costs"}, "0", "only a workbook"),
    ],
)
def test_a_mistake_in_a_key(tmp_path, data, options, objective, words):
    with pytest.raises(afm.ProblemError, match=words):
        solved(tmp_path, data, options, {"x": [0, 1]}, objective)


def test_two_sheets_of_one_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.create_sheet("Costs").append([30, 40])
    book.save(tmp_path / "b.xlsx")
    parameters = {"a": {"file": "b.xlsx"}, "b": {"file": "b.xlsx", "sheet": "costs"}}
    file = {"parameters": parameters, "variables": {"x": [0, 1]}, "maximize": "a[x] + b[x]"}
    assert afm.solve(afm.load(file, folder=tmp_path)).objective == 42
    parameters["b"]["sheet"] = "Prices"
    with pytest.raises(afm.ProblemError, match="It has Sheet, Costs"):
        afm.load(file, folder=tmp_path)


def test_a_table_whose_keys_are_file_and_key_is_still_a_table():
    file = {
        "parameters": {"t": {"file": 3, "key": 4}},
        "variables": {"x": [0, 1]},
        "maximize": "sum(t) * x",
    }
    assert afm.solve(afm.load(file)).objective == 7


def test_words_in_records_are_text_and_parameters_are_numbers():
    wishes = [{"who": "ann", "weight": "high"}, {"who": "bob", "weight": 2}]
    file = {"parameters": {"high": 5, "wishes": wishes}, "variables": {"k": [0, 1]}}
    objective = "wishes[k]['weight'] + sum(1 for wish in wishes if wish['who'] == 'bob')"
    assert afm.solve(afm.load(file | {"maximize": objective})).objective == 6


@pytest.mark.parametrize(
    ("over", "shown"),
    [
        (["staff", "days"], {"ann": [1, 1], "bob": [1, 1]}),
        ([1, "staff"], [{"ann": 1, "bob": 1}]),
        ([["a"], "range(days)"], {"a": [1, 1]}),
        (["days", "wood"], {"days": 1, "wood": 1}),
        ([4, 6], {"4": 1, "6": 1}),
    ],
)
def test_a_number_in_over_is_a_count_only_beside_a_list(over, shown):
    file = {"parameters": {"staff": ["ann", "bob"], "days": 2}, "maximize": "sum(x)"}
    problem = afm.load(file | {"variables": {"x": {"over": over, "type": "binary"}}})
    assert afm.solve(problem).solution == {"x": shown}
