"""A fault in one part costs neither the answer nor the other parts, and is named."""

import pytest

import afm_cli as afm
from afm_cli.search.tree.proof import Proof

MODEL = {"variables": {"x": [0, 9], "y": [0, 9]}, "minimize": "(x*y - 12)^2 + x"}
PAST_THE_OPENING = 30_000  # evaluations


def broken(*_):
    raise ZeroDivisionError("by nothing")


def test_a_subsolver_that_fails_is_named_and_the_others_go_on(monkeypatch):
    monkeypatch.setattr(Proof, "steps", broken)
    with pytest.raises(ZeroDivisionError):
        afm.solve(afm.load(MODEL), max_evaluations=PAST_THE_OPENING)
    monkeypatch.delenv("AFM_RAISE")
    result = afm.solve(afm.load(MODEL), max_evaluations=PAST_THE_OPENING, stats=True)
    assert result.objective == 2
    assert result.warnings == (
        "the subsolver 'proof' failed and was left out: ZeroDivisionError: by nothing",
    )
    assert [each.work for each in result.stats if each.name == "proof"] == [0]


def test_the_callers_own_exception_passes(monkeypatch):
    monkeypatch.delenv("AFM_RAISE")
    observer = afm.Observer()
    observer.step = broken
    with pytest.raises(ZeroDivisionError):
        afm.solve(afm.load(MODEL), observer=observer)


def test_a_report_that_fails_leaves_the_answer(monkeypatch):
    problem = afm.load(MODEL | {"reports": {"plan": {"columns": {"x": "x"}}}})
    monkeypatch.delenv("AFM_RAISE")
    monkeypatch.setattr("afm_cli.reports.filling.cell_of", broken)
    result = afm.solve(problem)
    assert result.objective == 2 and "column x failed" in result.warnings[0]


def test_a_report_rounds_an_irrational_definition():
    model = MODEL | {"definitions": {"root": "10*sqrt(x)"}}
    result = afm.solve(afm.load(model | {"reports": {"r": {"columns": {"n": "round(root)"}}}}))
    assert result.reports == {"r": [{"n": 14}]}


def test_a_pivot_past_the_limit_stays_a_list():
    columns, pivot = {"a": "t", "b": "t", "v": "x"}, {"rows": "a", "columns": "b", "cells": "v"}
    report = {"for": "t in range(5000)", "columns": columns, "pivot": pivot}
    result = afm.solve(afm.load(MODEL | {"reports": {"r": report}}))
    assert "5,000 by 5,000 is past the limit" in result.warnings[0]
