"""The tuning of the local search. A pair is a range from which each cycle draws its own value."""

from typing import NamedTuple


class MoveParameters(NamedTuple):
    without: frozenset[str] = frozenset()  # the names of moves that are never made
    longest_chain: int = 12  # of repairs, or of a cluster
    tries: int = 24  # to find a variable for a repair or a swap
    candidate_doublings: int = 4  # a repair compares 1, 2, 4 or 8 changes
    neighbours: int = 6  # that a cluster compares before it grows
    longest_shift: int = 3  # entries
    longest_string: int = 5  # of tasks on one machine
    end_odds: int = 4  # a tour's ends cannot be screened, so one move there in this many is tried
    far_odds: int = 4  # one step in this many goes anywhere, or to a bound
    widest_for_anywhere: float = 1e6
    shortest_real_step: float = 1e-5  # of the range
    open_range: float = 10  # that stands for a missing bound, plus
    open_range_growth: float = 4  # this many times the value


class MenuParameters(NamedTuple):
    length: int = 1024
    burst_length: int = 8  # moves of one kind in a row
    least_share: float = 0.04  # of the work, for each move
    memory: float = 0.5  # what is left of a cycle's tallies in the next
    # What each move is credited with beforehand.
    prior_gains: float = 0.1
    prior_work: float = 1000
    prior_work_of_a_try: float = 100


class WeightParameters(NamedTuple):
    first_period: int = 5  # moves between changes, in the first descent
    first_growth: float = 1.1
    growth: float = 1.03  # of a broken row's weight, at each change
    fading_powers: tuple[float, float] = (0.25, 4)  # of the growth, for the fall of all weights
    changes_in_a_cycle: tuple[float, float] = (150, 9000)
    shortest_period: int = 3
    limits: tuple[float, float] = (0.03, 1e6)  # at a cycle's start, relative to the first weights
    many_broken: int = 8  # rows
    highest_scale: float = 1e4  # until a first solution is found
    epigraph_weight: float = 10  # the parts of a maximum count this many times more than rows
    epigraph_share: float = 0.7  # of the cycles, in which those parts are rows


class AnnealingParameters(NamedTuple):
    stages: int = 30
    # A grain is the mean change in cost that a step makes.
    hottest: float = 20  # grains; weights rise with the heat, and would ask for ever more
    first_cold: float = 1 / 300  # grains
    widest_range: float = 1e12  # hot over cold
    hot_rate: float = 0.1  # the share of moves that climb at the hot end
    frozen_rate: float = 1e-4
    finished: float = 0.01  # a cycle is as good as over when this share of its gain is left
    warming: tuple[float, float] = (1.3, 3)  # if even the first stage is a little or far too cold
    cooling: float = 1.6  # how far the cold end lies below where the gains end
    overheat: float = 0.3  # how far above hot a cycle from a melt may start, as a share of the way
    deepest: float = 0.7  # and how far towards cold one from the best point
    # Early in a cycle some rows may stay broken, or high weights would freeze a hot walk.
    tolerated_rows: float = 2  # plus
    tolerated_share: float = 1 / 7  # of all rows, but at most
    most_tolerated_share: float = 1 / 2
    strict_odds: float = 0.2  # that a cycle tolerates none
    tolerant_part: float = 0.8  # of the stages


class TabuParameters(NamedTuple):
    least_share: float = 0.06  # of the cycles
    first_share: float = 0.35
    most_share: float = 0.9
    learning_rate: float = 0.3
    rounds: int = 10  # in a cycle, each with a tenure of its own
    tenure: float = 4  # plus
    tenure_share: float = 0.06  # of the variables,
    tenure_spread: float = 4  # times or over up to this, but at most
    longest_tenure_share: float = 0.6
    shortest_tenure: int = 2
    swap_sample: int = 4  # in an order, a step tries one in this many of all swaps
    weight_growth: tuple[float, float] = (0.2, 0.2 / 30)
    kick: float = 1 / 1000  # of the cycle, spent hot before a round from the best point


class CycleParameters(NamedTuple):
    setup_work: float = 20_000  # in ticks, counted with the set-up when the first cycle is sized
    first_descent: float = 1.5  # times the set-up
    shortest: float = 4  # times the set-up
    lengths: tuple[float, float] = (1 / 8, 1 / 64)  # of the work so far
    enough_moves: float = 1000  # for each variable; a cycle with fewer is made longer,
    longest: float = 0.5  # up to this share
    enough_tight_moves: float = 4000  # where there are more rules than variables
    melt_share: float = 0.6  # of the cycles; the others start from the best point
    melt_share_in_plans: float = 0.25  # where moves are dear, and a melt seldom catches up
    melt_heat: float = 30  # times the hot end
    melt_length: float = 1 / 100  # of the cycle
    # To measure a step, at a random point this near the start.
    sample_reach: float = 1000
    least_samples: int = 20
    samples_for_each_variable: int = 4
    most_samples: int = 3000


class LocalSearchParameters(NamedTuple):
    moves: MoveParameters = MoveParameters()
    menu: MenuParameters = MenuParameters()
    weights: WeightParameters = WeightParameters()
    annealing: AnnealingParameters = AnnealingParameters()
    tabu: TabuParameters = TabuParameters()
    cycles: CycleParameters = CycleParameters()
    threaded_turn: float = 30_000
    lead: int = 5  # tasks that wait for each helper, so that no thread stands idle for another
    longest_absence: float = 10  # turns that helpers walk on while the first thread is elsewhere
