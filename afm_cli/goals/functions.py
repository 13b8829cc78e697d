"""One run of a problem that calls Python functions."""

from dataclasses import replace

from afm_cli.goals.solve import solve
from afm_cli.model.calls import calls_in, with_ledger
from afm_cli.model.ledger import Ledger
from afm_cli.model.problem import Problem
from afm_cli.search.options import Options
from afm_cli.search.result import Observer, Result


def solve_with(ledger: Ledger, problem: Problem, options: Options, observer: Observer) -> Result:
    """The search alone. `with_its_calls` completes the result."""
    ledger.wants_stop = observer.wants_stop
    problem = with_ledger(problem, ledger)
    if options.noisy and calls_in(problem):
        from afm_cli.goals.noise import solve_through_noise

        return solve_through_noise(ledger, problem, options, observer)
    return solve(problem, options, observer, ledger)


def with_its_calls(result: Result, ledger: Ledger, options: Options) -> Result:
    """If a function has failed, the result is an error that still has the best point."""
    ledger.settle()
    result = replace(result, calls=ledger.made, history=tuple(ledger.history))
    if options.on_error == "skip":
        result = replace(result, failed_calls=len(ledger.skipped))
    if ledger.failure:
        unproved = replace(result, bound=None, gap=None, proved_by=None, conflict_minimal=None)
        unproved = replace(unproved, conflict=None, conflict_rules=None)
        bare = replace(unproved, closest=None, broken=None, broken_by=None)
        return replace(bare, status="error", stop_reason="error", error=str(ledger.failure))
    if not ledger.skipped:
        return result
    first, count = ledger.skipped[0], len(ledger.skipped)
    warning = (
        f"{count} of {ledger.made} calls failed and were taken for undefined; "
        f"the first, {first.call}, {first.how}"
    )
    return replace(result, warnings=(*(result.warnings or ()), warning))


def raise_failure(ledger: Ledger, result: object) -> None:
    """A caller in Python gets the function's own exception, or Ctrl-C's, with the `result`."""
    failure = ledger.failure
    error = ledger.interrupt or (failure.error if failure else None)
    if error is None:
        return
    if failure and error is failure.error:
        error.add_note(f"in the call {failure.call}")
        if failure.in_a_row > 1:
            error.add_note(f"All {failure.in_a_row} calls of {failure.call.function} have failed.")
        elif failure.is_raised:
            error.add_note('To go on past such points, solve with on_error="skip".')
    error.add_note("The best point so far is in this exception's attribute `result`.")
    vars(error)["result"] = result
    raise error
