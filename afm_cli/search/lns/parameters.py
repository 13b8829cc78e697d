"""The tuning of the large neighbourhood searches."""

from typing import NamedTuple


class PartParameters(NamedTuple):
    first_size: int = 30  # variables, but at most
    first_share: float = 0.3  # of all
    pace: float = 1.06  # by which a part grows when it is solved, and shrinks when it is not
    failures: int = 100  # before a part is given up, plus one for each since the last gain
    failures_for_a_leaf: int = 10  # that are taken off then
    nodes_in_a_turn: int = 100
    most_nodes_under: int = 1000  # a disjunction, that are looked through for its variables


class ChangeParameters(NamedTuple):
    single_chance: float = 0.55  # that no further variable is changed
    unit_chance: float = 0.7  # that a change is by 1
    longest_step: float = 100
    cutoff_chance: float = 0.8  # that the tree is held to the cost that would be accepted
    tree_work: tuple[float, float] = (2000, 200)
    retry_chance: float = 0.15  # for a choice that has been completed before
    shaken_shares: tuple[float, ...] = (0.3, 1)  # of the reals, which then start anywhere
    heat: float = 1 / 6  # of the usual rise
    patience: int = 30  # steps away from the best point, plus
    patience_for_each: int = 5  # discrete variable


class DiveParameters(NamedTuple):
    kept_shares: tuple[float, float] = (-1, 0.9)  # of the best point's discrete values
    fixed_share: float = 1 / 4  # of the fractional variables, in each round
    upward_bias: float = 0.2


class RestartPointParameters(NamedTuple):
    """Where a local solver starts anew."""

    open_range: float = 1e6  # a wider one is sampled near the user's start,
    reaches: tuple[float, float] = (1, 1e4)  # within such a distance


class NeighbourhoodParameters(NamedTuple):
    parts: PartParameters = PartParameters()
    changes: ChangeParameters = ChangeParameters()
    dives: DiveParameters = DiveParameters()
    restarts: RestartPointParameters = RestartPointParameters()
    switching_nodes: int = 40  # that a part should take
