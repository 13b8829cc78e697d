"""Large neighbourhood search in which CP-SAT solves each part, in a process of its own."""

import math
from collections.abc import Callable
from contextlib import closing, suppress

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import LargeNeighbourhoodSearch
from afm_cli.search.lns.neighbourhoods import decisions
from afm_cli.search.lns.solvers.by_sat import SatSolver
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.stance import Stance
from afm_cli.search.sat.client import SatClient
from afm_cli.search.sat.parameters import SatParameters
from afm_cli.search.sat.program import Untranslatable


class SatPartSearch(Subsolver):
    def __init__(
        self,
        space: Space,
        connect: Callable[[], SatClient],
        parameters: SatParameters,
        sizes: MipParameters,
    ) -> None:
        self._space, self._connect = space, connect
        self._parameters, self._sizes = parameters, sizes

    def steps(self) -> Steps:
        space = self._space
        with suppress(Untranslatable), closing(self._connect()) as client:
            neighbourhoods = [
                decisions.Decisions(space, [distance], Stance.ENVELOPE, self._sizes)
                for distance in decisions.distances_for(space)
            ]
            solver = SatSolver(space, client, self._parameters)
            at_the_best = Trajectory(space, heat=0, patience=math.inf)
            yield from LargeNeighbourhoodSearch(space, neighbourhoods, solver, at_the_best).steps()
