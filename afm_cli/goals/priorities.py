"""Objectives by priority: each is solved for in turn, while the earlier ones are held."""

from dataclasses import replace

from afm_cli.goals.costs import Costs
from afm_cli.goals.session import Point, Session
from afm_cli.goals.trail import GoalSteps
from afm_cli.graph.nodes import Node
from afm_cli.model.problem import Objective
from afm_cli.search.core.result import Result, Step


def by_priority(session: Session, costs: Costs) -> Result:
    """Solves level by level. At the end, a level takes back what the later ones do not need."""
    objectives = session.problem.objectives
    trail = GoalSteps(session, costs)
    levels = [
        *range(len(objectives)),
        *(k for k, each in enumerate(objectives[:-1]) if _allows(each)),
    ]
    results = _level_by_level(session, costs, trail, levels)
    if costs.has_overflowed and not session.stop_reason:
        results = _level_by_level(session, costs, trail, levels)
    stop_reason = session.stop_reason or _first_unproved(results[::-1])
    if session.ledger and trail.point and stop_reason:
        # A call for a later objective may have shown a point that is better in an earlier one.
        results = _level_by_level(session, costs, trail, levels, may_call=False)
    is_proved = len(results) == len(levels) and not _first_unproved(results)
    return trail.result(results[0], is_proved, "proved" if is_proved else stop_reason or "")


def _allows(objective: Objective) -> bool:
    return bool(objective.allow or objective.allow_share)


def _level_by_level(
    session: Session, costs: Costs, trail: GoalSteps, levels: list[int], may_call: bool = True
) -> list[Result]:
    objectives, limits, results = session.problem.objectives, dict[int, Node](), list[Result]()

    def note(step: Step, point: Point) -> None:
        vector = costs.at(point)
        if vector and (not trail.vector or vector[level] < trail.vector[level]):
            trail.go_to(step, point, vector)

    for turn, level in enumerate(levels):
        options = replace(session.options, target=None, gap=None) if turn else session.options
        problem = costs.level(level, limits.values())
        share = 1 / (len(levels) - turn) if may_call else 0
        if objectives[level].is_least_at_start and trail.point and may_call:
            # The best point so far may lie far away, and the way back is hard to find from there.
            session.solve(problem, options, None, share / 2, share / 2 * session.work_left, note)
        work = (share or 1) * session.work_left
        results.append(session.solve(problem, options, trail.point, share, work, note).result)
        while results[0].status == "unknown" and session.has_budget_left:
            results[0] = session.solve(problem, options, on_step=note).result
        if trail.point is None or (may_call and session.stop_reason):
            break
        is_first_visit = turn < len(objectives) - 1
        allowance = costs.allowance(level, trail.vector[level]) if is_first_visit else 0
        allowance += costs.flattery(trail.vector[level], trail.point)
        limits[level] = costs.within(level, trail.vector[level], allowance)
    return results


def _first_unproved(results: list[Result]) -> str | None:
    """The stop_reason of the first result that is not optimal."""
    return next((each.stop_reason for each in results if each.status != "optimal"), None)
