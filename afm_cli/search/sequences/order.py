"""Finds the one permutation that a model asks for, with the cost and the conditions on it."""

from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, conjuncts, constant
from afm_cli.presolve.substitution import substituted
from afm_cli.search.core.space import Space

_FEWEST = 8  # items; the tree settles fewer in a moment


class Irregular(Exception):
    """The model is not one order whose places are all treated alike."""


class Order(NamedTuple):
    places: list[Node]  # the variables, from first to last
    items: list[int]  # the values that they share out
    cost: Node
    conditions: list[Node]  # all but the `alldifferent`


def order_of(space: Space) -> Order:
    """The permutation that the model is.

    Raises Irregular unless all that is left to choose is one permutation.
    """
    problem, lower, upper = space.problem, space.lower[: space.n], space.upper[: space.n]
    conditions = [part for each in problem.constraints for part in conjuncts(each.condition)]
    rules = (each for each in conditions if each.op == "alldifferent")
    rule = max(rules, key=lambda each: len(each.args), default=None)
    if rule is None or not all(_is_plain(space, arg) for arg in rule.args):
        raise Irregular
    variables = sorted(set(rule.args), key=lambda each: each.value)
    places = [each for each in variables if lower[each.value] < upper[each.value]]
    fixed = {each: int(lower[each.value]) for each in set(variables) - set(places)}
    if len(places) < max(_FEWEST, (lower < upper).sum()) or len(variables) < len(rule.args):
        raise Irregular
    grid = problem.grids[places[0].value]
    taken = set(fixed.values())
    if not len(places) <= grid.size <= len(variables):
        raise Irregular
    items = [value for k in range(grid.size) if (value := int(grid.value(k))) not in taken]
    if len(items) != len(places) or any(problem.grids[each.value] != grid for each in places):
        raise Irregular

    objective = problem.objective or constant(0)
    cost = build.negate(objective) if problem.maximize else objective
    roots = [cost, *(each for each in conditions if each is not rule)]
    cost, *others = substituted(roots, {node: constant(value) for node, value in fixed.items()})
    parts = (part for each in others for part in conjuncts(each))
    return Order(places, items, cost, [part for part in dict.fromkeys(parts) if part is not TRUE])


def _is_plain(space: Space, node: Node) -> bool:
    """Whether it is a variable that the flat graph holds as it is."""
    if node.op != "variable" or node.denominator != 1:
        return False
    grid = space.problem.grids[node.value]
    return grid.is_bounded and grid.step == 1 and grid.value(0) == space.flat.origins[node.value]
