"""Large neighbourhood search in which HiGHS solves each part, in a process of its own."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial

from afm_cli.search.lns.loop import LargeNeighbourhoodSearch
from afm_cli.search.lns.neighbourhoods import decisions
from afm_cli.search.lns.solvers.by_mip import MipSolver
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.rounding import Rounding
from afm_cli.search.outside.process import ServerGone
from afm_cli.search.space import Space
from afm_cli.search.subsolver import Steps, Subsolver
from afm_cli.search.trajectory import Trajectory


class MipPartSearch(Subsolver):
    def __init__(
        self, space: Space, master: Callable[[], Master], parameters: MipParameters
    ) -> None:
        self._space, self._master, self._parameters = space, master, parameters

    def steps(self) -> Steps:
        space, parameters = self._space, self._parameters
        with suppress(ServerGone), closing(Client(space.run)) as client:
            master = self._master()
            yield from Rounding(space, master, client, parameters).steps()
            solver = MipSolver(space, master, client, parameters)
            at_the_best = Trajectory(space, heat=0, patience=math.inf)
            neighbourhoods = self._neighbourhoods(master)
            yield from LargeNeighbourhoodSearch(space, neighbourhoods, solver, at_the_best).steps()

    def _neighbourhoods(self, master: Master) -> list[decisions.Decisions]:
        """Each adapts its size, which depends most on the stance, and then on the distance."""
        distances: list[decisions.Distance] = [
            decisions.at_random,
            decisions.through_rows,
            decisions.along_arrays,
        ]
        if master.relaxed is not None:
            distances.insert(0, partial(decisions.by_agreement, master.relaxed))
        if self._space.links.indicators.counts.any():
            distances.append(decisions.by_kind)
        groups = [distances] if len(master.stances) > 1 else [[each] for each in distances]
        return [
            decisions.Decisions(self._space, group, stance, self._parameters)
            for stance in master.stances
            for group in groups
        ]
