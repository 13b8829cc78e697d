"""Hands the tables to HiGHS. Its points are checked, and its bound is only an estimate."""

import math
from contextlib import closing

from afm_cli.search.chance.sampling import new_seed
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Steps, Subsolver
from afm_cli.search.mip.client import Client
from afm_cli.search.parts.decomposition import Decomposition, TooLarge
from afm_cli.search.parts.formulation import Formulation
from afm_cli.search.parts.tables import tables_of

_WORK_OF_A_NODE = 3
_WEIGHT_OF_HEURISTICS = 2
_OPTIONS = {"presolve": "off"}  # which would take longer over the long rows than the search does


class TableSearch(Subsolver):
    def __init__(self, space: Space) -> None:
        self._space = space

    def steps(self) -> Steps:
        space = self._space
        space.budget.work += _WORK_OF_A_NODE * space.graph.nodes
        try:
            parts = Decomposition(space.graph, space.lower, space.upper)
            tables = yield from tables_of(space, parts, [parts.cost, *parts.rows.values()])
            formulation = Formulation(space.graph, parts, tables)
        except TooLarge:
            return
        with closing(Client(space)) as client:
            yield from self._search(client, formulation)

    def _search(self, client: Client, formulation: Formulation) -> Steps:
        space, turn_at = self._space, 0.0
        options = _OPTIONS | {"random_seed": new_seed(space.rng)}
        for binaries in client.search(formulation.program, options, _WEIGHT_OF_HEURISTICS):
            if binaries is not None:
                space.run.offer(space.scorer.scored(formulation.point(binaries, space.start)))
            self._pass_on(client.bound, formulation)
            if client.work > turn_at + TURN or space.lanes.handed_out:
                turn_at = client.work
                yield
        space.run.check_pending()
        self._pass_on(client.bound, formulation)

    def _pass_on(self, bound: float, formulation: Formulation) -> None:
        if math.isfinite(bound):
            self._space.bound.estimate(formulation.flat_cost(bound))
