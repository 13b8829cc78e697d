"""The continuous subproblem: the best reals for one choice of the discrete variables.

HiGHS solves it if the reals enter linearly, and otherwise a local solver does.
"""

import math
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.compiler.builder import owners
from afm_cli.compiler.flatten import Flat
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import above, is_row
from afm_cli.evaluation.state import State
from afm_cli.late import import_late
from afm_cli.operators.opcodes import LINEAR
from afm_cli.propagation.domains import Domains
from afm_cli.search.space import Space

if TYPE_CHECKING:
    from afm_cli.relaxation.linear import Relaxation
    from afm_cli.search.continuous.local import LocalSolver

_MOST_LOCAL = 1_000_000  # rows times variables, beyond which the walk alone moves the reals
_PINNED = 1e-8  # a range this narrow is one value


def _tightened(flat: Flat, share: float) -> Graph:
    """The graph with this share of the tolerance taken out of every row that has it."""
    graph, cut = copy(flat.graph), share * flat.tolerance
    is_real = graph.is_whole == 0
    floor = graph.floor + cut * (is_real & (graph.floor != 0))
    ceiling = graph.ceiling - cut * (is_real & (graph.ceiling != 0))
    is_equality, middle = ceiling - floor < 1e-3 * flat.tolerance, (floor + ceiling) / 2
    graph.floor = np.where(is_equality, middle, floor)
    graph.ceiling = np.where(is_equality, middle, ceiling)
    graph.constant = graph.constant.copy()
    graph.constant[flat.tolerant_parts] += cut
    return graph


class Subproblem:
    def __init__(self, space: Space, unused: float) -> None:
        """`unused` is the share of the tolerance that it leaves for rounding."""
        self._space, self._graph = space, _tightened(space.flat, unused)
        self._rows, self._owner = np.flatnonzero(is_row(space.graph)), owners(space.graph)
        self.can_solve_locally = (len(self._rows) + space.n) * space.n <= _MOST_LOCAL
        self._meter = State(self._graph, space.links)
        self._domains = self.domains()

    @cached_property
    def _local(self) -> "LocalSolver":
        solver = import_late("afm_cli.search.continuous.local").LocalSolver
        return solver(self._space, self._meter, self._rows)

    @cached_property
    def _linear(self) -> "Relaxation":
        return import_late("afm_cli.relaxation.linear").Relaxation(self._graph, ())

    def domains(self) -> Domains | None:
        """None if the rows cannot hold without the tolerance."""
        graph, rows, domains = self._graph, self._rows, Domains(self._graph)
        floor, ceiling = graph.floor[rows], graph.ceiling[rows]
        room = 1e-12 * (1 + np.abs(np.where(np.isfinite(floor), floor, ceiling)))
        ends = zip(rows.tolist(), (floor - room).tolist(), (ceiling + room).tolist())
        holds = domains.enclose() and all(domains.narrow(*each) for each in ends)
        if not (holds and domains.propagate()):
            return None
        domains.note_sizes()
        return domains

    def violation(self, values: Floats) -> float:
        self._space.measure(values, self._meter)
        return math.inf if self._meter.undefined else self._meter.penalty()

    def solve(self, values: Floats) -> Floats | None:
        """From these reals and for these discrete values. None if propagation rules those out."""
        space, domains = self._space, self._domains
        if domains is None:
            return None
        low, high = (np.where(space.is_real, end, values) for end in (-np.inf, np.inf))
        outer, began = domains.mark(), domains.work
        try:
            if not domains.enter(low, high, math.inf):
                return None
            if space.is_linear_in_reals:
                return self._linearly(values, domains)
            return self.locally(values, domains) if self.can_solve_locally else values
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

    def locally(self, start: Floats, domains: Domains) -> Floats:
        """Over all the variables that the domains leave open, whole ones as if they were real."""
        graph, rows, n = self._graph, self._rows, self._space.n
        least, most = np.array(domains.least), np.array(domains.most)
        is_open = np.append(
            most - least > _PINNED * (1 + 0.01 * np.abs(least).clip(max=1e9)), False
        )
        # A row can go if the variables' bounds see to it: they keep it clear, or it has only one.
        is_open[n:] = False
        is_open = above(graph, is_open)
        opens = is_open[graph.arg] * 1.0 + is_open[graph.partner]
        count = np.bincount(self._owner, opens, graph.nodes)[rows]
        is_plain = (graph.level[rows] <= 1) & np.isin(graph.op[rows], LINEAR)
        is_needed = np.where(is_plain, count > 1, count > 0)
        floor, ceiling = graph.floor[rows], graph.ceiling[rows]
        floor[~is_needed | (is_plain & (least[rows] > floor + _PINNED))] = -np.inf
        ceiling[~is_needed | (is_plain & (most[rows] < ceiling - _PINNED))] = np.inf
        pins = np.where((least <= 0) & (most >= 0), 0, (least + most) / 2)
        least, most = (np.where(is_open[:-1], end, pins)[:n] for end in (least, most))
        self._space.run.work += 150
        return self._local.solve(start, least, most, floor, ceiling)
