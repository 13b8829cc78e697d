"""The tuning of the searches that use HiGHS's MIP solver."""

from typing import NamedTuple


class MipParameters(NamedTuple):
    long_work: float = 4_000_000  # for the first approximation of a convex model,
    short_work: float = 800_000  # and of any other
    growth: float = 1.5  # when that was not enough
    idle_rounds: int = 4  # in a row, after which a nonconvex model is left to the other searches
    completion_spacing: float = 200_000  # a long search has its latest point completed this often
    promise: float = 0.01  # a point misses if its true cost is worse by this share,
    most_misses: int = 2  # and so many end the search
    least_gain: float = 3e-5  # of the cost, that is asked for
    gap: float = 2e-4  # at which the search of an approximation ends
    scalings: int = 40  # of the slopes,
    idle_scalings: int = 15  # or so many in a row without a gain
    pessimism: float = 0.3  # what is unused is priced for this share of the usual use
    most_rounded: int = 300  # fractions; with more, their search is no quicker than the whole
    excluded: int = 100  # of the latest choices

    part_work: float = 100_000  # that a part should take,
    patience: float = 4  # and how many times that it may
    least_checks: float = 12  # or the work of this many exact checks, if that is more
    first_share: float = 0.2  # of the decisions, but at most
    first_size: int = 80
    response: float = 0.3  # the power of its work by which a part's size is divided,
    fastest_pace: float = 1.6  # within this factor
    reaches: tuple[float, float] = (0.01, 0.5)  # of a trust region, as a share of each range
