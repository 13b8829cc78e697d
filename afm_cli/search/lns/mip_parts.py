"""Large neighbourhood search in which HiGHS solves each part, in a process of its own."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import LargeNeighbourhoodSearch
from afm_cli.search.lns.neighbourhoods import decisions
from afm_cli.search.lns.solvers.by_mip import MipSolver
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.rounding import Rounding
from afm_cli.support.arrays import Floats


class MipPartSearch(Subsolver):
    def __init__(
        self, space: Space, master: Callable[[], Master], parameters: MipParameters
    ) -> None:
        self._space, self._master, self._parameters = space, master, parameters

    def steps(self) -> Steps:
        space, parameters = self._space, self._parameters
        with closing(Client(space)) as client:
            master = self._master()
            if (relaxed := master.relaxed_minimum(client)) is not None:
                yield from Rounding(space, master, client, parameters).steps(relaxed)
            solver = MipSolver(space, master, client, parameters)
            at_the_best = Trajectory(space, heat=0, patience=math.inf)
            neighbourhoods = self._neighbourhoods(master, relaxed)
            yield from LargeNeighbourhoodSearch(space, neighbourhoods, solver, at_the_best).steps()

    def _neighbourhoods(self, master: Master, relaxed: Floats | None) -> list[decisions.Decisions]:
        """A neighbourhood for each stance, or else each distance, as those need their own sizes."""
        distances = decisions.distances_for(self._space)
        if relaxed is not None:
            distances.insert(0, partial(decisions.by_agreement, relaxed))
        groups = [distances] if len(master.stances) > 1 else [[each] for each in distances]
        return [
            decisions.Decisions(self._space, group, stance, self._parameters)
            for stance in master.stances
            for group in groups
        ]
