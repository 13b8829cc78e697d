"""The result of a problem whose objective improves without end."""

from dataclasses import replace

from afm_cli.checking.checker import Checker
from afm_cli.goals.session import Session
from afm_cli.graph import build
from afm_cli.graph.nodes import constant
from afm_cli.model.grid import plain
from afm_cli.model.problem import Constraint, Problem, exact_values
from afm_cli.operators.numbers import Number
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result

_ANY_VALUE = 10**300


def with_an_ordinary_point(
    problem: Problem, options: Options, observer: Observer, runaway: Result
) -> Result:
    """Completes a search that has met a ray, or whose solutions have run away.

    A ray shows nothing until there is a solution to start from. A solution that has run away is of
    no use to read. So in both cases the constraints are solved alone.
    """
    session = Session(problem, options, observer, after=runaway)
    any_point = replace(problem, objective=None, objectives=())
    found = session.solve(any_point, Options()).result
    if found.solution is not None and _objective_at(problem, found) is None:
        found = session.solve(_where_defined(any_point, problem), Options()).result
    has_ray = runaway.solution is None
    objective = None if found.solution is None else _objective_at(problem, found)
    if objective is None and has_ray:
        return session.finished(replace(found, method=options.method, maximize=problem.maximize))
    if objective is not None:
        found = replace(found, objective=plain(objective))
    unbounded = replace(
        session.finished(runaway if objective is None else found),
        status="unbounded",
        stop_reason="unbounded",
        direction=runaway.direction,
        proved_by="afm" if has_ray and not found.violation else None,
        warnings=problem.warnings or None,
    )
    no_search = replace(unbounded, steps=(), evaluations_to_best=None, seconds_to_best=None)
    return replace(
        no_search, method=options.method, maximize=problem.maximize, bound=None, gap=None
    )


def _objective_at(problem: Problem, found: Result) -> Number | None:
    assert found.solution is not None
    return Checker(problem).explain(exact_values(found.solution))[0]


def _where_defined(any_point: Problem, problem: Problem) -> Problem:
    """A comparison holds only where its sides are defined."""
    assert problem.objective
    has_value = build.compare("<=", 0, problem.objective, constant(_ANY_VALUE))
    rule = Constraint("the objective is defined", has_value)
    return replace(any_point, constraints=(*any_point.constraints, rule))
