"""--fix holds what it names, at the value that the start gives."""

import pytest

import afm_cli as afm


@pytest.mark.parametrize("key", ["Smith", "Smith, J", "a", "SMITH"])
def test_fix_holds_only_the_entry_that_it_names(key):
    people = dict.fromkeys(["Smith", "Smith, J", "a", "A"], 1)
    model = {
        "parameters": {"people": people},
        "variables": {"x": {"over": "people", "type": "binary"}},
    }
    problem = afm.load(model | {"maximize": "sum(x)", "start": {"x": 0}})
    assert afm.solve(problem, fix=f"x[{key}]").objective == 3


@pytest.mark.parametrize(
    "rows, cause",
    [("i,x\n2,5\n3,7", "has no 0"), ("i,x\n0,12", "cannot take"), ("i,x\n0,1\n0,2", "twice")],
)
def test_a_start_that_would_be_fixed_elsewhere_is_refused(tmp_path, rows, cause):
    (tmp_path / "s.csv").write_text(rows)
    model = {"variables": {"x": {"size": 4, "min": 0, "max": 9}}, "maximize": "sum(x)"}
    with pytest.raises(afm.ProblemError, match=cause):
        afm.solve(afm.load(model, start=tmp_path / "s.csv"), fix="x")
