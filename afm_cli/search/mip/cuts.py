"""The cuts of an outer approximation (Duran and Grossmann): linearisations at the latest points.

A row that is no sum of curves gets them if it looks convex at random points. A wrong guess can
hide a good point from the MIP, but no proof rests on that.
"""

from collections import deque
from functools import reduce

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.assembly import Box
from afm_cli.relaxation.matrix import RowList, Rows
from afm_cli.search.continuous.program import Derivatives
from afm_cli.search.core.space import Space
from afm_cli.search.mip.formulation import Formulation
from afm_cli.support.arrays import Floats, Ints

_SAMPLES, _OPEN_REACH = 10, 100
_CONVEX = 1e-7  # a row may be this share below a linearisation
_MOST_POINTS, _MOST_ENTRIES = 60, 40_000
_GRID_ROWS, _FINEST_GRID = 300, 16
_DIGITS = 3  # points that agree so far give a curve the same tangent
_STEEPEST = 1e7
_NO_ROWS = RowList().finished()


class Cuts:
    def __init__(
        self, space: Space, formulation: Formulation, derivatives: Derivatives | None, box: Box
    ) -> None:
        self._space, self._formulation, self._derivatives = space, formulation, derivatives
        self._pool: deque[tuple[Rows, Floats]] = deque(maxlen=_MOST_POINTS)
        self._grid = _NO_ROWS
        self._nodes = self._signs = np.empty(0, dtype=int)
        if derivatives and not formulation.is_exact:
            self._find_convex_rows(derivatives.graph, box)
        self._add_grid(box)

    def rows(self) -> Rows:
        return reduce(Rows.plus, (rows for rows, _ in self._pool), self._grid)

    def _add_grid(self, box: Box) -> None:
        """Gives the curves many tangents from the start, where they are few."""
        is_curve = (self._formulation.curvature != 0) & ~self._formulation.is_nonconvex
        count = min(_GRID_ROWS // max(int(is_curve.sum()), 1), _FINEST_GRID)
        for share in (np.arange(count) + 0.5) / max(count, 1):
            values = box[0] + share * (box[1] - box[0])
            self._grid = self._grid.plus(self._formulation.tangents(values, is_curve))

    def add_at(self, point: Floats) -> None:
        formulation, items = self._formulation, self._formulation.lifting.items
        if formulation.is_exact:
            return
        values = self._space.scorer.measure(point)
        fraction, exponent = np.frexp(np.where(items.y < 0, 0, values[items.y]) + values[items.x])
        contacts = np.ldexp(fraction.round(_DIGITS), exponent)
        is_new = formulation.curvature != 0
        for _, known in self._pool:
            is_new &= contacts != known
        rows = formulation.tangents(values, is_new).plus(self._gradient_cuts(point))
        self._pool.append((rows, np.where(is_new, contacts, np.nan)))
        while (
            len(self._pool) > 2 and sum(len(rows.value) for rows, _ in self._pool) > _MOST_ENTRIES
        ):
            self._pool.popleft()

    def _linearised(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's value; its linearisation's at 0; and the slopes."""
        assert self._derivatives
        gradients = self._derivatives.gradients
        values = self._derivatives.scorer.measure(point)[self._nodes]
        gradients.compute()
        slopes = gradients.value[self._entry]
        return values, values - self._along(slopes, point), slopes

    def _along(self, slopes: Floats, point: Floats) -> Floats:
        return np.bincount(self._row, slopes * point[self._column], len(self._nodes)).astype(float)

    def _choose(self, nodes: Ints, signs: Ints) -> None:
        assert self._derivatives
        self._nodes, self._signs = nodes, signs
        self._row, self._entry = self._derivatives.gradients.entries_of(nodes)
        self._column = self._derivatives.gradients.variable[self._entry]

    def _find_convex_rows(self, graph: Graph, box: Box) -> None:
        lifting, n = self._formulation.lifting, graph.variables
        is_hard = np.zeros(lifting.columns + 1, dtype=bool)
        is_hard[lifting.items.z[self._formulation.is_nonconvex]] = True
        is_hard[graph.owner[lifting.pair_terms[is_hard[lifting.pair_columns]]]] = True
        is_hard[self._space.flat.restated] = True
        is_hard = graph.above(np.append(is_hard[: graph.nodes], False))[:-1]
        wants_low = is_hard & ((graph.rhs < np.inf) | (np.arange(graph.nodes) == graph.cost))
        low, high = np.flatnonzero(wants_low), np.flatnonzero(is_hard & (graph.lhs > -np.inf))
        self._choose(np.append(low, high), np.repeat([1, -1], [len(low), len(high)]))

        lower = np.where(np.isinf(box[0]), np.minimum(box[1], 0) - _OPEN_REACH, box[0])[:n]
        upper = np.where(np.isinf(box[1][:n]), np.maximum(lower, 0) + _OPEN_REACH, box[1][:n])
        points = self._space.rng.uniform(lower, upper, (_SAMPLES, n))
        samples = list(map(self._linearised, points))
        is_convex = np.ones(len(self._nodes), dtype=bool)
        for point, (values, _, _) in zip(points, samples):
            for _, offsets, slopes in samples:
                above = self._signs * (values - offsets - self._along(slopes, point))
                is_convex &= ~(above < -_CONVEX * (np.abs(values) + np.abs(offsets) + 1))
        self._formulation.leave_out_all_but_under(self._nodes[~is_convex])
        self._choose(self._nodes[is_convex], self._signs[is_convex])

    def _gradient_cuts(self, point: Floats) -> Rows:
        """sign·(the node - slopes·x) >= sign·offset"""
        if not len(self._nodes):
            return _NO_ROWS
        _, offsets, slopes = self._linearised(point)
        row = np.append(self._row, np.arange(len(self._nodes)))
        order = row.argsort(kind="stable")
        weights = np.append(-slopes, np.ones(len(self._nodes))) * self._signs[row]
        columns, lhs = np.append(self._column, self._nodes), self._signs * offsets
        rows = Rows(
            np.bincount(row), columns[order], weights[order], lhs, np.full(len(lhs), np.inf)
        )
        return rows.only(np.isfinite(lhs) & (np.bincount(row, np.abs(weights)) < _STEEPEST))
