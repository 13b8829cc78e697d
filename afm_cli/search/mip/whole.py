"""The MIP search on the whole model: once if that is linear, or else as an outer approximation."""

import math
from collections.abc import Callable
from contextlib import closing
from itertools import cycle

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master, Proposal, Question
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats


class OuterApproximation(Subsolver):
    def __init__(
        self, space: Space, master: Callable[[], Master], parameters: MipParameters
    ) -> None:
        self._space, self._master, self._parameters = space, master, parameters

    def steps(self) -> Steps:
        with closing(Client(self._space)) as client:
            master = self._master()
            if master.formulation.is_exact:
                whole = Question(Fixings(), self._space.start, is_final=True)
                yield from master.propose(client, whole, math.inf)
            else:
                yield from self._rounds(master, client)

    def _rounds(self, master: Master, client: Client) -> Steps:
        """Refines an approximation. Without a solution, every other round is a feasibility pump."""
        space, parameters = self._space, self._parameters
        relaxed, stances = master.relaxed_minimum(client), master.stances
        hint = space.start if relaxed is None else relaxed
        is_convex = len(stances) == 1
        work = parameters.long_work if is_convex else parameters.short_work
        idle_rounds = 0
        for stance in cycle(stances):
            yield
            best = space.run.best
            if not space.run.best.violation:
                hint = space.flat.values(space.run.best.point)
            proposal = yield from master.propose(client, Question(Fixings(), hint, stance), work)
            if proposal.is_exhausted and proposal.point is None and is_convex:
                return
            has_gained = best.violation or (proposal.found and proposal.found.beats(best))
            idle_rounds = 0 if has_gained else idle_rounds + 1
            if not is_convex and idle_rounds >= parameters.idle_rounds:
                return
            if proposal.work > work:
                work *= parameters.growth
            if space.run.best.violation and master.subproblem:
                hint = self._projected(master, proposal, hint)
                pump = Question(Fixings(), hint, is_pump=True)
                proposal = yield from master.propose(client, pump, parameters.short_work)
                hint = self._projected(master, proposal, hint) if space.run.best.violation else hint

    def _projected(self, master: Master, proposal: Proposal, hint: Floats) -> Floats:
        """The point nearest to the MIP's that meets the rows, with nothing whole."""
        assert master.subproblem
        if proposal.point is None:
            return hint
        aim = proposal.point[: self._space.n]
        master.cuts.add_at(nearest := master.subproblem.relaxed(aim, aim))
        return nearest
