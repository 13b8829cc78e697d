"""Python's own data: Series and their indexes, tuple keys, sparse matrices and lists of names."""

import dataclasses

import pandas as pd
import pytest
import scipy.sparse

import afm_cli as afm
from afm_cli.search.core.options import OptionChanges

NAMES = ["SKU-12", "New York"]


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


def test_both_cures_work():
    cost = pd.Series([10, 20, 30], index=[1, 2, 3])
    for cured, meant in (cost.to_dict(), 10), (cost.reset_index(drop=True), 20):
        problem = loaded("x*cost[1]", cost=cured)
        assert (afm.solve(problem).objective, problem.warnings) == (meant, ())


PAIRS = {("north", "a"): 4, ("south", "b"): 3}


@pytest.mark.parametrize("cost", [PAIRS, pd.Series(PAIRS)])
def test_tuple_keys_make_a_long_table(cost):
    objective = "x*(sum(cost[m, s] for m, s in cost) + 10*(('north', 'b') in cost))"
    assert afm.solve(loaded(objective, cost=cost)).objective == 7


def test_a_sparse_matrix_is_a_matrix():
    matrix = scipy.sparse.csr_array([[0, 2], [5, 0]])
    assert afm.solve(loaded("m[x, 0] + sum(m)", m=matrix)).objective == 12


def test_strings_that_are_no_formulas_are_names():
    problem = loaded("x*(index(items, 'New York') + half[0])", items=NAMES, n=4, half=["n / 2"])
    assert afm.solve(problem).objective == 3


def test_solve_of_a_dict_gets_the_cure():
    with pytest.raises(afm.ProblemError, match=r"afm\.load\(model\)"):
        afm.solve({"variables": {"x": [0, 1]}})


def test_each_option_is_a_typed_keyword_and_is_explained():
    names = [field.name for field in dataclasses.fields(afm.Options)]
    assert list(OptionChanges.__annotations__) == names
    assert all(f"{name}: " in afm.Options.__doc__ for name in names)
