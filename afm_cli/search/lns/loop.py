"""The one loop of large neighbourhood search (Shaw), and the interfaces of what it is handed."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import NamedTuple

from afm_cli.search.chance.bandit import Bandit, BanditParameters
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.mip.stance import Stance
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats
from afm_cli.support.work import Work

_STEP_WORK = Work(100, 1 / 100)


class Restriction(NamedTuple):
    """A small problem near a point."""

    fixings: Fixings
    hint: Floats  # for the first nodes
    stance: Stance = Stance.ENVELOPE  # for a MIP


class Attempt(NamedTuple):
    found: Scored | None = None  # a point to go on from
    is_exhausted: bool = False  # the restriction holds no better one
    effort: float = 1  # its work, over what a part should take


class Neighbourhood(ABC):
    @abstractmethod
    def around(self, centre: Scored) -> Restriction:
        """Which variables to fix near this point, and at which values."""

    def learn(self, attempt: Attempt) -> None:  # noqa: B027
        """Hears how its latest restriction has fared."""


class RestrictedSolver(ABC):
    @abstractmethod
    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        """Hands what it finds to the run, and yields between turns."""


class LargeNeighbourhoodSearch(Subsolver):
    def __init__(
        self,
        space: Space,
        neighbourhoods: Sequence[Neighbourhood],
        solver: RestrictedSolver,
        trajectory: Trajectory,
    ) -> None:
        self._space, self._neighbourhoods = space, neighbourhoods
        self._solver, self._trajectory = solver, trajectory

    def steps(self) -> Steps:
        space, trajectory = self._space, self._trajectory
        bandit = Bandit(BanditParameters())
        by_arm = {bandit.add(): neighbourhood for neighbourhood in self._neighbourhoods}
        while True:
            trajectory.begin_step()
            arm = bandit.choose()
            neighbourhood, centre = by_arm[arm], trajectory.current
            solving = self._solver.solve(neighbourhood.around(centre), trajectory)
            attempt, work = yield from self._counted(solving)
            neighbourhood.learn(attempt)
            if attempt.found:
                trajectory.consider(attempt.found)
            gain = attempt.found.gain_over(centre) if attempt.found else 0
            bandit.learn(arm, work + _STEP_WORK(space.graph.nodes), gain)
            space.budget.work += _STEP_WORK(space.graph.nodes)
            space.budget.tick()
            yield

    def _counted(
        self, solving: Generator[None, None, Attempt]
    ) -> Generator[None, None, tuple[Attempt, float]]:
        """Runs a solve and counts its work, without that of the subsolvers between its turns."""
        lanes, work = self._space.lanes, 0.0
        while True:
            began = lanes.all_work
            try:
                next(solving)
            except StopIteration as end:
                return end.value, work + lanes.all_work - began
            work += lanes.all_work - began
            yield
