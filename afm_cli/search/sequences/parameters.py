"""The tuning of ruin and recreate. Odds of n mean once in n times."""

from typing import NamedTuple


class RuinParameters(NamedTuple):
    size: tuple[float, float] = (3, 1)  # it takes up to a + b·sqrt(items), besides partners,
    most_taken: int = 25  # but no more than this
    longest_string: int = 10
    divider_odds: int = 10  # that strings may hold dividers


class InsertionParameters(NamedTuple):
    neighbours: int = 20  # beside which an item is tried
    short_order: int = 40  # in which it is tried everywhere
    blink_odds: int = 100


class SequenceParameters(NamedTuple):
    ruin: RuinParameters = RuinParameters()
    insertion: InsertionParameters = InsertionParameters()
    thorough_odds: float = 0.2  # for each item, that a round tries every place

    # Temperatures are in grains, and a grain is the mean cost of an item.
    first_heat: float = 0.8
    heats: tuple[float, float] = (0.15, 3)  # from which each later cycle draws its own
    enough_rounds: float = 100  # for each item; a cycle with fewer is cooler,
    shortness_power: float = 0.7  # by this power of their share
    cold: float = 0.06  # of a cycle's heat, at its end
    first_cycle: float = 15  # rounds for each item
    cycle_share: float = 0.2  # of the rounds so far, if that is more

    batch: int = 50  # rounds between changes of the weights
    broken_share: float = 0.5  # of those, in which some rule should be broken
    first_weight: float = 100  # grains
    weight_limits: tuple[float, float] = (1e-4, 1e6)
    growth: float = 1.3
    fading: float = 0.9
