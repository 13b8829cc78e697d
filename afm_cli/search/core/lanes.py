"""With --threads, outside solvers work on cores of their own while afm's subsolvers go on.

A subsolver hands its process some work, and ends its turn. It reads the answer only when the run
has counted as much work of its own, however early the answer came. So a seed still fixes the run.
"""

from afm_cli.search.core.budget import Budget


class Lanes:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.count = 0  # with none, the run waits for its outside solvers
        self.handed_out = 0.0  # in the turn in hand
        self._work = 0.0

    @property
    def all_work(self) -> float:
        """The work of the run and of its lanes together."""
        return self._budget.work + self._work

    def hand_out(self, work: float) -> bool:
        """Notes that a process has been given this work. True if the turn should end meanwhile."""
        self.handed_out += work if self.count else 0
        return self.count > 0

    def charge(self, work: float) -> None:
        """Counts the work that a process has done."""
        if self.count:
            self._work += work
        else:
            self._budget.work += work
