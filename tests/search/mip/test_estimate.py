"""What HiGHS knows: its bound, and the models that are decomposed for it."""

from itertools import permutations

import pytest

from tests.helpers import array, solved_by, space_of

COST = [[(5 * i + 3 * j * j + i * j) % 13 for j in range(5)] for i in range(5)]


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        ("sum(c[i, x[i]] for i in range(5))", lambda x: sum(COST[i][x[i]] for i in range(5))),
        (
            "c[x[0], x[1]] - c[x[2], x[1]] + x[3]",
            lambda x: COST[x[0]][x[1]] - COST[x[2]][x[1]] + x[3],
        ),
    ],
)
def test_it_takes_alldifferent_and_tables_and_its_bound_is_only_an_estimate(objective, cost):
    file = {"parameters": {"c": COST}, "variables": {"x": array(5, 0, 4)}, "minimize": objective}
    result = solved_by("mip", file | {"constraints": "alldifferent(x)"})
    best = min(map(cost, permutations(range(5))))
    assert (result.objective, result.estimated_bound, result.estimated_gap) == (best, best, 0)
    assert (result.status, result.stop_reason, result.proved_by) == (
        "feasible",
        "no_gap_left",
        None,
    )


def test_it_takes_a_difference_of_wide_variables():
    file = {"variables": {"x": array(2, 0, 5000)}, "minimize": "abs(x[0] - 70) + 2*abs(x[1] - 70)"}
    assert solved_by("mip", file | {"constraints": "x[0] != x[1]"}).objective == 1


def test_a_guessed_big_m_gives_no_estimate():
    file = {
        "variables": {"r": {"min": 0, "type": "real"}, "s": {"min": 0, "type": "real"}},
        "minimize": "(5 if r > s else 0) + 2*s - r + 2*abs(r - s - 7)",
    }
    assert solved_by("mip", file).estimated_bound is None


def test_an_estimate_one_step_below_the_best_leaves_a_gap():
    space = space_of({"variables": {"x": [0, 9]}, "minimize": "x", "start": {"x": 5}})
    space.run.submit(space.run.start)
    space.bound.estimate(3.5)
    assert not space.bound.is_closed_by_estimate
    space.bound.estimate(4.5)
    assert space.bound.is_closed_by_estimate
