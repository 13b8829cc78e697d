"""The exact check of one point against the problem as written."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from afm_cli.checking.pinned import are_pinned
from afm_cli.graph.exact import ExactEvaluator, reportable
from afm_cli.graph.nodes import BUT_FOR_ROUNDING, Node, conjuncts, constant
from afm_cli.graph.surroundings import Surroundings
from afm_cli.model.problem import Problem
from afm_cli.model.rows import Row, rows_of
from afm_cli.operators.numbers import Number, fits_float
from afm_cli.operators.reals import Value, apply, settled
from afm_cli.support.late import import_late
from afm_cli.support.memory import collector_paused
from afm_cli.support.work import Work

_CHECK_WORK, _PROJECTION_WORK = Work(10, 1.2), Work(500, 4)

Known = dict[Node, Value]


class Verdict(NamedTuple):
    cost: Number | None  # the objective, negated if maximised; None at an infeasible point
    is_certain: bool  # False if it failed only on an objective past 1e308, or on unknown values
    rounding: float = 0  # what the last digits of the reals are worth in the cost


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
        self._equalities = [
            node
            for node in self._evaluate.operations
            if node.args[-1] is BUT_FOR_ROUNDING and not node.args[0].has_call
        ]
        self.work = _CHECK_WORK(self._evaluate.size + len(problem.grids))
        self.work += _PROJECTION_WORK(len(self._with_reals)) if self._equalities else 0

    @collector_paused()
    def check(self, point: Sequence[float]) -> Verdict:
        known = self._evaluate(self.problem.values(point))
        has_pinned_rows = self._forgive_pinned_rows(known)
        objective = settled(known[self._objective])
        failed = [node for node in self._conditions if known[node] != 1]
        if objective is None or any(known[node] is None for node in failed):
            return Verdict(None, is_certain=True)
        if failed or not fits_float(objective):
            return Verdict(None, any(known[node] == 0 for node in failed))
        if self._leans_on_slack(known, has_pinned_rows):
            return Verdict(None, is_certain=False)
        cost = apply("negate", [objective]) if self.problem.maximize else objective
        rounding = Surroundings(known).rounding_of_objective(self._objective)
        return Verdict(int(cost) if type(cost) is bool else cost, True, rounding)

    def explain(self, values: Sequence[Number]) -> tuple[Value, list[Slack]]:
        """The objective and every constraint's slack."""
        rows = [list(rows_of(condition)) for condition in self._conditions]
        gaps = [row.expression for own in rows for row in own]
        known = ExactEvaluator([self._objective, *self._conditions, *gaps])(values)
        self._forgive_pinned_rows(known)
        slacks = [
            Slack(name, self._holds(known[condition]), _slack(own, known))
            for (name, condition), own in zip(self.problem.constraints, rows)
        ]
        return reportable(known[self._objective]), slacks

    def breaches(self, values: Sequence[Number]) -> tuple[Value, list[Slack]]:
        """The objective and the slacks of the constraints that are broken, which may be few."""
        known = self._evaluate(values)
        self._forgive_pinned_rows(known)
        constraints = self.problem.constraints
        broken = [each for each in constraints if self._holds(known[each.condition]) is False]
        rows = [list(rows_of(each.condition)) for each in broken]
        gaps = ExactEvaluator([row.expression for own in rows for row in own])(values)
        slacks = [Slack(each.name, False, _slack(own, gaps)) for each, own in zip(broken, rows)]
        return reportable(known[self._objective]), slacks

    def admits(self, values: Sequence[Number]) -> bool:
        """Whether the constraints hold there, as far as they are known."""
        known = self._evaluate(values)
        has_pinned_rows = self._forgive_pinned_rows(known)
        is_broken = any(self._holds(known[node]) is False for node in self._conditions)
        return not is_broken and not self._leans_on_slack(known, has_pinned_rows)

    def is_rounded(self, values: Sequence[Number]) -> bool:
        """Whether a solution only stands for an exact point, which no decimals can give."""
        known = self._evaluate(values)
        return self._forgive_pinned_rows(known) or self._is_off(known)

    def _is_off(self, known: Known) -> bool:
        return any(known[node] == 1 and known[node.args[0]] != 0 for node in self._equalities)

    def _holds(self, truth: Value) -> bool | None:
        return None if self.problem.functions and truth != truth else truth == 1

    def _forgive_pinned_rows(self, known: Known) -> bool:
        """Marks as holding the inequalities that together form an equation, if nothing else fails.

        Says whether it did.
        """
        failed = [condition for condition in self._conditions if known[condition] == 0]
        if not failed or self.problem.tolerance is not None:
            return False
        parts = [part for condition in failed for part in conjuncts(condition) if known[part] != 1]
        if not all(part.op == "at_most" and part.args[0].has_real for part in parts):
            return False
        if is_forgiven := are_pinned(parts, self._parts, Surroundings(known)):
            known.update(dict.fromkeys([*failed, *parts], 1))
        return is_forgiven

    def _leans_on_slack(self, known: Known, has_pinned_rows: bool) -> bool:
        if not has_pinned_rows and not self._is_off(known):
            return False
        is_sound = import_late("afm_cli.checking.projection").stands_for_an_exact_point
        roots = [*self._parts, self._objective]
        return not is_sound(self.problem, roots, Surroundings(known), self._with_reals)

    @cached_property
    def _parts(self) -> list[Node]:
        """The conditions, taken apart at each `and`."""
        return [part for condition in self._conditions for part in conjuncts(condition)]

    @cached_property
    def _with_reals(self) -> set[Node]:
        found = {node for node in self._evaluate.variables if node.has_real}
        for node in self._evaluate.operations:
            if not found.isdisjoint(node.args):
                found.add(node)
        return found


def _slack(rows: Sequence[Row], known: Known) -> Number | None:
    """The least room that a constraint's rows have. None if that is no matter of distance."""
    slacks = []
    for row in rows:
        gap = reportable(known[row.expression])
        if gap is None or row.logical:
            return None
        slacks.append(gap if row.strict else -gap if row.lhs == float("-inf") else min(gap, -gap))
    return min(slacks, default=None)
