"""Tuples are compared whole."""

import pytest

import afm_cli as afm
from tests.helpers import array


def least_sum(rule, size=2, **sections):
    variables = {"x": array(size, 0, 3), "y": array(size, 0, 3)}
    file = {"variables": variables, "minimize": "sum(x) + sum(y)", "constraints": rule}
    return afm.solve(afm.load(file | sections), max_evaluations=200_000).objective


@pytest.mark.parametrize(
    "pairs",
    [
        "zip(x, y)",
        "(x[k], y[k]) for k in range(2)",
        "[(a, b) for a, b in zip(x, y)]",
        "pair for pair in zip(x, y)",
        "(x[0], y[0]), (x[1], y[1])",
        "spots",
    ],
)
def test_alldifferent_compares_tuples_whole(pairs):
    assert least_sum(f"alldifferent({pairs})", definitions={"spots": "zip(x, y)"}) == 1


@pytest.mark.parametrize(
    "pairs", ["zip(x, y)", "p for p in zip(x, y)", "(x[k], y[k]) for k in range(10)"]
)
def test_so_it_does_in_a_long_list(pairs):
    assert least_sum(f"alldifferent({pairs})", size=10) == 0 + 2 * 1 + 3 * 2 + 4 * 3


@pytest.mark.parametrize("lists", ["x, y", "[x, y]", "(x[0], x[1], y[0], y[1])"])
def test_lists_still_give_their_entries(lists):
    assert least_sum(f"alldifferent({lists})") == 6


def test_a_mixture_is_refused():
    with pytest.raises(afm.ProblemError, match="both tuples and other values"):
        least_sum("alldifferent((x[0], y[0]), x[1])")


def test_a_row_is_sought_only_among_those_that_share_its_fixed_part():
    parts, firms = [f"p{k}" for k in range(700)], ["ace", "best", "core", "duo"]
    bids = {
        (part, firm): 1 for k, part in enumerate(parts) for firm in firms if firm != firms[k % 4]
    }
    file = {
        "parameters": {"bids": bids, "parts": parts},
        "variables": {"winner": {"over": "parts", "choices": firms}},
        "constraints": "(p, winner[p]) in bids for p in parts",
    }
    winners = afm.solve(afm.load(file)).solution["winner"]
    assert all(pair in bids for pair in winners.items())
