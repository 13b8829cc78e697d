"""One run of a problem that calls Python functions."""

from contextlib import suppress
from dataclasses import replace

from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.calls.problems import calls_in, with_ledger
from afm_cli.calls.repeats import RepeatTest
from afm_cli.goals.solve import solve
from afm_cli.model.problem import Problem
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result

_INSTANT = 1e-6


def solve_with(ledger: Ledger, problem: Problem, options: Options, observer: Observer) -> Result:
    """Solves a problem whose calls the ledger pays for, after testing them for noise.

    `with_its_calls` completes the result.
    """
    ledger.wants_stop = observer.wants_stop
    problem = with_ledger(problem, ledger)
    if options.noisy is False or not (calls := calls_in(problem)):
        return solve(problem, options, observer, ledger)
    if options.noisy:
        return _through_noise(ledger, problem, options, observer)
    with suppress(CallsEnded):  # the search then meets the same end
        ledger.test_by(RepeatTest([call.value for call in calls]))
    if not ledger.random_call:
        result = solve(problem, options, observer, ledger)
        ledger.wait()
        if not ledger.random_call:
            return result
        if options.time_limit:
            options = replace(
                options, time_limit=max(options.time_limit - result.seconds, _INSTANT)
            )
    ledger.end_testing()
    warning = f"{ledger.random_call} has given two values, so the run went on as with --noisy"
    return _through_noise(ledger, problem, options, observer).warning_of(warning)


def _through_noise(
    ledger: Ledger, problem: Problem, options: Options, observer: Observer
) -> Result:
    from afm_cli.goals.noise import solve_through_noise

    return solve_through_noise(ledger, problem, options, observer)


def with_its_calls(result: Result, ledger: Ledger, options: Options) -> Result:
    """The result with its count of calls, and with no claim that a failed call puts in doubt.

    If a function has failed, the result is an error that still has the best point.
    """
    ledger.settle()
    result = replace(result, calls=ledger.made, history=tuple(ledger.history))
    if options.on_error == "skip":
        result = replace(result, failed_calls=len(ledger.skipped))
    if ledger.failure:
        bare = replace(_unproved(result), closest=None, broken=None, broken_by=None)
        return replace(bare, status="error", stop_reason="error", error=str(ledger.failure))
    if ledger.skipped or ledger.has_recalled_a_failure:
        result = _unproved(result)  # the best point may be one whose call has failed
    if not ledger.skipped:
        return result
    first, count = ledger.skipped[0], len(ledger.skipped)
    return result.warning_of(
        f"{count} of {ledger.made} calls failed and were taken for undefined; "
        f"the first, {first.call}, {first.how}"
    )


def _unproved(result: Result) -> Result:
    return replace(
        result,
        status="unknown" if result.solution is None else "feasible",
        stop_reason="no_escape" if result.stop_reason == "proved" else result.stop_reason,
        bound=None,
        gap=None,
        proved_by=None,
        solutions_proved=result.solutions_proved and False,
        front_proved=result.front_proved and False,
        conflict=None,
        conflict_minimal=None,
        conflict_rules=None,
    )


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
