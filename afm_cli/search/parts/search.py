"""Hands the tables to HiGHS. Its points are checked, and its bound is only an estimate."""

import math
from collections.abc import Generator
from contextlib import closing

import numpy as np

from afm_cli.search.chance.sampling import new_seed
from afm_cli.search.core.options import gap
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Steps, Subsolver
from afm_cli.search.mip.client import Client
from afm_cli.search.parts import logarithms
from afm_cli.search.parts.decomposition import Decomposition
from afm_cli.search.parts.dependence import TooLarge
from afm_cli.search.parts.formulation import Formulation
from afm_cli.search.parts.lagrangian import Lagrangian
from afm_cli.search.parts.tables import COST, Table, Tabulator

_WORK_OF_A_TERM = 3
_WEIGHT_OF_HEURISTICS = 2
_OPTIONS = {"presolve": "off"}  # which would take longer over the long rows than the search does
_FIRST_CORE, _CORE_GROWTH = 1000, 4  # combinations, beyond one for each table
_MOST_COLUMNS = 40_000
_MOST_PRICES = 200
_TRIAL, _WIDE_GAP = 1_000_000, 0.2


class TableSearch(Subsolver):
    def __init__(self, space: Space) -> None:
        self._space = space

    def steps(self) -> Steps:
        space = self._space
        space.budget.work += _WORK_OF_A_TERM * len(space.graph.arg)
        try:
            parts = Decomposition(space.graph, space.lower, space.upper)
            tables = yield from Tabulator(space, parts).tables()
        except TooLarge:
            return
        self._cost, self._sides = parts.shared[COST], list(map(logarithms.sides, parts.shared))
        self._round_the_cost = parts.round_the_cost
        self._sides[COST] = -math.inf, 0  # which says only that it is wanted low
        is_large = sum(len(table.values) - 1 for table in tables) > _FIRST_CORE
        can_be_priced = len(self._sides) <= _MOST_PRICES and all(t.link is None for t in tables)
        with closing(Client(space)) as client:
            if is_large and can_be_priced:
                yield from self._search_cores(client, tables)
            else:
                yield from self._search(client, tables, math.inf)

    def _search_cores(self, client: Client, tables: list[Table]) -> Steps:
        """Searches ever more of the combinations with the least regret, till no other can gain."""
        bound, regrets = yield from Lagrangian(tables, self._sides, self._space.budget).solve()
        self._pass_on(bound)
        ranked, size = np.append(np.sort(np.concatenate(regrets)), math.inf), _FIRST_CORE
        while size < _MOST_COLUMNS:
            first_left_out = ranked[min(len(tables) + size, len(ranked) - 1)]
            core = [table.kept(own < first_left_out) for table, own in zip(tables, regrets)]
            beyond = bound + first_left_out
            if all(len(table.values) for table in core):
                least = yield from self._search(client, core, beyond)
                if least <= beyond:  # which it also is after a search that was given up
                    return
            size *= _CORE_GROWTH

    def _search(
        self, client: Client, tables: list[Table], beyond: float
    ) -> Generator[None, None, float]:
        """Gives HiGHS's bound. `beyond` is the least cost with a combination that is left out."""
        space, formulation, turn_at = self._space, Formulation(tables, self._sides), 0.0
        if len(formulation.program.cost) > _MOST_COLUMNS:
            return -math.inf
        options = _OPTIONS | {"random_seed": new_seed(space.rng)}
        for solution in client.search(formulation.program, options, _WEIGHT_OF_HEURISTICS):
            if solution is not None:
                space.run.offer(space.scorer.scored(formulation.point(solution, space.start)))
            self._pass_on(min(formulation.cost_of_the_tables(client.bound), beyond))
            client.wants_stop = client.work > _TRIAL and self._is_far_from_closing
            if client.work > turn_at + TURN or space.lanes.handed_out:
                turn_at = client.work
                yield
        space.run.check_pending()
        least = formulation.cost_of_the_tables(client.bound)
        self._pass_on(min(least, beyond))
        return least

    @property
    def _is_far_from_closing(self) -> bool:
        """Tables whose relaxation is weak leave HiGHS a search that others do better."""
        run = self._space.run
        if run.best.violation or run.grounds.estimate is None:
            return True
        return gap(run.best.cost, run.grounds.estimate) > _WIDE_GAP

    def _pass_on(self, bound: float) -> None:
        if math.isfinite(bound):
            inner = logarithms.value_at(self._cost, bound)
            self._space.bound.estimate(self._round_the_cost.value_at(inner))
