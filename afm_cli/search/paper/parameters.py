"""How much the paper's method may spend in the default run. Times are in units of work."""

from typing import NamedTuple


class PaperParameters(NamedTuple):
    opening_round: float = 200_000  # the dearest escape step with which a run opens,
    opening: float = 600_000  # and the most for all of those
    share: float = 0.03  # of the later work
    later_round: float = 5_000  # a later escape step takes a part of the problem that is this dear,
    round_share: float = 0.01  # or this share of the work so far
    reach: int = 16  # grid steps on either side, before a part takes in further variables
