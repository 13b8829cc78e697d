"""The exact check of one point against the problem as written."""

from collections.abc import Sequence
from typing import NamedTuple

from afm_cli.evaluation.rows import rows_of
from afm_cli.expressions.exact import ExactEvaluator, Value, overflowed
from afm_cli.expressions.scalars import fits_float
from afm_cli.expressions.tree import Node, Number, constant
from afm_cli.model.problem import Problem


class Verdict(NamedTuple):
    cost: Number | None  # the objective, negated if maximised; None at an infeasible point
    overflow: bool  # the point failed only because some value was too large to compute


class Slack(NamedTuple):
    name: str
    holds: bool
    slack: Number | None  # negative if broken; None if undefined or not a matter of distance


class Checker:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._objective = problem.objective or constant(0)
        self._conditions = [constraint.condition for constraint in problem.constraints]
        self._evaluate = ExactEvaluator([self._objective, *self._conditions])
        self.work = 10 + 1.2 * (len(self._evaluate.operations) + len(problem.grids))

    def check(self, point: Sequence[int]) -> Verdict:
        known = self._evaluate(self._problem.values(point))
        objective = known[self._objective]
        failed = [known[node] for node in self._conditions if known[node] != 1]
        if objective is None or not all(map(overflowed, failed)):
            return Verdict(None, overflow=False)
        if failed or not fits_float(objective):
            return Verdict(None, overflow=True)
        return Verdict(-objective if self._problem.maximize else +objective, overflow=False)

    def explain(self, values: Sequence[Number]) -> tuple[Value, list[Slack]]:
        """The objective and every constraint's slack."""
        known = self._evaluate(values)
        slacks = [
            Slack(name, known[condition] == 1, _slack(condition, known))
            for name, condition in self._problem.constraints
        ]
        return _finite(known[self._objective]), slacks


def _finite(value: Value) -> Value:
    return value if value is not None and fits_float(value) else None


def _slack(condition: Node, known: dict[Node, Value]) -> Number | None:
    """Each row is a difference of the two sides, so the slack is its distance from zero."""
    slacks = []
    for row in rows_of(condition):
        gap = _finite(known[row.expression])
        if gap is None or row.logical:
            return None
        slacks.append(gap if row.strict else -gap if row.low == float("-inf") else min(gap, -gap))
    return min(slacks, default=None)
