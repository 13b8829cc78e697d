"""Interval bounds on every node over many boxes at once, and boxes narrowed by them (HC4)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.evaluation.rows import Row
from afm_cli.expressions.graph import Node, postorder
from afm_cli.operators.intervals import Interval, enclosing
from afm_cli.operators.numbers import Number
from afm_cli.operators.table import OPERATORS, Operator


class _Kind(NamedTuple):
    """Nodes of one kind are computed in one call."""

    level: int
    op: str
    arity: int
    value: Any
    whole: bool
    needed: bool  # at every point, and not only in a branch: where it is undefined, so is all


class _Layer:
    def __init__(self, kind: _Kind, rows: slice, args: Ints, constants: range) -> None:
        self.kind = kind
        self.rows = rows
        self.args = args
        self.operator: Operator = OPERATORS[kind.op]
        self.extra = () if kind.value is None else (kind.value,)
        # A node may be an argument many times over; sorting brings its new bounds together.
        flat = args.ravel()
        movable = np.flatnonzero((flat < constants.start) | (flat >= constants.stop))
        self.order = movable[flat[movable].argsort(kind="stable")]
        self.targets, self.starts = np.unique(flat[self.order], return_index=True)

    def gather(self, ends: Floats, tightest: np.ufunc) -> Floats:
        ends = ends.reshape(-1, ends.shape[-1])[self.order]
        return ends if len(ends) == len(self.targets) else tightest.reduceat(ends, self.starts)


class Enclosure:
    """Works on a table with a row for each node, the variables first, and a column for each box."""

    def __init__(self, cost: Node, rows: Sequence[Row], variables: int) -> None:
        roots = [cost, *(row.expression for row in rows)]
        graph = _Graph(roots, variables)
        self._variables = variables
        self._constant_rows = range(variables, variables + len(graph.constants))
        self._constants = [ends[:, None] for ends in enclosing(list(graph.constants))]
        position = np.arange(graph.size)
        position[list(graph.constants.values())] = self._constant_rows
        self.height = self._constant_rows.stop
        self._layers = []
        for kind in sorted(graph.layers, key=lambda kind: kind.level):
            members, args = zip(*graph.layers[kind])
            own = slice(self.height, self.height + len(members))
            position[list(members)], self.height = np.arange(own.start, own.stop), own.stop
            self._layers.append(_Layer(kind, own, position[np.array(args).T], self._constant_rows))
        self.row_of = dict(zip(graph.number, position[list(graph.number.values())].tolist()))
        self._cost = self.row_of[cost]
        self._outputs, limits = _merged_limits([self.row_of[root] for root in roots[1:]], rows)
        self._least, self._most = limits[:, :1], limits[:, 1:]
        self.call_work = 60 + 55 * len(self._layers)
        self.box_work = (sum(layer.args.size for layer in self._layers) + variables) / 22

    def forward(self, low: Floats, high: Floats) -> tuple[Floats, Floats, Bools]:
        """The table's two ends, and for each box whether it may hold a defined point."""
        least, most = np.empty((2, self.height, low.shape[1]))
        fixed = slice(self._constant_rows.start, self._constant_rows.stop)
        least[: len(low)], most[: len(low)] = low, high
        least[fixed], most[fixed] = self._constants
        for layer in self._layers:
            start, end = layer.operator.interval(least[layer.args], most[layer.args], *layer.extra)
            if layer.kind.whole:
                start, end = np.ceil(start), np.floor(end)
            np.fmax(start, -np.inf, out=least[layer.rows])
            np.fmin(end, np.inf, out=most[layer.rows])
        return least, most, self._is_consistent(least, most)

    def _is_consistent(self, least: Floats, most: Floats) -> Bools:
        empty = least > most
        for layer in self._layers:
            if not layer.kind.needed:
                empty[layer.rows] = False
        return np.logical_not(empty.any(axis=0))

    def screen(self, low: Floats, high: Floats, limit: float) -> tuple[Floats, Floats, Bools]:
        """`forward`, with the rows held to their limits and the cost to `limit`."""
        least, most, alive = self.forward(low, high)
        outputs = self._outputs
        least[outputs] = np.maximum(least[outputs], self._least)
        most[outputs] = np.minimum(most[outputs], self._most)
        most[self._cost] = np.minimum(most[self._cost], limit)
        alive &= (least[outputs] <= most[outputs]).all(axis=0)
        return least, most, alive & (least[self._cost] <= most[self._cost])

    def cost_bounds(self, least: Floats, most: Floats) -> Interval:
        return least[self._cost], most[self._cost]

    def narrow(
        self, low: Floats, high: Floats, limit: float
    ) -> tuple[Ints, Floats, Floats, Floats]:
        """The boxes that may hold a feasible point costing at most `limit`: their columns,
        their narrowed ends, and a lower bound on their cost."""
        least, most, alive = self.screen(low, high, limit)
        columns = np.flatnonzero(alive)
        if len(columns) < len(alive):
            least, most = least.take(columns, axis=1), most.take(columns, axis=1)
        bound = least[self._cost].copy()
        for layer in reversed(self._layers if len(columns) else []):
            if layer.kind.needed and layer.operator.narrow:
                self._backward(layer, least, most)
        alive, own = self._is_consistent(least, most), slice(self._variables)
        return columns[alive], least[own, alive], most[own, alive], bound[alive]

    def _backward(self, layer: _Layer, least: Floats, most: Floats) -> None:
        assert layer.operator.narrow
        result = least[layer.rows], most[layer.rows]
        if layer.kind.whole:
            np.ceil(result[0], out=result[0])
            np.floor(result[1], out=result[1])
        start, end = layer.operator.narrow(
            *result, least[layer.args], most[layer.args], *layer.extra
        )
        least[layer.targets] = np.fmax(least[layer.targets], layer.gather(start, np.fmax))
        most[layer.targets] = np.fmin(most[layer.targets], layer.gather(end, np.fmin))


def _merged_limits(outputs: list[int], rows: Sequence[Row]) -> tuple[Ints, Floats]:
    """Two rows may bound one expression."""
    distinct, which = np.unique(np.array(outputs, dtype=int), return_inverse=True)
    limits = np.tile([-np.inf, np.inf], (len(distinct), 1))
    np.maximum.at(limits[:, 0], which, enclosing([row.low for row in rows])[0])
    np.minimum.at(limits[:, 1], which, enclosing([row.high for row in rows])[1])
    return distinct, limits


class _Graph:
    """Numbers the nodes, equal ones alike, with every product split into pairs."""

    def __init__(self, roots: Sequence[Node], variables: int) -> None:
        self.size = variables
        self.number: dict[Node, int] = {}
        self.constants: dict[Number, int] = {}
        self.layers: dict[_Kind, list[tuple[int, tuple[int, ...]]]] = {}
        self._level = [0] * variables
        self._known: dict[tuple[Any, ...], int] = {}
        nodes, needed = postorder(roots), set(roots)
        for node in reversed(nodes):
            if node.args and node in needed:
                needed.update(node.args[:1] if OPERATORS[node.op].selects else node.args)
        for node in nodes:
            self.number[node] = self._add_node(node, node in needed)

    def _add_node(self, node: Node, needed: bool) -> int:
        if node.op == "variable":
            return node.value
        if node.op == "constant":
            if node.value not in self.constants:
                self.constants[node.value] = self._new(0)
            return self.constants[node.value]
        args = [self.number[arg] for arg in node.args]
        # From the right, so that c*x*y and d*x*y share x*y.
        while node.op == "multiply" and len(args) > 2:
            odd = len(args) % 2
            pairs = zip(args[odd::2], args[odd + 1 :: 2])
            args[odd:] = [self._add("multiply", pair, None, False, needed) for pair in pairs]
        return self._add(node.op, tuple(args), node.value, node.denominator == 1, needed)

    def _add(self, op: str, args: tuple[int, ...], value: Any, whole: bool, needed: bool) -> int:
        key = op, tuple(sorted(args)) if op == "multiply" else args, value, needed
        if key not in self._known:
            level = 1 + max([self._level[arg] for arg in args])
            self._known[key] = self._new(level)
            kind = _Kind(level, op, len(args), value, whole, needed)
            self.layers.setdefault(kind, []).append((self.size - 1, args))
        return self._known[key]

    def _new(self, level: int) -> int:
        self._level.append(level)
        self.size += 1
        return self.size - 1
