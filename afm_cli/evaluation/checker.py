"""The exact check of one point against the problem as written."""

from collections.abc import Sequence
from typing import NamedTuple

from afm_cli.compiler.rows import Row, rows_of
from afm_cli.expressions.exact import ExactEvaluator
from afm_cli.expressions.graph import Node, constant
from afm_cli.memory import collector_paused
from afm_cli.model.problem import Problem, Reading
from afm_cli.model.tolerance import KnifeEdges, readings
from afm_cli.operators.numbers import Number, fits_float
from afm_cli.operators.reals import Value, apply, settled


class Verdict(NamedTuple):
    cost: Number | None  # the objective, negated if maximised; None at an infeasible point
    is_certain: bool  # False if it failed only on an objective past 1e308, or on unknown values


class Slack(NamedTuple):
    name: str
    holds: bool | None  # None if it waits for a call that was not made
    slack: Number | None  # negative if broken; None if undefined or not a matter of distance


class Checker:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._objective = problem.objective or constant(0)
        self._conditions = [constraint.condition for constraint in problem.constraints]
        self._evaluate = ExactEvaluator([self._objective, *self._conditions])
        self.work = 10 + 1.2 * (self._evaluate.size + len(problem.grids))
        is_as_written = problem.reading == Reading.AS_WRITTEN
        self._edges = KnifeEdges(self._evaluate.operations * is_as_written, problem.tolerance)

    @collector_paused()
    def check(self, point: Sequence[float]) -> Verdict:
        known = self._evaluate(self.problem.values(point))
        objective = settled(known[self._objective])
        failed = [node for node in self._conditions if known[node] != 1]
        if objective is None or any(known[node] is None for node in failed):
            return Verdict(None, is_certain=True)
        if failed or not fits_float(objective):
            return Verdict(None, any(known[node] == 0 for node in failed))
        if self._edges.are_met(known):
            return Verdict(None, is_certain=False)
        cost = apply("negate", [objective]) if self.problem.maximize else objective
        return Verdict(int(cost) if type(cost) is bool else cost, is_certain=True)

    def explain(self, values: Sequence[Number]) -> tuple[Value, list[Slack]]:
        """The objective and every constraint's slack."""
        rows = [list(rows_of(condition)) for condition in self._conditions]
        gaps = [row.expression for own in rows for row in own]
        known = ExactEvaluator([self._objective, *self._conditions, *gaps])(values)
        slacks = [
            Slack(name, self._holds(known[condition]), _slack(own, known))
            for (name, condition), own in zip(self.problem.constraints, rows)
        ]
        return _finite(settled(known[self._objective])), slacks

    def admits(self, values: Sequence[Number]) -> bool:
        """Whether the constraints hold there, as far as they are known."""
        known = self._evaluate(values)
        is_broken = any(self._holds(known[node]) is False for node in self._conditions)
        return not is_broken and not self._edges.are_met(known)

    def _holds(self, truth: Value) -> bool | None:
        return None if self.problem.functions and truth != truth else truth == 1


def checker_admitting(problem: Problem, values: Sequence[Number]) -> tuple[Checker, bool]:
    """That of the strictest reading that a point passes, and whether it leans on the tolerance."""
    strictest, *others = map(Checker, readings(problem))
    return (others[0], True) if others and not strictest.admits(values) else (strictest, False)


def values_of(nodes: Sequence[Node], values: Sequence[Number]) -> list[Value]:
    known = ExactEvaluator(nodes)(values)
    return [_finite(settled(known[node])) for node in nodes]


def _finite(value: Value) -> Value:
    return value if value is not None and fits_float(value) else None


def _slack(rows: Sequence[Row], known: dict[Node, Value]) -> Number | None:
    """Each row is a difference of the two sides, so the slack is its distance from zero."""
    slacks = []
    for row in rows:
        gap = _finite(settled(known[row.expression]))
        if gap is None or row.logical:
            return None
        slacks.append(gap if row.strict else -gap if row.lhs == float("-inf") else min(gap, -gap))
    return min(slacks, default=None)
