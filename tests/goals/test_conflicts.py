"""Why a problem is infeasible."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.search.tree.hall import has_matching
from tests.helpers import command

LESSONS = """
variables:
  slot: {size: 14, min: 0, max: 14}
constraints:
  harmless: slot[0] != 3
  teacher: alldifferent(slot)
  away: slot[i] // 3 != 2 for i in range(14)
"""


@given(st.lists(st.sets(st.integers(0, 4)), max_size=5))
def test_a_matching_is_found_just_when_there_is_one(sets):
    assert has_matching(sets) == any(len(set(each)) == len(sets) for each in product(*sets))


def test_a_day_off_in_the_middle_of_the_week_leaves_too_few_periods():
    result = afm.solve(afm.loads(LESSONS))
    rules = [(rule.name, rule.line, len(rule.entries)) for rule in result.conflict_rules]
    assert rules == [("teacher", 6, 1), ("away", 7, 13)]
    assert result.conflict_minimal and len(result.broken) == 1


def test_the_summary_shows_the_conflict_first():
    run = command("solve", "-", "--quiet", stdin=LESSONS)
    assert run.returncode == 3
    assert run.stdout.index("line 7: away (13 entries)") < run.stdout.index("Closest")


def test_a_bound_that_a_constraint_gives_is_no_bound_of_the_variable():
    rules = {"few": "x + y <= 4", "idle": "y <= 100", "many": "x >= 9"}
    file = {"variables": {"x": {"min": 0}, "y": {"min": 0}}, "constraints": rules}
    result = afm.solve(afm.load(file))
    assert result.conflict == ("few", "many")
    assert result.broken_by == (5,)


def test_reals_in_an_lp_file():
    rows = " supply(1): x <= 2\n other: x + z >= 1\n supply(2): y <= 3\n demand: x + y >= 5.5\n"
    result = afm.solve(afm.loads(f"Min\n x\nst\n{rows}End", file="plan.lp"))
    assert [(rule.name, rule.line) for rule in result.conflict_rules] == [
        ("supply", 4),
        ("demand", 7),
    ]
    assert result.conflict == ("supply(1)", "supply(2)", "demand") and result.conflict_minimal
    assert result.broken_by == pytest.approx((0.5,), abs=1e-3)


def test_an_objective_with_no_value_has_its_part():
    file = {"variables": {"x": [0, 5]}, "minimize": "log(x - 3)", "constraints": {"low": "x <= 2"}}
    assert afm.solve(afm.load(file)).conflict == ("low", "the objective is undefined or infinite")


def test_a_conflict_that_is_cut_short_says_so():
    file = {"variables": {"x": [0, 5]}, "constraints": ["x <= 1", "x != 4", "x >= 3"]}
    result = afm.solve(afm.load(file), max_evaluations=1)
    assert (len(result.conflict), result.conflict_minimal, result.evaluations) == (3, False, 1)
