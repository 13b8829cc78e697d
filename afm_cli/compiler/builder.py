"""Collects the nodes of a flat graph, each only once, and lays them out as arrays."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from afm_cli.compiler.forms import MASK, SHIFT, Form
from afm_cli.compiler.graph import Graph, parents
from afm_cli.operators.numbers import Number, enclosing, ratio, to_float
from afm_cli.operators.opcodes import CONSTANT, ELEMENT, IF_ELSE, PRODUCT, SUM, VARIABLE
from afm_cli.operators.tables import Table
from afm_cli.support.arrays import Floats, Ints

_LONGEST_SHARED = 40  # terms; longer sums are not compared with each other
_SAFE_BITS = 900  # a weight within 2^±this rounds to a double with a small relative error


class Builder:
    def __init__(self) -> None:
        self.op: list[int] = []
        self.is_whole: list[bool] = []
        self.is_partial: list[bool] = []  # undefined somewhere
        self.lower: list[float] = []
        self.upper: list[float] = []
        self._constant: list[float] = []
        self._level: list[int] = []
        self._first = [0]
        self._arg, self._partner, self._weight = array("q"), array("q"), array("d")
        self._tables: dict[Table, int] = {}
        self._table = array("d")
        self.sides: dict[int, tuple[float, float]] = {}
        self._known: dict[Any, int] = {}
        self.forms: dict[int, Form] = {}  # of the sums; kept only if some variable lacks a bound
        self._keeps_forms = False

    def variable(self, low: float, high: float, is_whole: bool) -> None:
        node = self._append(VARIABLE, (), 0, is_whole, False)
        self.lower[node], self.upper[node] = low, high
        self._keeps_forms |= high - low == math.inf

    def number(self, value: Number) -> int:
        node = self._append(CONSTANT, (), to_float(value), type(value) is int, False)
        self.lower[node], self.upper[node] = enclosing(value)
        return node

    def node(
        self,
        op: int,
        args: Sequence[int],
        is_whole: bool = False,
        is_partial: bool = False,
        constant: float = 0,
        weights: Sequence[float] = (),
    ) -> int:
        key = op, constant, *args, *weights
        if key not in self._known:
            self._arg.extend(args)
            self._partner.extend([-1] * len(args))
            self._weight.extend(weights or [1] * len(args))
            self._known[key] = self._append(op, args, constant, is_whole, is_partial)
        return self._known[key]

    def product(self, a: int, b: int) -> int:
        return self.node(PRODUCT, sorted((a, b)), self.is_whole[a] and self.is_whole[b])

    def sum(self, form: Form) -> int:
        """The node that has the form's value."""
        weights, scale = form
        if 0 in weights.values():  # a term that may be undefined still matters
            weights = {
                k: w for k, w in weights.items() if w or (0 < k <= MASK and self.is_partial[k - 1])
            }
        key = (scale, *sorted(weights.items())) if len(weights) <= _LONGEST_SHARED else object()
        if key not in self._known:
            self._known[key] = self._new_sum(weights, scale)
        return self._known[key]

    def shifted(self, variable: int, offset: int) -> int:
        """The same as `sum` for a whole variable plus a whole number, but quicker."""
        key = 1, (0, offset), (variable + 1, 1)
        if not offset or self._keeps_forms or offset.bit_length() > _SAFE_BITS:
            return self.sum(Form({variable + 1: 1, 0: offset}))
        if key not in self._known:
            self._arg.append(variable)
            self._partner.append(-1)
            self._weight.append(1)
            self._known[key] = self._append(SUM, (variable,), offset, True, False)
        return self._known[key]

    def _new_sum(self, weights: dict[int, int], scale: int) -> int:
        keys = [key for key in weights if key]
        offset = ratio(weights.get(0, 0), scale)
        if not keys:
            return self.number(offset)
        if len(keys) == 1 and keys[0] <= MASK and weights[keys[0]] == scale and not offset:
            return keys[0] - 1
        if max(scale, max(weights.values()), -min(weights.values())) >> _SAFE_BITS:
            return self._sum_of_extremes(weights, scale)
        self._arg.extend((key & MASK) - 1 for key in keys)
        self._partner.extend((key >> SHIFT) - 1 for key in keys)
        self._weight.extend(weights[key] / scale for key in keys)
        args = self.nodes_in(keys)
        is_whole = scale == 1 or not any(weight % scale for weight in weights.values())
        is_whole = is_whole and all(self.is_whole[arg] for arg in args)
        node = self._append(SUM, args, to_float(offset), is_whole, False)
        if self._keeps_forms:
            self.forms[node] = Form(weights, scale)
        return node

    def _sum_of_extremes(self, weights: dict[int, int], scale: int) -> int:
        terms = []
        for key, weight in weights.items():
            term = self.number(ratio(weight, scale))
            for factor in (key & MASK, key >> SHIFT):
                term = self.product(term, factor - 1) if factor else term
            terms.append(term)
        return self.node(SUM, terms)

    def parts_of(self, node: int) -> tuple[float, list[tuple[float, int, int]]]:
        """A sum node's constant, and each term's weight, argument and partner."""
        terms = slice(self._first[node], self._first[node + 1])
        parts = zip(self._weight[terms], self._arg[terms], self._partner[terms])
        return self._constant[node], list(parts)

    @staticmethod
    def nodes_in(keys: Sequence[int] | dict[int, int]) -> list[int]:
        found = {key & MASK for key in keys} | {key >> SHIFT for key in keys}
        return [key - 1 for key in found if key]

    def _append(
        self, op: int, args: Sequence[int], constant: float, is_whole: bool, is_partial: bool
    ) -> int:
        self.op.append(op)
        self.is_whole.append(is_whole)
        self.is_partial.append(is_partial or any(map(self.is_partial.__getitem__, args)))
        self.lower.append(-math.inf)
        self.upper.append(math.inf)
        self._constant.append(constant)
        self._level.append(1 + max(map(self._level.__getitem__, args)) if args else 0)
        self._first.append(len(self._arg))
        return len(self.op) - 1

    def place_of(self, table: Table, entries: Any) -> int:
        if table not in self._tables:
            self._tables[table] = len(self._table)
            self._table.frombytes(np.ascontiguousarray(entries, dtype=float).tobytes())
        return self._tables[table]

    def require(self, node: int, lhs: float, rhs: float) -> None:
        """Makes the node a row, or tightens its sides."""
        old_lhs, old_rhs = self.sides.get(node, (-math.inf, math.inf))
        self.sides[node] = max(old_lhs, lhs), min(old_rhs, rhs)

    def graph(self, cost: int) -> Graph:
        nodes = len(self.op)
        first, arg, partner = map(_ints, (self._first, self._arg, self._partner))
        lhs, rhs = np.full(nodes, -np.inf), np.full(nodes, np.inf)
        for node, sides in self.sides.items():
            lhs[node], rhs[node] = sides
        first_parent, parent = parents(first, arg, partner)
        return Graph(
            variables=self.op.count(VARIABLE),
            nodes=nodes,
            cost=cost,
            op=_ints(self.op),
            first=first,
            constant=_floats(self._constant),
            is_whole=_ints(self.is_whole),
            is_optional=self._optional(cost),
            level=_ints(self._level),
            lower=_floats(self.lower),
            upper=_floats(self.upper),
            lhs=lhs,
            rhs=rhs,
            first_parent=first_parent,
            arg=arg,
            partner=partner,
            weight=_floats(self._weight),
            table=_floats(self._table),
            parent=parent,
        )

    def _optional(self, cost: int) -> Ints:
        optional = np.array(self.is_partial, dtype=np.int64)
        optional[[cost, *self.sides]] = 0
        for node in np.flatnonzero(self.is_partial)[::-1].tolist():
            if not optional[node]:
                first = self._first[node]
                last = first + 1 if self.op[node] in (IF_ELSE, ELEMENT) else self._first[node + 1]
                optional[self._arg[first:last]] = 0
        return optional


def _ints(numbers: Sequence[int]) -> Ints:
    return np.asarray(numbers, dtype=np.int64)


def _floats(numbers: Sequence[float]) -> Floats:
    return np.asarray(numbers, dtype=float)
