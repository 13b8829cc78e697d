"""Texts are ordered by the alphabet, unless the numbers in them say otherwise."""

import pytest

import afm_cli as afm
from tests.helpers import value_of


@pytest.mark.parametrize(
    ("a", "b"),
    [("9 kg", "100 kg"), ("-5 C", "-3 C"), ("room 9", "room 10")],
)
def test_an_order_that_the_numbers_contradict_is_refused(a, b):
    with pytest.raises(afm.ProblemError, match="alphabetical"):
        value_of(f"'{a}' < '{b}'")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("9:30", "10:00"),
        ("25/02/2026", "13/03/2026"),
        ("2 Mar 2026", "1 Apr 2026"),
        ("09:00 AM", "01:00 PM"),
    ],
)
def test_dates_and_times_are_in_their_own_order(a, b):
    assert (value_of(f"'{a}' < '{b}'"), value_of(f"'{a}' >= '{b}'")) == (1, 0)


@pytest.mark.parametrize(
    ("a", "b"),
    [("ash", "oak"), ("09:30", "10:00"), ("2026-02-20", "2026-03-05"), ("a10", "b9"), ("A", "A1")],
)
def test_other_texts_are_ordered(a, b):
    assert (value_of(f"'{a}' < '{b}'"), value_of(f"'{a}' >= '{b}'")) == (1, 0)


@pytest.mark.parametrize("jobs", ["[J9, J10, J11]", "{J9: 1, J10: 2, J11: 3}", "{file: jobs.csv}"])
def test_names_of_one_table_or_list_may_be_ordered_for_pairs(tmp_path, jobs):
    (tmp_path / "jobs.csv").write_text("job,hours\nJ9,1\nJ10,2\nJ11,3\n")
    pairs = "count(a < b for a in jobs for b in jobs)"
    text = f"parameters:\n  jobs: {jobs}\nvariables: {{x: [1, 1]}}\nminimize: x*{pairs}"
    assert afm.solve(afm.loads(text, folder=tmp_path)).objective == 3
