"""Objectives by priority: each is solved for in turn, while the earlier ones are held."""

from dataclasses import replace

from afm_cli.goals.costs import Costs
from afm_cli.goals.session import Point, Session
from afm_cli.goals.trail import Trail
from afm_cli.operators.numbers import Number
from afm_cli.operators.reals import just_above
from afm_cli.search.result import Result, Step


def by_priority(session: Session) -> Result:
    """At the end, an objective takes back what it has allowed and the later ones do not need."""
    objectives, costs = session.problem.objectives, Costs(session.problem)
    trail, limits, results = Trail(session, costs), dict[int, Number](), list[Result]()
    levels = [*range(len(objectives)), *(k for k, each in enumerate(objectives[:-1]) if each.allow)]

    def note(step: Step, point: Point) -> None:
        vector = costs.at(point)
        if vector and (not trail.vector or vector[level] < trail.vector[level]):
            trail.go_to(step, point, vector)

    for turn, level in enumerate(levels):
        options = replace(session.options, target=None, gap=None) if turn else session.options
        problem = costs.level(level, (costs.at_most(*limit) for limit in limits.items()))
        share = 1 / (len(levels) - turn)
        results.append(session.solve(problem, options, trail.point, share, on_step=note).result)
        while results[0].status == "unknown" and options.has_budget and not session.stop_reason:
            results[0] = session.solve(problem, options, on_step=note).result
        if trail.point is None or session.stop_reason:
            break
        is_first_visit = turn < len(objectives) - 1
        limits[level] = just_above(trail.vector[level]) + objectives[level].allow * is_first_visit
    unproved = [each.stop_reason for each in results if each.status != "optimal"]
    is_proved = len(results) == len(levels) and not unproved
    stop_reason = "proved" if is_proved else session.stop_reason or unproved[-1]
    return trail.result(results[0], is_proved, stop_reason)
