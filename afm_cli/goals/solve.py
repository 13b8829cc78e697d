"""Decides which loops a problem needs. One objective that can be met needs none."""

from afm_cli.calls.ledger import Ledger
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem, Reading
from afm_cli.search import solver
from afm_cli.search.core.budget import Allowance
from afm_cli.search.core.options import Options
from afm_cli.search.core.report import with_violation
from afm_cli.search.core.result import Observer, Result
from afm_cli.search.external.servers import servers_kept
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.support.late import imports_off_the_clock


@servers_kept()
def solve(
    problem: Problem, options: Options, observer: Observer, ledger: Ledger | None = None
) -> Result:
    _refuse_what_cannot_be(problem, options)
    if problem.objectives and options.top is None:
        result = _with_listed_objectives(problem, options, observer, ledger)
    else:
        allowance = Allowance(ledger=ledger)
        result = solver.solved(problem, options, observer, Parameters(), None, allowance).result
    if result.direction:
        with imports_off_the_clock():
            from afm_cli.goals.unbounded import with_an_ordinary_point
        result = with_an_ordinary_point(problem, options, observer, result)
    if result.status != "infeasible":
        return result
    with imports_off_the_clock():
        from afm_cli.goals.explanation import explained, explained_without_calls
    explain = explained_without_calls if problem.functions else explained
    return explain(problem, options, observer, result)


def _with_listed_objectives(
    problem: Problem, options: Options, observer: Observer, ledger: Ledger | None
) -> Result:
    from afm_cli.goals.costs import Costs
    from afm_cli.goals.front import FrontSearch
    from afm_cli.goals.priorities import by_priority
    from afm_cli.goals.session import RunsAway, Session

    observer.started(problem)
    session = Session(problem, options, observer, ledger=ledger)
    costs = Costs(session.settled_problem())
    try:
        front = FrontSearch(session, costs) if options.front else None
        result = front.result() if front else by_priority(session, costs)
    except RunsAway as runaway:
        return runaway.result
    return with_violation(result, problem) if costs.problem.reading == Reading.LOOSE else result


def _refuse_what_cannot_be(problem: Problem, options: Options) -> None:
    count = len(problem.objectives)
    if options.front and count < 2:
        raise ProblemError(
            f"--front needs two or more objectives, and {problem.name} has fewer",
            "List them under 'objectives'. For the best few solutions, use --top.",
        )
    if count > 1 and options.method != "extended":
        raise ProblemError(
            f"{options.method} takes one objective, and {problem.name} has {count}",
            "Use --method extended, or weigh them in one sum.",
        )
    if count > 1 and options.top is not None:
        raise ProblemError(
            f"--top ranks by one objective, and {problem.name} has {count}",
            "Use --front for the trade-offs, or weigh them in one sum.",
        )
