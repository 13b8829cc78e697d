"""How good an answer is, in words."""

from afm_cli.search.core.result import Result, Violation

MEANINGS = {
    "optimal": "proved best",
    "feasible": "best found, not proved",
    "infeasible": "proved to have no solution",
    "unbounded": "the objective improves without end",
    "unknown": "no feasible point found",
    "error": "best found before a call failed",
}
_CUT_SHORT = ("time_limit", "max_evaluations", "max_calls", "interrupted", "work_limit")
_MOST_NAMES = 8
_USELESS_GAP = 0.5  # a wider one says more about the bound than about the answer
_LATE = 0.75  # of a run; a step after that shows that it was still gaining


def meaning_of(result: Result) -> str:
    """What a result's status means, in words."""
    is_a_claim = result.status in ("optimal", "infeasible")
    return MEANINGS[result.status] + " with what is fixed" * bool(result.fixed and is_a_claim)


def remarks_on(result: Result) -> dict[str, str]:
    """What is known of the distance to the best, and whether more time is likely to help."""
    held = f"{', '.join(result.fixed or ())}, as the start has it; all claims are under that"
    fixed = {"Fixed": held} if result.fixed else {}
    if result.direction:
        return fixed | {"Runs away": _runaway(result)}
    if result.violation:
        return fixed | {
            "Violation": f"no exact point was found, and here {off_by(result.violation)}"
        }
    remarks = fixed | {
        "Bound": _bound(result),
        "Estimate": _estimate(result),
        "Progress": _progress(result),
    }
    return {label: words for label, words in remarks.items() if words}


def off_by(violation: Violation) -> str:
    name, share, amount = violation.constraint, violation.share, violation.amount
    return f"{name} is off by {amount:.2g}, which is {share:.2g} of its terms"


def _runaway(result: Result) -> str:
    names = result.direction or ()
    more = len(names) - _MOST_NAMES
    listed = ", ".join(names[:_MOST_NAMES]) + f" and {more} more" * (more > 0)
    grounds = "along a ray that is checked" if result.proved_by else "as far as afm has looked"
    return f"{listed}, {grounds}; add the bound or the constraint that is missing"


def _beyond(result: Result, limit: str) -> str:
    side = "above" if result.maximize else "below"
    verb = f"has {next(iter(result.objectives))}" if result.objectives else "is"
    return f"{verb} {side} {limit}"


def _bound(result: Result) -> str:
    if result.status != "feasible":
        has_one = result.status == "unknown" and result.bound is not None
        return f"no solution {_beyond(result, str(result.bound))}" * has_one
    if result.gap is None or result.gap >= _USELESS_GAP:
        is_estimated = result.estimated_gap is not None and result.estimated_gap < _USELESS_GAP
        return "" if is_estimated else "none of use: afm cannot tell how far this is from the best"
    claim = f"no solution {_beyond(result, str(result.bound))}"
    if not result.gap:  # of the first of several objectives
        return f"{claim}, so that is proved best"
    return f"{claim}, so at most {100 * result.gap:.3g}% is left to gain"


def _estimate(result: Result) -> str:
    if result.estimated_bound is None or (result.estimated_gap or 0) >= _USELESS_GAP:
        return ""
    percent = round(100 * (result.estimated_gap or 0), 4)
    gap = f" (gap {percent:.3g}%)" * (result.estimated_gap is not None)
    claim = f"none {_beyond(result, f'{result.estimated_bound:.10g}')}{gap}"
    return f"{claim}, says HiGHS, in floating point and unchecked"


def _progress(result: Result) -> str:
    if result.status != "feasible" or result.stop_reason not in _CUT_SHORT or result.front:
        return ""
    if result.standard_error is not None:  # under noise there is one step, at the end
        return ""
    last = result.seconds_to_best or 0
    if last > _LATE * result.seconds:
        return f"still gaining at {last:.1f} s, so a longer --time-limit may do better"
    return f"no gain in the last {result.seconds - last:.1f} of {result.seconds:.1f} s"
