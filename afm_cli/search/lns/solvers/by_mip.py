"""Hands a restriction to the master problem."""

from collections.abc import Generator

from afm_cli.search.core.space import Space
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master, Question
from afm_cli.search.mip.parameters import MipParameters


class MipSolver(RestrictedSolver):
    def __init__(
        self, space: Space, master: Master, client: Client, parameters: MipParameters
    ) -> None:
        self._space, self._master, self._client = space, master, client
        self._parameters = parameters

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        master = self._master
        if trajectory.steps == 1:
            master.cuts.add_at(restriction.hint)
        question, parameters = Question(*restriction), self._parameters
        work = max(parameters.part_work, parameters.least_checks * self._space.run.check_work)
        proposal = yield from master.propose(self._client, question, parameters.patience * work)

        return Attempt(proposal.found, proposal.is_exhausted, proposal.work / work)
