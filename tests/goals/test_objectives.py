"""Priorities and fronts, from the file to the spreadsheet."""

import csv
from itertools import pairwise

import pytest

import afm_cli as afm
from afm_cli.goals.parameters import MOST_TRADE_OFFS
from tests.helpers import ENDLESS, command, json_lines, without_times
from tests.random_goals import check_goals

TWO = """
variables: {x: [0, 4], y: [0, 2]}
objectives:
  - {name: =cost, minimize: x + y, allow: 1}
  - {name: reach, maximize: x^2 - y}
"""
HARD_FIRST = ENDLESS.replace("minimize: ", "minimize:\n  - ") + "  - sum(x)\n"


def test_a_slice_of_random_problems_agrees_with_enumeration():
    assert set(map(check_goals, range(50))) == {"conflict", "front", "priorities"}


def test_each_step_names_the_objectives():
    record = afm.solve(afm.loads(TWO)).to_dict()
    assert record["objectives"] == record["steps"][-1]["objectives"] == {"=cost": 1, "reach": 1}
    assert (record["status"], record["objective"], record["bound"]) == ("optimal", 1, 0)


def test_one_objective_adds_no_keys():
    record = afm.solve(afm.load({"variables": {"x": [0, 1]}, "minimize": "x"})).to_dict()
    assert not {"objectives", "front", "conflict"} & {*record, *record["steps"][0]}


def test_the_last_level_is_searched_though_the_first_is_not_proved():
    file = {"variables": {"x": {"size": 40, "type": "binary"}, "z": [0, 99]}}
    file["minimize"] = [ENDLESS.partition("minimize: ")[2], "-z"]
    result = afm.solve(afm.load(file), max_evaluations=20_000)
    assert (result.status, result.solution["z"]) == ("feasible", 99)
    assert result.evaluations <= 20_000


def test_reals_keep_the_first_objective():
    real = {"min": 0, "max": 10, "type": "real"}
    file = {"variables": {"x": real, "y": real}, "minimize": ["x + y", "x"]}
    result = afm.solve(afm.load(file | {"constraints": "x + y >= 2.5"}))
    assert (result.status, result.solution) == ("optimal", {"x": 0, "y": 2.5})


def test_a_front_of_reals_is_spread_where_it_bulges():
    file = {"variables": {"x": {"min": 0, "max": 1, "type": "real"}}, "minimize": ["x", "1 - x^2"]}
    result = afm.solve(afm.load(file), front=True, max_evaluations=30_000)
    places = [each.solution["x"] for each in result.front]
    assert (places[0], places[-1], result.front_proved) == (0, 1, False)
    assert max(b - a for a, b in pairwise(places)) < 0.3


def test_a_long_front_is_thinned_and_then_not_called_proved(monkeypatch):
    monkeypatch.setattr("afm_cli.goals.front.MOST_TRADE_OFFS", 5)
    result = afm.solve(afm.load({"variables": {"x": [0, 8]}, "minimize": ["x", "-x"]}), front=True)
    assert [each.solution["x"] for each in result.front] == [0, 2, 4, 6, 8]
    assert (result.status, result.front_proved) == ("feasible", False)
    assert MOST_TRADE_OFFS >= 200


def test_irrational_ties_are_one_trade_off():
    file = {"variables": {"x": [-3, 3]}, "minimize": ["sqrt(x^2 + 1)", "exp(-abs(x))"]}
    result = afm.solve(afm.load(file), front=True)
    assert [abs(each.solution["x"]) for each in result.front] == [0, 1, 2, 3]
    assert result.front_proved


@pytest.mark.parametrize("front", [False, True])
def test_an_interrupt_returns_what_there_is(front):
    class Impatient(afm.Observer):
        steps = 0

        def step(self, step):
            self.steps += 1

        def wants_stop(self):
            return self.steps > 0

    result = afm.solve(afm.loads(HARD_FIRST), observer=Impatient(), front=front, time_limit=99)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")


def test_the_front_goes_to_a_spreadsheet_and_a_picture(tmp_path):
    sheet, picture = tmp_path / "front.csv", tmp_path / "front.svg"
    run = command("solve", "-", "--front", "--solution", sheet, "--plot", picture, stdin=TWO)
    assert "5 trade-offs, proved" in run.stdout and "5 trade-offs" in picture.read_text()
    header, *rows = csv.reader(sheet.read_text().splitlines())
    assert header == ["'=cost", "reach", "x", "y"]
    assert rows == [[str(x), str(x * x), str(x), "0"] for x in range(5)]


def test_workers_give_the_same_fronts():
    words = "solve", "-", "--front", "--runs", 2, "--format", "json"
    alone, together = (json_lines(command(*words, "-j", j, stdin=TWO).stdout) for j in (1, 2))
    assert list(map(without_times, alone)) == list(map(without_times, together))
    assert len(alone[1]["front"]) == 5


@pytest.mark.parametrize(
    ("text", "options", "cure"),
    [
        (TWO, {"method": "paper"}, "--method extended"),
        (TWO, {"top": 2}, "--front"),
        (ENDLESS, {"front": True}, "under 'objectives'"),
        (TWO + "minimize: x", {}, "under 'objectives'"),
        (TWO.replace("allow: 1", "allow: -1"), {}, "how much worse"),
        (TWO.replace("reach", "=cost"), {}, "Rename one"),
        (TWO + "  - name: idle", {}, "has no 'minimize'"),
    ],
)
def test_what_cannot_be_is_refused_with_the_cure(text, options, cure):
    with pytest.raises(afm.ProblemError, match=cure):
        afm.solve(afm.loads(text), **options)
