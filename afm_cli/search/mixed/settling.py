"""Given the discrete variables, finds the reals: by HiGHS if they enter linearly, else locally.

It aims at the constraints as written. The tolerance is left for rounding, unless a proof needs it.
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.builder import owners
from afm_cli.evaluation.links import above, is_row
from afm_cli.operators.floats import SUM
from afm_cli.operators.numbers import to_float
from afm_cli.reasoning.domains import Domains
from afm_cli.search.run import Scored
from afm_cli.search.space import Space

if TYPE_CHECKING:
    from afm_cli.reasoning.linear import Relaxation
    from afm_cli.search.mixed.local import LocalSolver

_MOST_LOCAL = 1_000_000  # rows times variables, beyond which the walk alone moves the reals
_AS_WRITTEN, _STRETCHED = 1.0, 0.005  # the share of the tolerance that is not used
_PINNED = 1e-8  # a range this narrow is one value


class Settler:
    def __init__(self, space: Space) -> None:
        self._space, graph = space, space.graph
        self._rows, self._owner = np.flatnonzero(is_row(graph)), owners(graph)
        self._domains = {unused: self.domains(unused) for unused in (_AS_WRITTEN, _STRETCHED)}
        self.can_solve_locally = (len(self._rows) + space.n) * space.n <= _MOST_LOCAL

    @cached_property
    def _local(self) -> "LocalSolver":
        from afm_cli.search.mixed.local import LocalSolver

        return LocalSolver(self._space, self._rows)

    @cached_property
    def _linear(self) -> "Relaxation":
        from afm_cli.reasoning.linear import Relaxation

        return Relaxation(self._space.graph, ())

    def domains(self, unused: float = _AS_WRITTEN) -> Domains:
        domains, (floor, ceiling) = self._space.domains(), self._limits(unused)
        room = 1e-12 * (1 + np.abs(np.where(np.isfinite(floor), floor, ceiling)))
        ends = zip(self._rows.tolist(), (floor - room).tolist(), (ceiling + room).tolist())
        holds = all(domains.narrow(*each) for each in ends) and domains.propagate()
        return domains if holds else self._space.domains()

    def _limits(self, unused: float) -> tuple[Floats, Floats]:
        graph, rows = self._space.graph, self._rows
        tolerance = max(self._space.flat.tolerance, 1e-10) * (graph.is_whole[rows] == 0)
        floor, ceiling = (
            graph.floor[rows] + unused * tolerance,
            graph.ceiling[rows] - unused * tolerance,
        )
        is_equality, middle = ceiling - floor < 1e-3 * tolerance, (floor + ceiling) / 2
        return np.where(is_equality, middle, floor), np.where(is_equality, middle, ceiling)

    def settle(self, values: Floats) -> Scored:
        """The best that it finds with these discrete values, which the run then hears of."""
        run, found = self._space.run, self._found(values, _AS_WRITTEN)
        if found.violation == math.inf or (found.violation and self._space.is_linear_in_reals):
            found = self.stretched(values)
        given = self._space.scored(values)  # at a kink, a walk does better than the local solver
        if not given.violation and (
            found.violation or given.cost < found.cost - self._worth(values, given)
        ):
            found = given
        rival = run.ranking.rival_of(tuple(found.point))
        cutoff = to_float(rival.cost if rival else run.ranking.cutoff)
        if found.violation:
            run.notice(found)
        elif cutoff == math.inf or found.cost < cutoff - 1e-8 * max(1e-3, abs(cutoff)):
            run.submit(found.point)
        return found

    def _worth(self, values: Floats, given: Scored) -> float:
        """A point that leans on the tolerance has to be clearly better."""
        rows, (floor, ceiling) = self._space.measure(values)[self._rows], self._limits(0.9)
        return 0 if (rows == rows.clip(floor, ceiling)).all() else 1e-3 * max(1, abs(given.cost))

    def stretched(self, values: Floats) -> Scored:
        return self._found(values, _STRETCHED)

    def _found(self, values: Floats, unused: float) -> Scored:
        space, domains = self._space, self._domains[unused]
        low, high = (np.where(space.is_real, end, values) for end in (-np.inf, np.inf))
        outer, began = domains.mark(), domains.work
        try:
            if not domains.enter(low, high, math.inf):
                return Scored(math.inf, math.inf, space.point(values))
            if space.is_linear_in_reals:
                values = self._linearly(values, domains)
            elif self.can_solve_locally:
                values = self.locally(values, domains, unused)
            return self._shortened(values)
        finally:
            domains.undo(outer)
            space.run.work += 60 + (domains.work - began) / 1000

    def _linearly(self, start: Floats, domains: Domains) -> Floats:
        for _ in range(1000):
            answer = self._linear.solve(np.asarray(domains.least), np.asarray(domains.most))
            self._space.run.count(1, self._linear.work)
            self._linear.work = 0
            if answer.is_final:
                break
            self._space.run.tick()
        return start if answer.point is None else answer.point[: self._space.n]

    def locally(self, start: Floats, domains: Domains, unused: float = _AS_WRITTEN) -> Floats:
        """Over all the variables that the domains leave open, whole ones as if they were real."""
        graph, rows, n = self._space.graph, self._rows, self._space.n
        least, most = np.array(domains.least), np.array(domains.most)
        is_open = np.append(
            most - least > _PINNED * (1 + 0.01 * np.abs(least).clip(max=1e9)), False
        )
        # A row can go if the variables' bounds see to it: they keep it clear, or it has only one.
        is_open[n:] = False
        is_open = above(graph, is_open)
        opens = is_open[graph.arg] * 1.0 + is_open[graph.partner]
        count = np.bincount(self._owner, opens, graph.nodes)[rows]
        is_plain = (graph.level[rows] <= 1) & (graph.op[rows] <= SUM)
        is_needed = np.where(is_plain, count > 1, count > 0)
        floor, ceiling = self._limits(unused)
        floor[~is_needed | (is_plain & (least[rows] > floor + _PINNED))] = -np.inf
        ceiling[~is_needed | (is_plain & (most[rows] < ceiling - _PINNED))] = np.inf
        pins = np.where((least <= 0) & (most >= 0), 0, (least + most) / 2)
        least, most = (np.where(is_open[:-1], end, pins)[:n] for end in (least, most))
        self._space.run.work += 150
        return self._local.solve(start, least, most, floor, ceiling)

    def _shortened(self, values: Floats) -> Scored:
        """With as few digits as serve."""
        space = self._space
        found = space.scored(values)
        if not found.violation and found.cost < space.run.ranking.cutoff:
            short = np.array([float(f"{round(value, 9):.10g}") for value in values.tolist()])
            rounded = space.scored(np.where(space.is_real, short + 0.0, values))
            if not rounded.violation and rounded.cost <= found.cost + 1e-8 * max(
                1, abs(found.cost)
            ):
                return rounded
        return found
