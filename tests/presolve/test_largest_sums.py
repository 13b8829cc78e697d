"""Sums of the largest and the smallest entries, beside other variables, against enumeration."""

import pytest

import afm_cli as afm
from tests.random_ranks import check_ranks


def test_a_threshold_has_its_own_range():
    file = {
        "variables": {"hours": {"size": 4, "min": 20, "max": 40}, "overtime": "binary"},
        "maximize": "sum(hours) - 5*overtime",
        "constraints": "sum(sorted(hours)[-2:]) <= 70 + 4*overtime",
    }
    assert afm.solve(afm.load(file)).objective == 143


@pytest.mark.parametrize("seed", range(40))
def test_random_sums_of_ranks_and_tuples(seed):
    check_ranks(seed)


def test_too_long_a_list_is_refused_before_it_is_sorted():
    file = {"variables": {"x": {"size": 100_000, "type": "binary"}}, "minimize": "sorted(x)[7]"}
    with pytest.raises(afm.ProblemError, match="5,000,000"):
        afm.load(file)
