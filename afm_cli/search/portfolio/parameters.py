"""The tuning of the scheduler and of the stopping rule. Times are in units of work.

The classes are named tuples, which are frozen, and far quicker to define than dataclasses.
"""

from typing import Any, NamedTuple

from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.chance.bandit import BanditParameters
from afm_cli.search.paper.parameters import PaperParameters


class SchedulerParameters(NamedTuple):
    bandit: BanditParameters = BanditParameters()
    least_gain: float = 1e-7  # of the cost, to count
    assured_if_late: float = 0.65  # of its share, for a subsolver that gains only after long work

    trial: float = 1_000_000  # after which a subsolver that has been of no use
    even_share: float = 3  # gets no more than this,
    wide_gap: float = 0.5  # on a discrete model only while the gap is wider than this

    proving_from: float = 100_000  # with --prove, the search gets this long to find a cut-off,
    searching_part: float = 0.25  # or this part of a short solve,
    proving_share: float = 60  # and then each proof has this share,
    sure_factor: float = 8  # or this many times more if it should end
    sure_when_asked: float = 30_000_000  # within this,
    hopeless: float = 1e9  # or as many times less if it would not within this
    sure: float = 2_000_000  # without --prove, it should end within this to get more


class StoppingParameters(NamedTuple):
    """With no budget, a run ends when it has waited long enough for another gain."""

    shortest_wait: float = 7_000_000
    wait_for_the_last_gain: float = 1  # times the work that it took,
    longest_wait: float = 14_000_000  # up to this, which is also the wait for a first solution
    agreeing_attempts: int = 20  # fresh ones in a row that end at the best cost
    wait_if_all_agree: float = 1_200_000
    longest_run: float = 29_000_000
    wait_after_the_gap_closes: float = 0.5  # for a proof, as a share of the work before,
    longest_wait_for_a_proof: float = 2_000_000  # up to this


class Parameters(NamedTuple):
    without: frozenset[str] = frozenset()  # subsolvers and reformulations, by name
    only: str | None = None  # a subsolver that runs alone and at once
    presolve_share: float = 0.5  # of a time limit, at most
    check_spacing: float = 12  # a large problem's exact checks get one part in this many

    paper: PaperParameters = PaperParameters()
    scheduler: SchedulerParameters = SchedulerParameters()
    stopping: StoppingParameters = StoppingParameters()

    subsolvers: tuple[Any, ...] = ()  # parameters that replace a subsolver's own
    black_box: BlackBoxParameters = BlackBoxParameters()
