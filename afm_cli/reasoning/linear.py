"""A linear relaxation of the flat graph, solved by HiGHS, whose bounds are then proved afresh.

Each node is a column, and so is each product of two variables in a sum. Sums are rows as they are.
For any multipliers y, the cost equals y·(rows) + (reduced costs)·(columns), and the least that this
can be in the box is a true bound. So HiGHS's tolerances can make a bound weak, but never false.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import highspy
import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.builder import distinct, owners
from afm_cli.evaluation.flat import Graph
from afm_cli.operators import floats
from afm_cli.reasoning.envelopes import PLANES, Envelopes

_ROUNDING = 2e-13  # of the terms' total size; it covers the sums here and the rounded weights
_HUGE = 1e13  # HiGHS is told that larger bounds are none
_ITERATION_CELLS = 1e7  # one call does no more, so that the clock and Ctrl-C are heeded


class Rows(NamedTuple):
    """A sparse matrix, row after row, each at least `low` and either equal to it or unbounded."""

    lengths: Ints
    column: Ints
    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def at_least(cls, columns: Ints, values: Floats, sides: Floats) -> "Rows":
        kept = values != 0
        return cls(
            kept.sum(axis=1), columns[kept], values[kept], sides.copy(), np.full(len(sides), np.inf)
        )

    def plus(self, other: "Rows") -> "Rows":
        return Rows(*map(np.concatenate, zip(self, other)))


class Answer(NamedTuple):
    bound: float  # proved; infinite if the box is empty
    estimate: float  # HiGHS's word for it
    point: Floats | None = None  # by column
    reduced: Floats | None = None  # how fast the bound rises as a column leaves its better end
    is_final: bool = True  # or else another call goes on from here


class Relaxation:
    def __init__(self, graph: Graph, restated: Collection[int]) -> None:
        """A node that is `restated` as squares needs no products."""
        self._graph, self.work = graph, 0.0
        owner, n = owners(graph), graph.nodes
        is_used = graph.is_optional == 0
        is_used[list(restated)] = False
        is_sum = is_used & (graph.op == floats.SUM)
        terms = np.flatnonzero(is_sum[owner])
        is_pair = graph.partner[terms] >= 0
        keys = (graph.partner * n + graph.arg)[terms]
        self._pairs = distinct(keys[is_pair])
        self.columns = n + len(self._pairs)
        column = np.where(is_pair, n + self._pairs.searchsorted(keys), graph.arg[terms])
        sums = np.flatnonzero(is_sum)
        order = np.concatenate([owner[terms], sums]).argsort(kind="stable")
        values = np.concatenate([graph.weight[terms], -np.ones(len(sums))])
        sides = -graph.constant[sums]
        self._fixed = Rows(
            np.diff(graph.first)[sums] + 1,
            np.concatenate([column, sums])[order],
            values[order],
            sides,
            sides,
        )
        self._fixed = self._fixed.plus(self._one_sided(is_used, owner))
        self._envelopes = self._make_envelopes(is_used)
        self.least, self.most = map(np.asarray, (self._envelopes.least, self._envelopes.most))
        self._cost = np.eye(1, self.columns, graph.cost)[0]
        self._highs: Any = highspy.Highs()
        iterations = int(
            np.clip(
                _ITERATION_CELLS / (len(self._fixed.value) + 12 * len(self._pairs) + 1), 100, 5000
            )
        )
        options = {"output_flag": False, "presolve": "off", "simplex_iteration_limit": iterations}
        for option in options.items():
            self._highs.setOptionValue(*option)
        self._rows, self._planes = self._fixed, b"?"  # as last given to HiGHS
        self._all = np.arange(self.columns, dtype=np.int32)

    def _one_sided(self, is_used: Any, owner: Ints) -> Rows:
        """A maximum is at least each argument, a minimum at most, and a rounding is near its own."""
        graph, parts = self._graph, []
        for op, sign, side in (
            (floats.MAX, 1, 0),
            (floats.MIN, -1, 0),
            (floats.FLOOR, -1, 0),
            (floats.FLOOR, 1, -1),
            (floats.CEIL, 1, 0),
            (floats.CEIL, -1, -1),
            (floats.INDEX, 1, 0),
            (floats.INDEX, -1, 0),
        ):
            terms = np.flatnonzero((is_used & (graph.op == op))[owner])
            parts.append(
                np.stack(
                    [
                        owner[terms],
                        graph.arg[terms],
                        *np.outer([sign, -sign, side], np.ones_like(terms)),
                    ],
                    axis=1,
                )
            )
        table = np.concatenate(parts)
        return Rows.at_least(table[:, :2], table[:, 2:4].astype(float), table[:, 4].astype(float))

    def _make_envelopes(self, is_used: Any) -> Envelopes:
        graph = self._graph
        nodes = np.flatnonzero(is_used & (graph.op >= floats.PRODUCT))
        first, last = graph.arg[graph.first[nodes]], graph.arg[graph.first[nodes + 1] - 1]
        x, y = np.divmod(self._pairs, graph.nodes)
        op = np.concatenate([graph.op[nodes], np.where(x == y, floats.WHOLE_POWER, floats.PRODUCT)])
        self.z = np.concatenate([nodes, np.arange(graph.nodes, self.columns)])
        self.x = np.concatenate([first, x])
        self.y = np.concatenate([np.where(first == last, -1, last), np.where(x == y, -1, y)])
        is_odd = (op < floats.WHOLE_POWER) & (self.y < 0)  # such as x/x
        op[is_odd] = floats.SIGN
        counts = np.select([op == floats.PRODUCT, op == floats.AT_MOST], [4, 2], PLANES)
        self._plane_columns = np.stack([self.z, self.x, self.y], axis=1).repeat(counts, axis=0)
        is_whole = np.append(graph.is_whole, np.zeros(len(x), dtype=int))
        self._is_binary = is_whole * np.append(
            (graph.low == 0) & (graph.high == 1), np.zeros(len(x), dtype=int)
        )
        return Envelopes(
            {
                "op": op,
                "z": self.z,
                "x": self.x,
                "y": self.y,
                "constant": np.concatenate([graph.constant[nodes], np.full(len(x), 2.0)]),
                "first_row": np.append(0, counts.cumsum()),
                "is_whole": is_whole,
                "is_binary": self._is_binary,
                "nodes": graph.nodes,
                "least": np.zeros(self.columns),
                "most": np.zeros(self.columns),
            }
        )

    def solve(self, least: Floats, most: Floats) -> Answer:
        """Within these bounds on the nodes."""
        self.least[: len(least)], self.most[: len(most)] = least, most
        self._envelopes.update()
        self._load()
        highs, status = self._highs, highspy.HighsModelStatus
        highs.run()
        size = len(self._rows.value) + self.columns
        self.work += (
            200 + size / 8 + highs.getInfoValue("simplex_iteration_count")[1] * (6 + size / 200)
        )
        if highs.getModelStatus() == status.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            is_empty = has_ray and any(
                self._proved(sign * ray, 0 * self._cost)[0] > 0 for sign in (1, -1)
            )
            return Answer(math.inf if is_empty else -math.inf, math.inf)
        if highs.getModelStatus() not in (status.kOptimal, status.kIterationLimit):
            return Answer(-math.inf, -math.inf)
        solution = highs.getSolution()
        point, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if len(point) < self.columns or len(duals) < len(self._rows.low):
            return Answer(-math.inf, -math.inf)
        bound, reduced = self._proved(duals, self._cost)
        is_final = highs.getModelStatus() == status.kOptimal
        estimate = point[self._graph.cost] if is_final else bound
        return Answer(bound, estimate, point.clip(self.least, self.most), reduced, is_final)

    def _load(self) -> None:
        highs, envelopes = self._highs, self._envelopes
        low = np.where(self.least > -_HUGE, np.minimum(self.least, _HUGE), -np.inf)
        high = np.where(self.most < _HUGE, np.maximum(self.most, -_HUGE), np.inf)
        values, sides = np.asarray(envelopes.coefficients), np.asarray(envelopes.sides)
        if (planes := values.tobytes() + sides.tobytes()) == self._planes:
            highs.changeColsBounds(self.columns, self._all, low, high)
            return
        basis, known = highs.getBasis(), len(self._rows.low)
        self._planes = planes
        self._rows = rows = Rows.at_least(self._plane_columns, values.reshape(-1, 3), sides).plus(
            self._fixed
        )
        first = (rows.lengths.cumsum() - rows.lengths).astype(np.int32)
        sizes = self.columns, len(rows.low), len(rows.value)
        by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
        matrix = first, rows.column.astype(np.int32), rows.value
        highs.passModel(
            *sizes,
            by_rows,
            minimise,
            0.0,
            self._cost,
            low,
            high,
            rows.low,
            rows.high,
            *matrix,
            0 * self._all,
        )
        if basis.valid and known <= len(rows.low):
            if known < len(rows.low):
                basis.row_status += [highspy.HighsBasisStatus.kBasic] * (len(rows.low) - known)
            highs.setBasis(basis)
        self._row_of = np.arange(len(rows.low)).repeat(rows.lengths)
        self.work += 300 + len(rows.value) / 2

    def _proved(self, duals: Floats, cost: Floats) -> tuple[float, Floats]:
        rows = self._rows
        duals = np.where(rows.high < np.inf, duals, np.maximum(duals, 0))
        pulls = duals[self._row_of] * rows.value
        reduced = cost - np.bincount(rows.column, pulls, self.columns)
        doubt = _ROUNDING * (cost + np.bincount(rows.column, np.abs(pulls), self.columns))
        low, high = reduced - doubt, reduced + doubt
        corners = np.array([low * self.least, low * self.most, high * self.least, high * self.most])
        terms = np.concatenate([np.where(doubt > 0, np.fmin.reduce(corners), 0), duals * rows.low])
        bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
        return bound if bound < math.inf else -math.inf, np.where(low > 0, low, np.minimum(high, 0))

    def sharpen(self, point: Floats) -> bool:
        """Moves tangents to where this point is off its curves. Says whether any moved."""
        return self._envelopes.touch(point) > 0

    @property
    def errors(self) -> Floats:
        """How far the point last sharpened at is from the graph, for each of `z`."""
        return np.asarray(self._envelopes.errors)

    def cut(self, point: Floats) -> bool:
        """Adds rows that this point breaks, but no solution does. Says whether it found any."""
        is_edge = (self.z >= self._graph.nodes) & (self.y >= 0)
        is_edge &= (self._is_binary[self.x] & self._is_binary[self.y]) == 1
        if np.count_nonzero(is_edge) < 3:
            return False
        from afm_cli.reasoning.cycles import broken_cycles

        cuts = list(broken_cycles(self.x[is_edge], self.y[is_edge], self.z[is_edge], point))
        self.work += 1000 + 10 * np.count_nonzero(is_edge)
        if cuts:
            lengths = np.array([len(weights) for weights, _ in cuts])
            columns, values = np.array([term for weights, _ in cuts for term in weights.items()]).T
            sides = np.array([side for _, side in cuts], dtype=float)
            self._fixed = self._fixed.plus(
                Rows(lengths, columns, values.astype(float), sides, sides + np.inf)
            )
            self._planes = b"?"
        return bool(cuts)
