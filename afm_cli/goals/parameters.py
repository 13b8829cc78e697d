"""The tuning of the loops. Times are in units of work."""

from typing import NamedTuple

MOST_TRADE_OFFS = 500  # that a front reports


class SessionParameters(NamedTuple):
    least_share_of_a_run: float = 0.1  # that is left for a further level, however late
    setup_work: float = 8000  # of one solve, plus
    setup_checks: float = 15  # this many exact checks
    recall_work: float = 30  # and this for each point that Python functions were called at
    settling_share: float = 0.5  # of the budget, to find out if the loose reading is needed


class FrontParameters(NamedTuple):
    end_share: float = 0.2  # of the budget, for the ends of the front together
    end_work: float = 400_000  # for each end, at most
    first_work: float = 1.5  # for a zone, in set-ups
    growth: float = 3  # at each further try
    most_growths: int = 20
    narrowest: float = 0.01  # share of an objective's range, that a zone counts as at least
    tie_break: float = 0.01  # the weight of the objectives that are capped
    longest_run: float = 12_000_000  # with no budget


class ConflictParameters(NamedTuple):
    first_work: float = 50_000  # for one question,
    growth: float = 5  # and in each further pass over those that were left open
    longest_run: float = 3_000_000  # with no budget
    conflict_share: float = 0.85  # of the budget; the rest is for the nearest miss
    miss_work: float = 150_000
