"""All the tuning of the default method. Times are in units of work.

The classes are named tuples, which are frozen, and far quicker to define than dataclasses.
"""

import math
from typing import NamedTuple

from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.continuous.parameters import ContinuousParameters
from afm_cli.search.lns.parameters import NeighbourhoodParameters
from afm_cli.search.local.parameters import LocalSearchParameters
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.tree.parameters import BranchAndBoundParameters, ProofParameters
from afm_cli.search.wide.parameters import WideParameters


class MipShares(NamedTuple):
    whole: float
    parts: float


class Shares(NamedTuple):
    """Of the work. Only their ratios matter."""

    walk: float = 10
    walk_on_wide_grids: float = 2
    proof: float = 0.6
    combinatorial_proof: float = 3
    part: float = 0.4
    part_among_disjunctions: float = 8
    hall: float = 3
    deepening: float = 0.4
    relaxation: float = 0.4
    linear_relaxation: float = 15
    wide_escape: float = 1.5
    highest: float = 30  # that gains can raise one to

    walk_with_reals: float = 4
    walk_among_equalities: float = 0.5  # it keeps one by a defined variable, but hardly a system
    walk_in_plans: float = 50
    switch: float = 80  # on a small model
    with_reals: float = 3  # each of the others
    highest_factor_with_reals: float = 3

    mip: MipShares = MipShares(9, 14)
    small_mip: MipShares = MipShares(7, 14)
    linear_mip: MipShares = MipShares(35, 50)
    large_linear_mip: MipShares = MipShares(8, 50)  # where HiGHS is slow to leave its root
    discrete_mip: MipShares = MipShares(4, 12)
    nonlinear_discrete_mip: MipShares = MipShares(0.5, 1)


class SelectionParameters(NamedTuple):
    shares: Shares = Shares()
    wide_bits: float = 3  # a grid is wide if its variables have more on average
    most_batch_terms: int = 3000  # beyond this, numexpr is slower than the walk on any grid
    most_relaxed_terms: int = 150_000
    terms_of_a_product: int = 10
    most_disjunctions: int = 3000  # beyond this a tree is far slower than the decoder
    equality_width: float = 1e-3

    # When subsolvers join.
    auxiliary_delay: float = 600
    hall_delay: float = 3000
    part_delay: float = 5000
    part_delay_for_each_disjunction: float = 100
    late_delay: float = 10_000
    relaxation_delay: float = 120_000  # loading HiGHS takes about this long
    relaxation_delay_for_each_term: float = 10
    small_model: int = 100  # variables; on a larger one with reals, the MIP search starts at once
    large_model: int = 1500
    small_for_switching: int = 300  # variables
    mip_delay: float = 100_000
    least_mip_share: float = 0.7
    background_share: float = 0.6  # of their own, for the others there,
    background_delay: float = 1_500_000  # which join late
    small_mip_patience: float = 1_000_000
    discrete_mip_delay: float = 600_000
    whole_mip_delay: float = 700_000  # after that


class SchedulerParameters(NamedTuple):
    turn_work: float = 20

    least_gain: float = 1e-7  # of the cost, to count
    outpaced: float = 0.2  # of the best pace; a slower gain earns nothing
    reward: float = 0.3  # what is left of a subsolver's spent work when it gains
    promotion: float = 1.3  # of its share, for each gain
    promotions_from: float = 10_000
    merit_lifetime: float = 300_000

    proving_from: float = 100_000  # with --prove, the search gets this long to find a cut-off
    proving_share: float = 60  # and then each proof has this share,
    sure_factor: float = 8  # or this many times more if it should end
    sure_when_asked: float = 30_000_000  # within this,
    hopeless: float = 1e9  # or as many times less if it would not within this
    sure: float = 2_000_000  # without --prove, it should end within this to get more


class StoppingParameters(NamedTuple):
    """With no budget, a run ends when it has waited long enough for another gain."""

    patience: float = 300_000
    patience_for_each_term: float = 400
    patience_for_the_last_gain: float = 3  # times the work that it took
    wait_for_a_proof: float = 4_000_000  # that looks sure
    wait_for_a_proof_with_reals: float = 1_000_000
    longest_wait: float = 5_000_000
    least_share_of_a_wait: float = 0.3  # of the work before it, if that is longer
    longest_run: float = 60_000_000
    most_work: float = math.inf  # whatever the budget, for one solve among many


class Parameters(NamedTuple):
    without: frozenset[str] = frozenset()  # subsolvers and reformulations, by name
    only: str | None = None  # a subsolver that runs alone and at once, if the model has it
    check_spacing: float = 12  # a large problem's exact checks get one part in this many

    selection: SelectionParameters = SelectionParameters()
    scheduler: SchedulerParameters = SchedulerParameters()
    stopping: StoppingParameters = StoppingParameters()

    local_search: LocalSearchParameters = LocalSearchParameters()
    wide: WideParameters = WideParameters()
    proof: ProofParameters = ProofParameters()
    branch_and_bound: BranchAndBoundParameters = BranchAndBoundParameters()
    mip: MipParameters = MipParameters()
    continuous: ContinuousParameters = ContinuousParameters()
    neighbourhoods: NeighbourhoodParameters = NeighbourhoodParameters()
    black_box: BlackBoxParameters = BlackBoxParameters()
