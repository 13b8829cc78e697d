"""One run of a problem that calls Python functions."""

from dataclasses import replace

from afm_cli.goals.solve import solve
from afm_cli.model.calls import with_ledger
from afm_cli.model.ledger import Ledger
from afm_cli.model.problem import Problem
from afm_cli.search.options import Options
from afm_cli.search.result import Observer, Result


def solve_with(ledger: Ledger, problem: Problem, options: Options, observer: Observer) -> Result:
    """If a function fails, the result is an error that still has the best point."""
    result = solve(with_ledger(problem, ledger), options, observer, ledger)
    result = replace(result, calls=ledger.made)
    if ledger.failure is None:
        return result
    unproved = replace(result, bound=None, gap=None, closest=None, broken=None, broken_by=None)
    return replace(unproved, status="error", stop_reason="error", error=str(ledger.failure))
