"""What a row of the table shows, and how many cores a run takes."""

import os

import pytest

from afm_cli.cli.text import step_to
from afm_cli.runs.batch import cores_for_each


def test_a_long_point_is_shown_by_what_changed():
    before, after = {"x": [1] * 25}, {"x": [1] * 23 + [4, 1]}
    assert step_to(after, before, 24) == "x[23]=4"
    assert step_to({"x": [2] * 25}, before, 24).endswith("more")
    assert step_to({"x": [3, 4]}, {"x": [3, 5]}, 24) == "(3, 4)"


@pytest.mark.parametrize(("cores", "jobs", "each"), [(4, 1, 4), (4, 2, 2), (4, 9, 1), (64, 2, 8)])
def test_the_cores_are_shared_among_the_jobs(monkeypatch, cores, jobs, each):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)), raising=False)
    assert cores_for_each(jobs) == each
