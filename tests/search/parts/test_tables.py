"""Models as tables, against enumeration."""

import itertools

import numpy as np
import pytest

from afm_cli.search.external.servers import servers_kept
from afm_cli.search.parts.forest import Forest
from afm_cli.search.parts.tables import Table
from tests.helpers import array, solved_by
from tests.random_parts import check_parts


def test_the_point_and_the_estimate_are_those_of_enumeration():
    with servers_kept():
        assert [check_parts(seed) for seed in range(25)].count("solved") > 18


def test_a_long_block_is_tabulated_by_its_few_patterns():
    """Of 6^9 price paths, 2,002 never rise."""
    worth = np.array([5, -9, 4, 6, -7, 3, 8, -2, 1])
    paths = np.array(list(itertools.combinations_with_replacement(range(6), 9)))
    file = {
        "parameters": {"worth": worth},
        "variables": {"x": array(9, 0, 5)},
        "maximize": "sin(dot(worth, x) + x[0]*x[8]) + x[4]/100",
        "constraints": "x[t] <= x[t + 1] for t in range(8)",
    }
    best = (np.sin(paths @ worth + paths[:, 0] * paths[:, 8]) + paths[:, 4] / 100).max()
    result = solved_by("tables", file)
    assert result.objective == pytest.approx(best) == result.estimated_bound


@pytest.mark.parametrize("seed", range(4))
def test_a_forest_gives_the_cheapest_choice_and_each_regret(seed):
    rng, pairs = np.random.default_rng(seed), np.array(list(itertools.product(range(3), repeat=2)))
    blocks = [[0, 1], [1, 2], [1, 3], [4, 5]]
    forest = Forest([Table(variables, pairs, {}, None) for variables in blocks])
    costs = list(rng.random((len(blocks), len(pairs))))
    points = np.array(list(itertools.product(range(3), repeat=6)))
    places = [points[:, variables] @ [3, 1] for variables in blocks]
    totals = sum(own[at] for own, at in zip(costs, places))
    assert forest.cheapest(costs) == [at[totals.argmin()] for at in places]
    for regrets, at in zip(forest.regrets(costs), places):
        assert regrets == pytest.approx([totals[at == k].min() - totals.min() for k in range(9)])


def test_tables_with_a_weak_relaxation_are_given_up():
    """Parities hold at every fractional point, so the bound stays at 0."""
    rng = np.random.default_rng(0)
    parities = [" + ".join(f"x[{i}]" for i in rng.permutation(24)[:11]) for _ in range(48)]
    misses = [f"sqrt(({each} + {rng.integers(2)}) % 2)" for each in parities]
    file = {"variables": {"x": array(24, 0, 1)}, "constraints": "sum(x) <= 20"}
    result = solved_by("tables", file | {"minimize": "+".join(misses)})
    assert (result.status, result.stop_reason) == ("feasible", "no_escape")


@pytest.mark.parametrize(
    ("objective", "rule"),
    [
        ("sum(x)", "sqrt({errors}) <= sqrt({limit})"),
        ("exp(sum(x)/500)", "3/log(9 + {errors}) >= 3/log(9 + {limit})"),
        ("sum(x)", "{errors} <= {limit}"),
    ],
)
def test_a_monotone_function_of_a_long_sum_is_as_good_as_the_sum(objective, rule):
    """Each further sample is best spent where it lowers the error most."""
    weights, limit = [k * k % 31 + 1.37 for k in range(30)], 40.01
    counts = np.ones(30)
    while (weights / counts).sum() > limit:
        counts[(weights / counts - weights / (counts + 1)).argmax()] += 1
    rule = rule.format(errors="sum(w[i]/x[i] for i in range(30))", limit=limit)
    file = {"parameters": {"w": weights}, "variables": {"x": array(30, 1, 40)}}
    result = solved_by("tables", file | {"minimize": objective, "constraints": rule})
    assert sum(result.solution["x"]) == counts.sum()
    assert result.estimated_bound == pytest.approx(result.objective)
