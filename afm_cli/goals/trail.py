"""The steps of a run with several objectives, and its result."""

from dataclasses import replace

from afm_cli.goals.costs import Costs, Vector
from afm_cli.goals.session import Point, Session
from afm_cli.search.core.options import gap
from afm_cli.search.core.report import definitions_at
from afm_cli.search.core.result import Result, Status, Step


class GoalSteps:
    def __init__(self, session: Session, costs: Costs) -> None:
        self._session, self._costs = session, costs
        self._steps: list[Step] = []
        self.point: Point | None = None  # of the last step
        self.vector: Vector = ()

    def go_to(self, step: Step, point: Point, vector: Vector) -> None:
        """Reports a step of the solve in hand as a step of the whole run."""
        session, objectives = self._session, self._costs.by_name(vector)
        self.point, self.vector = point, vector
        step = replace(
            step,
            step=len(self._steps),
            objective=next(iter(objectives.values())),
            evaluations=session.evaluations + step.evaluations,
            seconds=round(session.seconds, 6),
            objectives=objectives,
        )
        self._steps.append(step)
        session.observer.step(step)

    def result(self, first: Result, is_proved: bool, stop_reason: str) -> Result:
        """The result of the whole run. `first` is that of the first objective alone."""
        session = self._session
        if self._costs.has_overflowed:  # the points that were left out could matter
            is_proved, stop_reason = False, _unproved(stop_reason)
            first = replace(first, status="unknown", stop_reason=stop_reason, bound=None, gap=None)
        if is_proved or self._costs.has_overflowed:
            first = replace(first, estimated_bound=None)
        if self.point is None:
            status: Status = "infeasible" if first.status == "infeasible" else "unknown"
            empty = replace(first, status=status, objective=None, solution=None, steps=())
            return session.finished(empty)
        last, bound, estimate = self._steps[-1], first.bound, first.estimated_bound
        result = replace(
            first,
            status="optimal" if is_proved else "feasible",
            stop_reason=stop_reason,
            objective=last.objective,
            solution=last.solution,
            objectives=last.objectives,
            maximized=tuple(each.name for each in session.problem.objectives if each.maximize),
            gap=None if bound is None else gap(last.objective, bound),
            estimated_gap=None if estimate is None else gap(last.objective, estimate),
            evaluations_to_best=last.evaluations,
            seconds_to_best=last.seconds,
            steps=tuple(self._steps),
            definitions=definitions_at(
                self._costs.problem, self.point, session.observer, session.ledger
            ),
            closest=None,
            broken=None,
            broken_by=None,
        )
        return session.finished(result)


def _unproved(stop_reason: str) -> str:
    return "no_escape" if stop_reason == "proved" else stop_reason
