"""Compares methods by how often they reach a problem's best value, and at what cost."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import median, median_high, median_low
from typing import NamedTuple

from afm_cli.studies.expectations import room_around
from afm_cli.studies.outcomes import Gain, Outcome
from afm_cli.support.errors import AfmError


class Judged(NamedTuple):
    outcome: Outcome
    maximize: bool
    reached: Gain | None  # its first step that is as good as the best value


class Summary(NamedTuple):
    """One method on one problem. A run with no solution counts as the worst."""

    problem: str
    method: str
    runs: int
    reached: float  # as a share of the runs
    best: float | None
    median: float | None
    worst: float | None
    evaluations: float | None  # to reach the best value, as the median of the runs that do
    seconds: float | None


def judged(
    outcomes: Iterable[Outcome], known: Mapping[str, float] | None, within: str | None
) -> list[Judged]:
    """The best value is the known one, or with no table the best that any run has found."""
    by_problem = defaultdict(list)
    for outcome in outcomes:
        by_problem[outcome.title].append(outcome)
    return [each for own in by_problem.values() for each in _judged(own, known, within)]


def _judged(
    outcomes: list[Outcome], known: Mapping[str, float] | None, within: str | None
) -> Iterator[Judged]:
    name, sign = outcomes[0].problem, -1 if _is_maximized(outcomes) else 1
    if known is not None and name not in known:
        raise AfmError(f"--expect has no row for '{name}'\nAdd its best value.")
    costs = [sign * each.objective for each in outcomes if each.objective is not None]
    least = min(costs, default=0) if known is None else sign * known[name]
    enough = least + room_around(least, within)
    for outcome in outcomes:
        steps = (gain for gain in outcome.gains if sign * gain.objective <= enough)
        yield Judged(outcome, sign < 0, next(steps, None))


def _is_maximized(outcomes: list[Outcome]) -> bool:
    solved = [each for each in outcomes if each.objective is not None]
    senses = {each.maximize for each in solved} - {None}
    if len(senses) > 1:
        cause = f"'{outcomes[0].problem}' is maximised in some results, and minimised in others"
        raise AfmError(f"{cause}\nGive the two problems different names.")
    if not senses and len({each.objective for each in solved}) > 1:
        cause = f"the results do not say whether '{outcomes[0].problem}' is maximised"
        raise AfmError(f"{cause}\nAdd a column 'maximize' with true or false.")
    return True in senses


def summaries(runs: Iterable[Judged]) -> list[Summary]:
    groups = defaultdict(list)
    for run in runs:
        groups[run.outcome.title, run.outcome.method].append(run)
    return [_summary(problem, method, own) for (problem, method), own in groups.items()]


def _summary(problem: str, method: str, runs: Sequence[Judged]) -> Summary:
    sign = -1 if runs[0].maximize else 1
    objectives = (run.outcome.objective for run in runs)
    costs = [math.inf if each is None else sign * each for each in objectives]
    middle = median_low(costs) if median_low(costs) == median_high(costs) else median(costs)
    best, usual, worst = (
        None if cost == math.inf else sign * cost for cost in (min(costs), middle, max(costs))
    )
    gains = [run.reached for run in runs if run.reached]
    evaluations = median(gain.evaluations for gain in gains) if gains else None
    seconds = median(gain.seconds for gain in gains) if gains else None
    share = len(gains) / len(runs)
    return Summary(problem, method, len(runs), share, best, usual, worst, evaluations, seconds)
