"""The tuning of ruin and recreate. Odds of n mean once in n times."""

from typing import NamedTuple


class RuinParameters(NamedTuple):
    size: tuple[float, float] = (3, 1)  # it takes up to a + b·sqrt(items), besides partners,
    most_taken: int = 25  # but no more than this
    longest_string: int = 10
    divider_odds: int = 10  # that strings may hold dividers


class InsertionParameters(NamedTuple):
    neighbours: int = 16  # beside which an item is tried
    short_order: int = 40  # in which it is tried everywhere
    blink_odds: int = 100


class SequenceParameters(NamedTuple):
    ruin: RuinParameters = RuinParameters()
    insertion: InsertionParameters = InsertionParameters()
    thorough_odds: int = 20  # that a round tries every place

    # A grain is the mean cost of an item.
    hot: tuple[float, float] = (0.5, 4)  # grains; each cycle draws its own, if it is long enough:
    enough_rounds: float = 100  # for each item
    power: float = 0.7
    cold: float = 1 / 50  # of that
    first_cycle: float = 3  # rounds for each item
    cycle_share: float = 0.3  # of the rounds so far, if that is more

    batch: int = 50  # rounds between changes of the weights
    broken_share: float = 0.5  # of those, in which some rule should be broken
    first_weight: float = 100  # grains
    weight_limits: tuple[float, float] = (1e-4, 1e6)
    growth: float = 1.3
    fading: float = 0.9
