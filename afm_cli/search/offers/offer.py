"""The terms on which a subsolver joins the portfolio."""

from collections.abc import Callable
from typing import NamedTuple

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.shared import Shared
from afm_cli.support.work import Work

# Priors for a subsolver's share of the work. Only their ratios matter, and gains soon move them.
RARE, SOME, MUCH, MOST = 0.5, 3, 12, 40

# A subsolver joins once the run has done as much work as its start takes.
QUICK_SET_UP, SLOW_SET_UP = Work(1, 0), Work(3000, 10)  # by the model's size
LIBRARY, PROCESS = 120_000, 400_000  # to import one and to start one
LATE = 1_500_000


class Terms(NamedTuple):
    """What a subsolver asks for on one model."""

    prior: float
    set_up: Work = Work(0, 0)
    loading: float = 0  # which is paid once for all the solves of a front or a conflict
    head_start: float = 0  # the work for which it takes every turn, once it has joined


class Offer(NamedTuple):
    name: str  # in the table of steps, and in --stats
    terms: Callable[[Shared], Terms | None]  # None if it does not suit the model
    make: Callable[[Shared], Subsolver | None]  # at its first turn, as many runs end before that
    needs_solution: bool = False  # before its first turn
    is_proof: bool = False
    has_steady_progress: bool = False  # so that its progress foretells its end
    gains_by_bound: bool = False  # a higher bound counts as its gain
    gains_late: bool = False  # only after long stretches of work
    is_external: bool = False  # it has a process of its own


def wait_for_a_process(prior: float, size: int = 0) -> float:
    """The work before it is worth starting a process and writing its model.

    The wait is longer if the solver is unlikely to be of use.
    """
    return (PROCESS + SLOW_SET_UP(size)) * MUCH / prior
