"""A saved plan as a problem's start, or as the point that is to be checked."""

from afm_cli.formats.plans import SavedPlan
from afm_cli.formats.yaml.starts import Fitter
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Number
from afm_cli.reports.edits import as_seen


def starting_from_a_report(problem: Problem, plan: SavedPlan) -> Problem:
    """A start is used as far as it goes, so an edit that sets no variable is only a warning."""
    fitter = Fitter(problem, plan.file, may_move=True)
    values, lost_edits, doubts = as_seen(plan, fitter)
    return fitter.started_at(
        values, [*(f"{each}; that is ignored" for each in lost_edits), *doubts]
    )


def point_to_check(problem: Problem, plan: SavedPlan) -> tuple[Problem, dict[int, Number]]:
    """The problem with its warnings, and the values that the plan gives."""
    fitter = Fitter(problem, plan.file, may_move=False)
    if not plan.is_a_report:
        return fitter.started_at(values := fitter.values_of(plan)), values
    values, lost_edits, doubts = as_seen(plan, fitter)
    if lost_edits and len(values) == len(problem.grids):
        cure = "Undo that, and change only cells that hold a variable. Or write the report afresh."
        raise ProblemError(lost_edits[0], cure, Place("--at"))
    return fitter.started_at(values, doubts), values
