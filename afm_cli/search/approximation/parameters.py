"""The tuning of sequential approximation."""

from typing import NamedTuple


class ApproximationParameters(NamedTuple):
    patience: int = 3  # steps without a gain, after which a descent ends
    shrinking: int = 4  # of the longest stride, after each of them
    fresh_share: float = 0.3  # of the descents; the others start near the best design,
    kicked: int = 6  # with this many variables at random values
    effort: int = 200  # moves for each option, in the annealing that combines the changes
