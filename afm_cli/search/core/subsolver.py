"""The interface of a member of the portfolio."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Floats

Steps = Generator[None, None, None]
Complete = Callable[[Floats], Scored]  # hands a point to the run, with the best reals for it

TURN = 5000  # the longest turn, in units of work


class Subsolver(ABC):
    """A method in the portfolio.

    It hands points to the run, bounds to the space, and its work to the budget.
    """

    @abstractmethod
    def steps(self) -> Steps:
        """Yields after each turn, and ends when it has no more to give."""

    @property
    def progress(self) -> float:
        """The share of a proof that is done."""
        return 0
