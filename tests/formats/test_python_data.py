"""The index of a Series or a DataFrame is read, or else warned of."""

import pandas as pd
import pytest

import afm_cli as afm


def loaded(objective, **parameters):
    return afm.load({"parameters": parameters, "variables": {"x": [1, 1]}, "minimize": objective})


def test_an_index_of_text_names_the_entries_and_keeps_their_positions():
    cost = pd.Series([10, 20, 30], index=["a", "b", "c"])
    problem = loaded("x*(cost['b'] + cost[2] + sum(v for v in cost))", cost=cost)
    assert (afm.solve(problem).objective, problem.warnings) == (110, ())


def test_bounds_and_starts_go_by_name():
    most = pd.Series({"b": 2, "a": 7})
    file = {
        "parameters": {"most": most},
        "variables": {
            "x": {"over": ["a", "b"], "min": 0, "max": "most"},
            "y": {"over": ["a", "b"], "min": 0, "max": most},
        },
        "maximize": "sum(x) + sum(y)",
    }
    problem = afm.load(file, start={"x": most})
    assert dict(problem.start) == {0: 7, 1: 2}
    assert afm.solve(problem).solution == {"x": {"a": 7, "b": 2}, "y": {"a": 7, "b": 2}}


@pytest.mark.parametrize("as_frame", [False, True])
def test_an_index_of_other_numbers_goes_by_position_with_a_warning(as_frame):
    cost = pd.Series([10, 20, 30], index=[1, 2, 3], name="euros")
    entry = "cost['euros'][1]" if as_frame else "cost[1]"
    problem = loaded(f"x*{entry}", cost=cost.to_frame() if as_frame else cost)
    (warning,) = problem.warnings
    assert ".to_dict()" in warning and ".reset_index(" in warning
    assert afm.solve(problem).objective == 20


def test_both_cures_work():
    cost = pd.Series([10, 20, 30], index=[1, 2, 3])
    for cured, meant in (cost.to_dict(), 10), (cost.reset_index(drop=True), 20):
        problem = loaded("x*cost[1]", cost=cured)
        assert (afm.solve(problem).objective, problem.warnings) == (meant, ())
