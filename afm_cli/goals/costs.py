"""The objectives as costs, of which less is better, and problems with one cost made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from afm_cli import tolerances
from afm_cli.evaluation.checker import values_of
from afm_cli.expressions import build
from afm_cli.expressions.graph import Node, constant, postorder
from afm_cli.goals.session import Point
from afm_cli.model.grid import plain
from afm_cli.model.problem import Constraint, Objective, Problem
from afm_cli.model.tolerance import readings
from afm_cli.operators.numbers import Exact, Number
from afm_cli.operators.reals import just_above
from afm_cli.operators.table import OPERATORS
from afm_cli.search.report import NO_OBJECTIVE_VALUE

Vector = tuple[Number, ...]  # a value for each cost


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


class Costs:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.nodes = list(map(_cost, problem.objectives))
        self.as_written = readings(problem)[0]
        self._constraints = *problem.constraints, *with_values(self.nodes)
        self._has_reals = any(grid.is_real for grid in problem.grids)

    def at(self, point: Point) -> Vector | None:
        """None if one is too large for a double."""
        nodes = list(map(_cost, self.as_written.objectives))
        found = [each for each in values_of(nodes, self._problem.values(point)) if each is not None]
        return tuple(found) if len(found) == len(nodes) else None

    def by_name(self, vector: Vector) -> dict[str, float]:
        pairs = zip(self._problem.objectives, vector)
        return {each.name: plain(-cost if each.maximize else cost) for each, cost in pairs}

    def at_most(self, k: int, limit: Number) -> Node:
        return build.compare("<=", 0, self.nodes[k], constant(just_above(limit)))

    def below(self, k: int, limit: Number) -> Node:
        """By more than the margin that `optimal` allows, where there is one."""
        if not self._has_reals and not isinstance(limit, float):
            return build.compare("<", 0, self.nodes[k], constant(limit))
        exact = just_above(limit)
        margin = tolerances.REAL_MARGIN * max(1, abs(float(limit)))
        if not self._has_reals:
            margin = min(tolerances.LARGEST_MARGIN, tolerances.RELATIVE_MARGIN * abs(float(limit)))
        return self.at_most(k, exact - Fraction(f"{margin:.1e}"))

    def level(self, k: int, conditions: Iterable[Node] = ()) -> Problem:
        objective = self._problem.objectives[k]
        return replace(self._with(objective.node, conditions), maximize=objective.maximize)

    def weighted(self, weights: Sequence[Exact], conditions: Iterable[Node]) -> Problem:
        terms = (build.multiply([constant(w), node]) for w, node in zip(weights, self.nodes))
        return self._with(build.add(list(terms)), conditions)

    def _with(self, cost: Node, conditions: Iterable[Node]) -> Problem:
        limits = (Constraint("a limit on an objective", each) for each in conditions)
        constraints = *self._constraints, *limits
        return replace(
            self._problem,
            objective=cost,
            maximize=False,
            constraints=constraints,
            objectives=(),
            definitions=(),
        )
