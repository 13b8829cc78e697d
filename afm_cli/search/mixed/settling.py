"""Given the discrete variables, finds the reals: by HiGHS if they enter linearly, else locally."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.links import is_row
from afm_cli.operators.numbers import to_float
from afm_cli.reasoning.domains import Domains
from afm_cli.search.run import Scored
from afm_cli.search.space import Space

if TYPE_CHECKING:
    from afm_cli.reasoning.linear import Relaxation
    from afm_cli.search.mixed.local import LocalSolver

_MOST_LOCAL = 4_000_000  # rows times variables, beyond which the walk alone moves the reals
_STRETCH = 0.999  # of the tolerance, which is used only where a proof needs it


class Settler:
    def __init__(self, space: Space) -> None:
        self._space, graph = space, space.graph
        self._domains = space.domains()
        self._rows = np.flatnonzero(is_row(graph))
        self._floor, self._ceiling = graph.floor[self._rows], graph.ceiling[self._rows]
        self._tolerance = max(space.flat.tolerance, 1e-10) * (graph.is_whole[self._rows] == 0)
        self.can_solve_locally = (len(self._rows) + space.n) * space.n <= _MOST_LOCAL

    @cached_property
    def _local(self) -> "LocalSolver":
        from afm_cli.search.mixed.local import LocalSolver

        return LocalSolver(self._space, self._rows)

    @cached_property
    def _linear(self) -> "Relaxation":
        from afm_cli.reasoning.linear import Relaxation

        return Relaxation(self._space.graph, ())

    def settle(self, values: Floats, stretches: bool = False) -> Scored:
        """The best that it finds with these discrete values, which the run then hears of."""
        space, domains = self._space, self._domains
        ends = (np.where(space.is_real, end, values) for end in (-np.inf, np.inf))
        outer, began = domains.mark(), domains.work
        try:
            if not domains.enter(*ends, math.inf):
                return Scored(math.inf, math.inf, space.point(values))
            found = self._scored(self._solved(values, 1))
            if stretches and not found.violation:
                stretched = self._scored(self._solved(space.values(found.point), 1 - _STRETCH))
                self._offer(found)
                found = min(found, stretched, key=lambda each: each[:2])
            self._offer(found)
            return found
        finally:
            domains.undo(outer)
            space.run.work += 60 + (domains.work - began) / 1000

    def _solved(self, start: Floats, inward: float) -> Floats:
        if not self._space.is_linear_in_reals:
            return self.locally(start, self._domains, inward) if self.can_solve_locally else start
        least, most = np.array(self._domains.least), np.array(self._domains.most)
        floor, ceiling = self._limits(inward)
        rows = self._rows
        least[rows], most[rows] = (
            floor.clip(least[rows], most[rows]),
            ceiling.clip(least[rows], most[rows]),
        )
        point = self._linear.solve(least, most).point
        self._space.run.count(1, self._linear.work)
        self._linear.work = 0
        return start if point is None else point[: self._space.n]

    def _limits(self, inward: float) -> tuple[Floats, Floats]:
        """The rows' limits, without this share of the tolerance."""
        floor, ceiling = (
            self._floor + inward * self._tolerance,
            self._ceiling - inward * self._tolerance,
        )
        is_equality, middle = (
            ceiling - floor < 1e-3 * self._tolerance,
            (self._floor + self._ceiling) / 2,
        )
        return np.where(is_equality, middle, floor), np.where(is_equality, middle, ceiling)

    def locally(self, start: Floats, domains: Domains, inward: float = 1) -> Floats:
        """Over all the variables that the domains leave open, whole ones as if they were real."""
        space, n = self._space, self._space.n
        least, most = np.array(domains.least), np.array(domains.most)
        is_pinned = most - least <= 10 * inward * space.flat.tolerance
        pins = np.where((least <= 0) & (most >= 0), 0, (least + most) / 2)
        least, most = (np.where(is_pinned, pins, end) for end in (least, most))
        is_live = ~is_pinned[self._rows] | (self._ceiling - self._floor < 1e3 * self._tolerance)
        return self._local.solve(start, least[:n], most[:n], *self._limits(inward), is_live)

    def _scored(self, values: Floats) -> Scored:
        """With as few digits as serve."""
        space = self._space
        found = space.scored(values)
        if not found.violation and found.cost < space.run.ranking.cutoff:
            short = np.array([float(f"{round(value, 9):.10g}") for value in values.tolist()])
            rounded = space.scored(np.where(space.is_real, short, values))
            if not rounded.violation and rounded.cost <= found.cost + 1e-8 * max(
                1, abs(found.cost)
            ):
                return rounded
        return found

    def _offer(self, found: Scored) -> None:
        run = self._space.run
        cutoff = to_float(run.ranking.cutoff)
        if found.violation:
            run.notice(found)
        elif cutoff == math.inf or found.cost < cutoff - 1e-8 * max(1e-3, abs(cutoff)):
            run.submit(found.point)
