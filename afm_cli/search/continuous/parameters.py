"""The tuning of the search for reals."""

from typing import NamedTuple


class NlpParameters(NamedTuple):
    most_cells: int = 1_000_000  # rows times variables; beyond that only walks move the reals
    iterations: int = 40  # plus one for each variable
    corrections: int = 4  # Newton steps at the end
    longest_correction: float = 0.01
    restoration_odds: float = 3  # a failed solve is restored this many times as often as that helps
    # A variable is measured in its range, but in no more than this many times its value.
    unit_reach: float = 10
    smallest_unit: float = 1e-4
    slope_sizes: tuple[float, float] = (1e-4, 1e12)  # that a row is scaled by


class ContinuousParameters(NamedTuple):
    nlp: NlpParameters = NlpParameters()
    most_lp_calls: int = 1000
    spared_tolerance: float = 0.005  # the share that even a stretched point leaves for rounding
    leaning: float = 0.1  # a walk's point that uses more of the tolerance than this share
    clear_gain: float = 1e-3  # has to be better than the solver's by this share
    smallest_cost: float = 1e-3  # a gain is measured against at least this
