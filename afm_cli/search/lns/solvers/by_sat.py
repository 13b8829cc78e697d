"""Hands a restriction to CP-SAT, which looks for a point in it that is no worse."""

from collections.abc import Generator

from afm_cli.operators.reals import just_above
from afm_cli.search.core.space import Space
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.search.sat.client import Finish, Round, SatClient
from afm_cli.search.sat.parameters import SatParameters


class SatSolver(RestrictedSolver):
    def __init__(self, space: Space, client: SatClient, parameters: SatParameters) -> None:
        self._space, self._client, self._parameters = space, client, parameters

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        space, translation, own = self._space, self._client.translation, self._parameters
        space.run.check_pending()
        least, _ = translation.cost_reach
        most = translation.total_at_most(just_above(space.run.ranking.cutoff))
        hint = translation.values_at(space.flat.point(restriction.hint))
        fixed = [node for node in restriction.fixings.nodes.tolist() if node < space.n]
        totals = least, max(most, least)
        round_ = Round(own.part_strategy, own.patience * own.part_work, totals, hint, fixed)
        end = yield from self._client.run(round_)
        return Attempt(end.found, end.finish != Finish.OPEN, end.work / own.part_work)
