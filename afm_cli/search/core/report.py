"""Turns the search's indices and costs back into the user's names and values."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.checking.checker import Checker
from afm_cli.graph.exact import values_of
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem, Solution, exact_values
from afm_cli.operators.numbers import Number, fits_float
from afm_cli.operators.reals import is_below
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.options import gap
from afm_cli.search.core.ranking import Checked
from afm_cli.search.core.result import Observer, Ranked, Result, Status, Step, Violation, combined
from afm_cli.search.core.run import Run
from afm_cli.support.arrays import Ints
from afm_cli.support.late import import_late, imports_off_the_clock

NO_OBJECTIVE_VALUE = "the objective is undefined or infinite"
CONTRADICTED = (
    "CP-SAT and the exact check disagree on this problem, so nothing that CP-SAT claims is used; "
    "the answer stands, and afm's developers would like to see the file"
)

StepHook = Callable[[Step, tuple[float, ...]], None]  # also hears the grid indices


class Report:
    def __init__(
        self,
        problem: Problem,
        observer: Observer,
        on_step: StepHook | None = None,
        ledger: Ledger | None = None,
    ) -> None:
        self._problem, self._ledger = problem, ledger
        self._observer = observer
        self._steps: list[Step] = []
        self._on_step = on_step
        self.has_raised = False

    @contextmanager
    def _in_the_observer(self) -> Iterator[None]:
        self.has_raised = True
        yield
        self.has_raised = False

    def improved(self, solution: Checked, how: str, evaluations: int, seconds: float) -> None:
        objective, point = self._objective(solution.cost), self._solution(solution.original)
        step = Step(len(self._steps), how, objective, point, evaluations, round(seconds, 6))
        self._steps.append(step)
        with self._in_the_observer():
            if self._on_step:
                self._on_step(step, solution.original)
            self._observer.step(step)

    def stuck_outside(self, point: Ints, evaluations: int, seconds: float) -> None:
        self._observer.infeasible_minimiser(self._solution(point), evaluations, seconds)

    def pulse(
        self, evaluations: int, seconds: float, ruled_out: float | None, bound: Number | None
    ) -> bool:
        with self._in_the_observer():
            if bound is not None and fits_float(bound):
                self._observer.bounded(self._objective(bound))
            if ledger := self._ledger:
                self._observer.called(ledger.made, ledger.left)
            self._observer.progress(evaluations, seconds, ruled_out)
            return self._observer.wants_stop()

    def result(self, run: Run, stop_reason: str) -> Result:
        last, bound = self._steps[-1] if self._steps else None, run.bound
        seconds = round(run.budget.seconds, 6)
        miss, definitions = {}, None
        status: Status
        if last:
            best = run.ranking.solutions[0].cost
            status = "optimal" if bound is not None and not is_below(bound, best) else "feasible"
            with suppress(Stop), run.budget.watching(run.check_work):
                definitions = self._definitions(run)
        else:
            status = "infeasible" if bound == math.inf else "unknown"
            with suppress(Stop), run.budget.watching(run.check_work):
                miss = near_miss(run.checker, self._problem.values(run.original_of(run.best.point)))
        undefined = self._why_undefined(run) if None in miss.get("broken_by", ()) else []
        ranked = (
            Ranked(self._objective(each.cost), self._solution(each.original))
            for each in run.ranking.solutions
        )
        all_proved = bound is not None and not is_below(bound, run.ranking.cutoff)
        if bound is not None and last:
            bound = min(bound, best)
        shown = self._objective(bound) if bound is not None and fits_float(bound) else None
        at_the_edge = self._at_the_edge(run) if status == "feasible" else ()
        names = self._problem.entry_names() if run.running_away else []
        distrust = [CONTRADICTED] * run.grounds.is_contradicted
        estimate = self._estimate(run) if status in ("feasible", "unknown") else None
        return Result(
            problem=self._problem.name,
            method=run.options.method,
            seed=run.options.seed,
            status=status,
            stop_reason=stop_reason,
            objective=last.objective if last else None,
            solution=last.solution if last else None,
            bound=shown,
            gap=gap(last.objective, shown) if last and shown is not None else None,
            maximize=self._problem.maximize,
            evaluations=run.budget.evaluations,
            evaluations_to_best=last.evaluations if last else None,
            seconds=seconds,
            seconds_to_best=last.seconds if last else None,
            steps=tuple(self._steps),
            solutions=tuple(ranked) if run.options.top else None,
            solutions_proved=all_proved if run.options.top else None,
            **miss,
            definitions=definitions,
            stats=combined(run.efforts) if run.options.stats else None,
            warnings=(*self._problem.warnings, *at_the_edge, *undefined, *distrust, *run.failures)
            or None,
            proved_by=run.grounds.prover if status in ("optimal", "infeasible") else None,
            estimated_bound=estimate,
            estimated_gap=gap(last.objective, estimate) if last and estimate is not None else None,
            direction=tuple(names[at] for at in run.running_away) or None,
            rounding=run.ranking.solutions[0].rounding if last else 0,
        )

    def _why_undefined(self, run: Run) -> list[str]:
        values = self._problem.values(run.original_of(run.best.point))
        with suppress(Stop), run.budget.watching(run.check_work):
            reasons = import_late("afm_cli.checking.undefined").reasons_at(self._problem, values)
            return [f"the closest point has {reason}" for reason in reasons]
        return []

    def _estimate(self, run: Run) -> float | None:
        """HiGHS's bound on the objective, if it says more than the proved one."""
        estimate, solutions = run.grounds.estimate, run.ranking.solutions
        if estimate is None or (run.bound is not None and estimate <= run.bound):
            return None
        is_reached = solutions and estimate >= solutions[0].cost
        return self._objective(solutions[0].cost if is_reached else estimate)

    def _definitions(self, run: Run) -> dict[str, float | None] | None:
        return definitions_at(
            run.checker.problem, run.ranking.solutions[0].original, self._observer, self._ledger
        )

    def _at_the_edge(self, run: Run) -> Iterator[str]:
        problem = self._problem
        for point in [best.original for best in run.ranking.solutions[:1] if problem.objective]:
            for variable in problem.variables:
                far = [
                    at for at in variable.positions if problem.grids[at].is_at_the_edge(point[at])
                ]
                if far:
                    name = variable.entry_names()[far[0] - variable.first]
                    yield (
                        f"{variable.place}: {name} has run to the edge of what afm can search, and "
                        "a better point may lie beyond; add a bound, or use a larger unit"
                    )

    def _objective(self, cost: Number) -> float:
        return plain(-cost if self._problem.maximize else cost)

    def _solution(self, point: Ints | tuple[float, ...]) -> Solution:
        return self._problem.solution(self._problem.values(list(point)))


def with_violation(result: Result, problem: Problem) -> Result:
    """The result of a solve of the problem's loose reading, which proves nothing of the problem."""
    if result.solution is None:
        return result
    worst_miss = import_late("afm_cli.checking.loose").worst_miss
    solutions = [each.solution for each in result.front or result.solutions or [result]]
    misses = filter(None, (worst_miss(problem, exact_values(each or {})) for each in solutions))
    name, miss = max(misses, key=lambda found: found[1], default=(None, None))
    return replace(
        result,
        status="feasible",
        stop_reason="no_escape" if result.stop_reason == "proved" else result.stop_reason,
        proved_by=None,
        solutions_proved=result.solutions_proved and False,
        front_proved=result.front_proved and False,
        violation=Violation(name, *miss) if name is not None and miss else None,
    )


def definitions_at(
    problem: Problem, point: Sequence[float], observer: Observer, ledger: Ledger | None
) -> dict[str, float | None] | None:
    """The definitions' values at a solution. One may cost a call of its own, if any is left."""
    if not problem.definitions:
        return None
    (names, nodes), values = zip(*problem.definitions), problem.values(point)
    if ledger and not observer.wants_stop():
        with imports_off_the_clock():
            from afm_cli.calls.oracle import Oracle
        with suppress(CallsEnded):
            Oracle(problem, ledger).complete(nodes, values)
    found = values_of(nodes, values)
    return {name: None if value is None else plain(value) for name, value in zip(names, found)}


def near_miss(checker: Checker, values: Sequence[Number]) -> dict[str, Any]:
    """A result's `closest`, `broken` and `broken_by`."""
    objective, slacks = checker.breaches(values)
    broken = [(name, slack) for name, _, slack in slacks]
    is_not_called = bool(broken and checker.problem.functions)
    broken += [(NO_OBJECTIVE_VALUE, None)] * (objective is None and not is_not_called)
    return {
        "closest": checker.problem.solution(values),
        "broken": tuple(name for name, _ in broken),
        "broken_by": tuple(abs(plain(slack)) if slack else None for _, slack in broken),
    }
