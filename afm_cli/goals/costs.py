"""The objectives as costs, of which less is better, and problems with one cost made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from afm_cli.checking.checker import Checker
from afm_cli.goals.scales import Scale
from afm_cli.goals.session import Point
from afm_cli.graph import build
from afm_cli.graph.exact import values_of
from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node, constant, postorder
from afm_cli.model.grid import plain
from afm_cli.model.problem import Constraint, Objective, Problem
from afm_cli.operators.numbers import Exact, Number, to_float
from afm_cli.operators.reals import apply, settled
from afm_cli.operators.table import OPERATORS
from afm_cli.search.core.report import NO_OBJECTIVE_VALUE
from afm_cli.support import tolerances

Vector = tuple[Exact, ...]  # a mark on each cost's scale

_LARGEST = int(tolerances.LARGEST)


def _cost(objective: Objective) -> Node:
    return build.negate(objective.node) if objective.maximize else objective.node


def with_values(nodes: Iterable[Node]) -> list[Constraint]:
    """A constraint that each has a value, if it might have none."""
    return [
        Constraint(
            NO_OBJECTIVE_VALUE,
            build.compare("<=", 0, build.multiply([constant(0), node]), constant(1)),
        )
        for node in nodes
        if any(map(_may_be_undefined, postorder([node])))
    ]


def _may_be_undefined(node: Node) -> bool:
    return node.op in OPERATORS and OPERATORS[node.op].is_partial


def _least_weight(cost: Node) -> float:
    weights = (abs(to_float(weight)) for weight in linear(cost).weights.values() if weight)
    return min(weights, default=0)


class Costs:
    def __init__(self, problem: Problem) -> None:
        """The problem has a settled reading, so no added limit can make a solve fall back."""
        self.problem = problem
        self.nodes = list(map(_cost, problem.objectives))
        self.has_overflowed = False  # at some solution; the later solves avoid such points
        self._scales = [Scale() for _ in self.nodes]
        self._constraints = *problem.constraints, *with_values(self.nodes)
        self._has_reals = any(grid.is_real for grid in problem.grids)

    def at(self, point: Point) -> Vector | None:
        """The marks of a solution's costs; None if one is too large for a double."""
        values = values_of(self.nodes, self.problem.values(point))
        found = [each for each in values if each is not None]
        if len(found) < len(values):
            self.has_overflowed = True
            return None
        return tuple(scale.mark(value) for scale, value in zip(self._scales, found))

    def by_name(self, vector: Vector) -> dict[str, float]:
        costs = (scale.value(mark) for scale, mark in zip(self._scales, vector))
        pairs = zip(self.problem.objectives, costs)
        return {each.name: plain(-cost if each.maximize else cost) for each, cost in pairs}

    def at_most(self, k: int, limit: Number) -> Node:
        return build.compare("<=", 0, self.nodes[k], constant(limit))

    def allowance(self, k: int, mark: Exact) -> Number:
        """By how much a cost may be above a known value, for the sake of later ones."""
        objective = self.problem.objectives[k]
        return objective.allow + objective.allow_share * max(mark, -mark)

    def flattery(self, mark: Exact, point: Point) -> Exact:
        """By how much a rounded solution may seem to cost less than the exact point does."""
        if not self._has_reals or not Checker(self.problem).is_rounded(self.problem.values(point)):
            return 0
        return Fraction(f"{2 * tolerances.OBJECTIVE_SHARE * abs(float(mark)):.1e}")

    def within(self, k: int, mark: Exact, allowance: Number) -> Node:
        """The condition that a cost is above a known value by no more than the allowance."""
        limit = settled(apply("add", [self._scales[k].value(mark), allowance]))
        assert limit is not None
        return self.at_most(k, limit)

    def below(self, k: int, mark: Exact) -> Node:
        """The condition that a cost beats a known value, by the margin of `optimal` if any."""
        value = self._scales[k].value(mark)
        share = tolerances.REAL_MARGIN if self._has_reals else tolerances.DISCRETE_MARGIN
        margin = share * abs(float(mark))
        if self._has_reals:
            margin = margin or share * self._scales[k].least_size
        else:
            margin = min(margin, tolerances.SHARE_OF_A_TERM * _least_weight(self.nodes[k]))
        if margin and (self._has_reals or isinstance(value, float)):
            return self.within(k, mark, -Fraction(f"{margin:.1e}"))
        return build.compare("<", 0, self.nodes[k], constant(value))

    def level(self, k: int, conditions: Iterable[Node] = ()) -> Problem:
        objective = self.problem.objectives[k]
        return replace(self._with(objective.node, conditions), maximize=objective.maximize)

    def weighted(self, weights: Sequence[Exact], conditions: Iterable[Node]) -> Problem:
        terms = (build.multiply([constant(w), node]) for w, node in zip(weights, self.nodes))
        return self._with(build.add(list(terms)), conditions)

    def _with(self, cost: Node, conditions: Iterable[Node]) -> Problem:
        if self.has_overflowed:
            sizes = (build.operation("abs", node) for node in self.nodes)
            conditions = [*conditions, *(build.at_most(size, _LARGEST) for size in sizes)]
        limits = (Constraint("a limit on an objective", each) for each in conditions)
        constraints = *self._constraints, *limits
        return replace(
            self.problem,
            objective=cost,
            maximize=False,
            constraints=constraints,
            objectives=(),
            definitions=(),
        )
