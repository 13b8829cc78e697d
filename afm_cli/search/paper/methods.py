"""Readies Algorithm 5.1, DFMA or DFMB for a run, on formulas or on Python functions."""

from collections.abc import Callable
from functools import partial

from afm_cli.calls.ledger import CallsEnded
from afm_cli.calls.problems import calls_in
from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.run import Run, Scored
from afm_cli.search.paper import algorithm, filled
from afm_cli.search.paper.landscape import Box, Landscape


def prepared(problem: Problem, run: Run) -> Callable[[], str]:
    """The search, which gives its stop_reason. Raises ProblemError if the method does not fit."""
    method = run.options.method
    if method != "paper" and problem.constraints:
        raise ProblemError(
            f"{method} takes problems with bounds only, and {problem.name} has constraints",
            "Use --method extended or --method paper.",
        )
    _require_grids(problem, method)
    search: Callable[[Landscape], str] = algorithm.search
    if method != "paper":
        search = partial(filled.search, function=getattr(filled, method))
    if calls_in(problem):
        return _on_functions(search, problem, run)
    return partial(search, _whole(run, Evaluator(problem)))


def _whole(run: Run, evaluator: Evaluator) -> Landscape:
    return Landscape(run, evaluator, Box.whole(evaluator.axes.top), run.notice)


def _on_functions(
    search: Callable[[Landscape], str], problem: Problem, run: Run
) -> Callable[[], str]:
    from afm_cli.engines.evaluation.calling import CallingEvaluator

    assert run.budget.ledger is not None
    evaluator = CallingEvaluator(problem, run.budget.ledger, run.budget.tick)

    def keeping_the_best() -> str:
        try:
            return search(_whole(run, evaluator))
        except (CallsEnded, Stop) as end:
            cost, point = evaluator.best
            if point is not None and str(end) not in ("target", "max_evaluations"):
                run.notice(Scored(0, cost, point))  # it was paid for, though its poll is cut short
            raise Stop(str(end)) from None

    return keeping_the_best


def _require_grids(problem: Problem, method: str) -> None:
    for variable in problem.variables:
        for position, name in zip(variable.positions, variable.entry_names()):
            if not (grid := problem.grids[position]).is_bounded:
                raise ProblemError(
                    f"{method} needs a finite grid, but {name} "
                    + ("is real" if grid.is_real else "lacks a bound"),
                    "Give it a min, a max and, if need be, a step. Or use --method extended.",
                    variable.place,
                )
