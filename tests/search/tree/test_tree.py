"""The depth-first search, its branching rules and its short cuts."""

import math
from itertools import product

import numpy as np
import pytest

from afm_cli.search.tree.branching.cost import CostBisection
from afm_cli.search.tree.branching.disjunctions import TightestDisjunction
from afm_cli.search.tree.branching.variables import VariableRule
from afm_cli.search.tree.depth_first import DepthFirstSearch
from afm_cli.search.tree.enumeration import Enumeration
from afm_cli.search.tree.hull import Hull
from afm_cli.search.tree.tree import Fixings, Outcome, Tree
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

SMALL = {
    "variables": {"x": array(3, 0, 4)},
    "minimize": "sum(x)",
    "constraints": "x[0] < x[1] + x[2]",
}


def tree_on(file):
    return (space := space_of(file)), Tree(space)


def search_by(rule, space, tree):
    fixpoint = tree.search.fixpoint
    return DepthFirstSearch(space.graph, fixpoint, tree.guidance, [rule], tree.cost_rates, None)


def leaves(space, tree, cutoff):
    while (outcome := tree.advance(cutoff, 1000)) != Outcome.EXHAUSTED:
        if outcome == Outcome.LEAF:
            yield tuple(tree.nearest(space.start))


def test_the_leaves_are_the_points_within_the_fixings_and_the_cutoff():
    space, tree = tree_on(SMALL)
    for first in (2.0, 0.0):
        with tree.under(Fixings(np.array([0]), np.array([first]), np.array([first]))):
            found = sorted(leaves(space, tree, cutoff=6))
        assert found == [
            (first, b, c) for b, c in product(range(5), repeat=2) if first < b + c <= 6 - first
        ]


@pytest.mark.parametrize(("fails_first", "variable", "split"), [(True, 1, 2), (False, 0, 45)])
def test_a_variable_rule_takes_the_narrowest_at_its_hint_or_halves_the_widest(
    fails_first, variable, split
):
    space, tree = tree_on({"variables": {"x": [0, 90], "y": [0, 5]}, "minimize": "x*y"})
    tree.guidance.set_hint(np.array([7.0, 3.0]))
    rule = VariableRule(tree.domains, tree.guidance, space.graph, np.arange(2), fails_first)
    search = search_by(rule, space, tree)
    search.search(math.inf, 10**9, 1)
    assert (rule.node, rule.split) == (variable, split)


def test_the_disjunction_with_the_least_room_comes_first():
    variables = {"a": [0, 99], "b": [0, 99], "c": [0, 6], "d": [0, 6]}
    rows = ["a + 3 <= b or b + 3 <= a", "c + 3 <= d or d + 3 <= c"]
    space, tree = tree_on({"variables": variables, "constraints": rows})
    rule = TightestDisjunction(
        tree.domains, tree.guidance, space.graph, space.structure.disjunctions.nodes
    )
    search = search_by(rule, space, tree)
    search.search(math.inf, 10**9, 1)
    assert sorted(space.graph.args(rule.node)) == [2, 3]


def test_bisection_leads_to_the_least_cost_first():
    space, tree = tree_on({"variables": {"x": [3, 99], "y": [4, 99]}, "minimize": "x + y"})
    rule = CostBisection(tree.domains, tree.guidance, space.graph.cost)
    search = search_by(rule, space, tree)
    assert search.search(math.inf, 10**9, 99)
    assert list(tree.domains.upper[:2]) == [3, 4]


def test_probing_keeps_what_holds_for_every_value():
    file = {"variables": {"x": [0, 1], "y": [0, 9]}, "constraints": ["y >= 5*x", "y >= 4 - 4*x"]}
    space, tree = tree_on(file)
    assert tree.domains.lower[1] == 0
    Hull(space.graph, tree.search).probe(0, 2, math.inf)
    assert tree.domains.lower[1] == 4


@pytest.mark.parametrize(("cutoff", "is_ruled_out"), [(0, True), (1, False)])
def test_enumeration_sees_what_intervals_do_not(cutoff, is_ruled_out):
    space, tree = tree_on({"variables": {"x": array(7, 0, 1)}, "minimize": "(2*sum(x) - 7)^2"})
    (state := space.new_state()).load(space.start)
    assert Enumeration(state, tree.domains).rules_out(cutoff) == is_ruled_out


@pytest.mark.parametrize(("cutoff", "is_affordable"), [(9, False), (10, True)])
def test_a_row_costs_at_least_its_gap_at_the_cheapest_rate(cutoff, is_affordable):
    file = {"variables": {"x": array(2, 0, 99)}, "minimize": "2*x[0] + 3*x[1]"}
    tree = tree_on(file | {"constraints": "x[0] + x[1] >= 5"})[1]
    assert (tree.cost_rates.unaffordable_row(cutoff) < 0) == is_affordable


@pytest.mark.parametrize("name", ["proof", "deepening"])
def test_a_tree_alone_proves_a_coin_problem(name):
    file = {"variables": {"x": array(3, 0, 99)}, "minimize": "sum(x)"}
    result = solved_by(name, file | {"constraints": "7*x[0] + 11*x[1] + 23*x[2] == 150"})
    best = min(
        a + b + c for a, b, c in product(range(22), repeat=3) if 7 * a + 11 * b + 23 * c == 150
    )
    assert (result.status, result.objective, result.steps[-1].how) == ("optimal", best, name)


@pytest.mark.parametrize(("end", "sign"), [("min", 1), ("max", -1)])
def test_a_range_with_no_end_is_split_ever_further_out(end, sign):
    file = {"variables": {"x": {end: 0, "type": "integer"}}, "minimize": "abs(x)"}
    file["constraints"] = f"({sign}*x)^2 % 1000 == 129"
    best = next(x for x in range(1000) if x * x % 1000 == 129)
    result = solved_by("proof", file)
    assert (result.status, result.solution) == ("optimal", {"x": sign * best})
