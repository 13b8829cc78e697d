"""Many values at once, each a number times some nodes, with no node made for the product."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from afm_cli.graph.nodes import FALSE, ONE, TRUE, Node, constant
from afm_cli.operators.numbers import ratio
from afm_cli.operators.tables import Products, Table, objects
from afm_cli.support.arrays import Objects

DECIMAL = r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
_DECIMALS = rf"(?:{DECIMAL},)*+"
_MOST_FACTORS = 4


@dataclass(frozen=True, eq=False)
class Terms:
    """weights / scale times each of `factors`: arrays of one shape, padded with ONE."""

    weights: Objects
    scale: int = 1
    factors: tuple[Objects, ...] = ()

    @classmethod
    def of(cls, nodes: Sequence[Node]) -> "Terms":
        """Exact constants become weights. Any other node stays itself."""
        is_exact = [node.op == "constant" and node.denominator for node in nodes]
        table = Table.of(node.value if exact else 1 for node, exact in zip(nodes, is_exact))
        if not table.scale:
            return cls(np.ones(len(nodes), dtype=object), 1, (objects(nodes),))
        if all(is_exact):
            return cls(table.entries, table.scale)
        factors = objects(ONE if exact else node for node, exact in zip(nodes, is_exact))
        return cls(table.entries, table.scale, (factors,))

    @classmethod
    def of_products(cls, nodes: Sequence[Node]) -> "Terms":
        """The nodes as terms, with each short product split into its factors."""
        rows = [
            n.args if n.op == "multiply" and len(n.args) <= _MOST_FACTORS else (n,) for n in nodes
        ]
        rows = [(_MINUS, *r[0].args) if r[0].op == "negate" and len(r) == 1 else r for r in rows]
        rows = [row if row[0].op == "constant" else (ONE, *row) for row in rows]
        first = cls.of([row[0] for row in rows])
        rest = (
            objects(row[k] if k < len(row) else ONE for row in rows)
            for k in range(1, max(map(len, rows)))
        )
        return cls(first.weights, first.scale, (*first.factors, *rest))

    @classmethod
    def of_decimals(cls, texts: Sequence[str]) -> "Terms | None":
        """The numbers that the texts spell. None unless each is a plain decimal."""
        joined = ",".join(texts) + ","
        if joined.count(",") != len(texts) or not re.fullmatch(_DECIMALS, joined):
            return None
        if "e" in joined or "E" in joined:
            texts = [format(Decimal(t), "f") if "e" in t.lower() else t for t in texts]
        elif "." not in joined:
            return cls(objects(map(int, texts)))
        places = np.array([len(text.partition(".")[2]) for text in texts])
        most = int(places.max())
        digits = objects(map(int, ",".join(texts).replace(".", "").split(",")))
        return cls(digits * objects(10**k for k in range(most + 1))[most - places], 10**most)

    @classmethod
    def joined(cls, parts: Sequence["Terms"]) -> "Terms":
        """The parts one after the other, along the first axis."""
        scale, degree = math.lcm(*(p.scale for p in parts)), max(len(p.factors) for p in parts)
        weights = [p.weights if p.scale == scale else p.weights * (scale // p.scale) for p in parts]
        factors = (
            [p.factors[k] if k < len(p.factors) else np.full(p.weights.shape, ONE) for p in parts]
            for k in range(degree)
        )
        return cls(np.concatenate(weights), scale, tuple(map(np.concatenate, factors)))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, index: Any) -> "Terms":
        return Terms(self.weights[index], self.scale, tuple(each[index] for each in self.factors))

    def __mul__(self, other: "Terms") -> "Terms":
        weights = self.weights * other.weights
        factors = (np.broadcast_to(each, weights.shape) for each in self.factors + other.factors)
        return Terms(weights, self.scale * other.scale, tuple(factors))

    def __neg__(self) -> "Terms":
        return Terms(-self.weights, self.scale, self.factors)

    def reshape(self, *shape: int) -> "Terms":
        factors = tuple(each.reshape(shape) for each in self.factors)
        return Terms(self.weights.reshape(shape), self.scale, factors)

    def table(self) -> Table:
        """The weights, over the least scale."""
        common = math.gcd(self.scale, *self.weights.flat) if self.scale > 1 else 1
        return Table(self.weights // common if common > 1 else self.weights, self.scale // common)

    def constants(self) -> list[Node]:
        """The weights as nodes."""
        if len(self) and type(self.weights[0]) is bool and set(map(type, self.weights)) == {bool}:
            return [TRUE if weight else FALSE for weight in self.weights]
        nodes = {w: constant(ratio(+w, self.scale)) for w in set(self.weights)}
        return [nodes[w] if type(w) is int else TRUE if w else FALSE for w in self.weights]

    def products(self) -> tuple[list[Node], Products]:
        """The arguments and the value of a polynomial node."""
        position = {ONE: 0}
        for column in self.factors:
            position.update(dict.fromkeys(column.tolist(), 0))
        position = dict(zip(position, range(len(position))))
        kept = self[self.weights != 0]  # an argument stays, as it may be undefined
        rows = [np.fromiter(map(position.get, each), np.int32, len(kept)) for each in kept.factors]
        return list(position), Products(kept.table(), np.array(rows))


_MINUS = constant(-1)
