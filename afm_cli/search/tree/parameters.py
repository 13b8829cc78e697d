"""The tuning of the tree searches."""

from typing import NamedTuple


class RestartParameters(NamedTuple):
    first_patience: float = 200  # failures
    growth: float = 1.4
    progress: float = 0.01  # a tree that has done this share of what was left
    reprieve: float = 1000  # gets this many times more patience
    conflict_memory: float = 0.9  # what is left of the conflict weights after a restart


class ProbingParameters(NamedTuple):
    first_round_at: float = 3000  # of the tree's work
    spacing: float = 2.5  # the next round is due when that has grown by this factor
    round_work: float = 20_000  # plus
    round_share: float = 0.5  # of the work at which the round was due
    terms: float = 1e6  # slices of one variable, times the size of the graph
    overhead: float = 50  # terms
    fewest_slices: int = 2
    most_slices: int = 1000
    worthwhile: float = 0.95  # a round has gained if some range has shrunk below this share


class ProofParameters(NamedTuple):
    restarts: RestartParameters = RestartParameters()
    probing: ProbingParameters = ProbingParameters()
    most_doubts: int = 500  # leaves that the exact check cannot decide, before it gives up


class BranchAndBoundParameters(NamedTuple):
    most_cells: int = 20_000_000  # in the open boxes
    root_rounds: int = 40  # of tangents and cuts
    rounds: int = 2
    most_calls: int = 200  # of the LP solver, for one box
    setbacks: int = 50  # in one dive
    near: float = 0.6  # the share of the gap within which a dive goes on after a setback
    eager_boxes: int = 20  # the bound is brought up to date after each of the first so many,
    bound_spacing: int = 100  # and later once for this many open boxes
    retry_chance: float = 0.1  # for a choice that has been completed before
    worth_stretching: float = 1e-5  # a point this near the best may be improved by the tolerance
    open_reach: float = 1e3  # without an LP solution, a missing bound counts as this

    pull_to_point: float = 0.6  # a range is split between the LP's point and its middle
    goes_down_below: float = 0.4  # the fraction up to which the lower half comes first
    shortest_distance: float = 0.01  # that a pseudo-cost is measured over
    widest: float = 1e9
    whole_preference: float = 10  # over reals, when a range is split
