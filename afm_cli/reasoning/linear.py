"""A linear relaxation of the flat graph, solved by HiGHS, whose bounds are then proved afresh.

Each node is a column, and so is each product of two variables in a sum. Sums are rows as they are.
For any multipliers y, the cost equals y·(rows) + (reduced costs)·(columns), and the least that this
can be in the box is a true bound. So HiGHS's tolerances can make a bound weak, but never false.
"""

import math
from collections.abc import Collection
from itertools import compress
from typing import Any, NamedTuple

import highspy
import numpy as np

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.evaluation.builder import distinct, owners
from afm_cli.evaluation.flat import Graph
from afm_cli.evaluation.links import is_row
from afm_cli.operators import floats
from afm_cli.reasoning.envelopes import PLANES, Envelopes

_ROUNDING = 2e-13  # of the terms' total size; it covers the sums here and the rounded weights
_HUGE = 1e13  # HiGHS is told that larger bounds are none
_ITERATION_CELLS = 1e7  # one call does no more, so that the clock and Ctrl-C are heeded

# z >= x + y - 1, z <= x and z <= y, as weights of z, x and y and their least sum.
_CORNERS = np.array([[1.0, -1, -1, -1], [-1, 1, 0, 0], [-1, 0, 1, 0]])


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
        return Rows._make(map(np.concatenate, zip(self, other)))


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
        self._corners, is_needed = self._binary_corners(terms[is_pair], column[is_pair], owner)
        self._fixed = self._fixed.plus(self._corner_rows(is_needed))
        self._own_rows = len(self._fixed.low)  # the others are cuts
        self.least, self.most = map(np.asarray, (self._envelopes.least, self._envelopes.most))
        self._cost = np.eye(1, self.columns, graph.cost)[0]
        self._highs: Any = highspy.Highs()
        iterations = int(
            np.clip(
                _ITERATION_CELLS / (len(self._fixed.value) + 12 * len(self._pairs) + 1), 100, 5000
            )
        )
        options = {
            "output_flag": False,
            "presolve": "off",
            "simplex_dual_edge_weight_strategy": 1,
            "simplex_iteration_limit": iterations,
        }
        for option in options.items():
            self._highs.setOptionValue(*option)
        self._rows, self._planes = self._fixed, b"?"  # as last given to HiGHS
        self._basis: Any = None  # to start from, after cuts have changed
        self._all = np.arange(self.columns, dtype=np.int32)

    def _one_sided(self, is_used: Any, owner: Ints) -> Rows:
        """A maximum is at least each argument, a minimum at most, a rounding near its own."""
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

    def _binary_corners(self, terms: Ints, columns: Ints, owner: Ints) -> tuple[Ints, Bools]:
        """z, x and y of each product of binaries, and which of _CORNERS the cost presses it on.
        The others are added only as cuts, which makes the LP a third of the size."""
        graph, (falls, rises) = self._graph, np.zeros((2, self.columns), dtype=bool)
        is_free = (
            graph.first_parent[graph.cost] == graph.first_parent[graph.cost + 1]
            and not is_row(graph)[graph.cost]
        )
        elsewhere = (owner[terms] != graph.cost) | (not is_free)
        falls[columns[elsewhere | (graph.weight[terms] > 0)]] = True
        rises[columns[elsewhere | (graph.weight[terms] < 0)]] = True
        z, x, y = (each[self._is_edge] for each in (self.z, self.x, self.y))
        return np.stack([z, x, y], axis=1), np.stack([falls[z], rises[z], rises[z]], axis=1)

    def _corner_rows(self, is_wanted: Bools) -> Rows:
        edge, kind = np.nonzero(is_wanted)
        return Rows.at_least(self._corners[edge], _CORNERS[kind, :3], _CORNERS[kind, 3])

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
        is_binary = np.append(
            graph.is_whole & (graph.low == 0) & (graph.high == 1), np.zeros(len(x) + 1, dtype=int)
        )
        self._is_edge = (self.z >= graph.nodes) & (is_binary[self.x] & is_binary[self.y] == 1)
        counts[self._is_edge] = 0
        self._plane_columns = np.stack([self.z, self.x, self.y], axis=1).repeat(counts, axis=0)
        is_whole = np.append(graph.is_whole, np.zeros(len(x), dtype=int))
        return Envelopes(
            {
                "op": op,
                "z": self.z,
                "x": self.x,
                "y": self.y,
                "constant": np.concatenate([graph.constant[nodes], np.full(len(x), 2.0)]),
                "first_row": np.append(0, counts.cumsum()),
                "is_whole": is_whole,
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
        iterations = max(highs.getInfo().simplex_iteration_count, 0)  # -1 if it refused the model
        self.work += 200 + size / 8 + iterations * (6 + size / 200)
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
        basis, self._basis = self._basis or highs.getBasis(), None
        known = len(basis.row_status) if self._planes == b"?" else len(self._rows.low)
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

    def _drop_slack_cuts(self) -> None:
        basis, fixed = self._highs.getBasis(), self._fixed
        statuses, first = basis.row_status, len(self._rows.low) - len(fixed.low)
        kept = np.array([each != highspy.HighsBasisStatus.kBasic for each in statuses[first:]])
        kept[: self._own_rows] = True
        entries = kept.repeat(fixed.lengths)
        self._fixed = Rows(
            fixed.lengths[kept],
            fixed.column[entries],
            fixed.value[entries],
            fixed.low[kept],
            fixed.high[kept],
        )
        basis.row_status = statuses[:first] + list(compress(statuses[first:], kept))
        self._basis = basis

    def cut(self, point: Floats) -> bool:
        """Adds rows that this point breaks, but no solution does. Says whether it found any."""
        if len(self._corners) < 3:
            return False
        from afm_cli.reasoning.cycles import broken_cycles

        z, x, y = self._corners.T
        cuts = self._corner_rows(point[self._corners] @ _CORNERS[:, :3].T < _CORNERS[:, 3] - 0.01)
        if cycles := list(broken_cycles(x, y, z, point)):
            lengths = np.array([len(weights) for weights, _ in cycles])
            columns, values = np.array(
                [term for weights, _ in cycles for term in weights.items()]
            ).T
            sides = np.array([side for _, side in cycles], dtype=float)
            cuts = cuts.plus(Rows(lengths, columns, values.astype(float), sides, sides + np.inf))
        self.work += 1000 + 10 * len(z)
        if len(cuts.low):
            self._drop_slack_cuts()
            self._fixed, self._planes = self._fixed.plus(cuts), b"?"
        return len(cuts.low) > 0
