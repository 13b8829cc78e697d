"""Discards the points that are certainly infeasible or too costly, rounding errors allowed for."""

import math

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.compiled import Compiled
from afm_cli.expressions.graph import Node
from afm_cli.operators.drift import Span
from afm_cli.operators.intervals import enclosing
from afm_cli.operators.numbers import EPSILON
from afm_cli.operators.table import OPERATORS


class Sieve:
    """numexpr goes first, for the rows whose error has a bound; intervals take what is left."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self.errors = rounding_errors(compiled)
        rows = compiled.rows
        self._low = (enclosing([row.low for row in rows])[0] - self.errors[1:])[:, None]
        self._high = (enclosing([row.high for row in rows])[1] + self.errors[1:])[:, None]

    def roughly(self, points: Ints, limit: float) -> Ints:
        """The points that numexpr cannot rule out. NaN rules out nothing."""
        rows = self._compiled.evaluator.rows(points)
        kept = np.flatnonzero(~(rows[0] > limit + self.errors[0]))
        if len(rows) > 1:
            rows = rows[1:] if len(kept) == points.shape[1] else rows[1:, kept]
            kept = kept[~((rows < self._low) | (rows > self._high)).any(axis=0)]
        return points[:, kept]

    def closely(self, points: Ints, limit: float) -> tuple[Ints, Floats]:
        """The points that intervals cannot rule out, each with a lower bound on its cost."""
        enclosure = self._compiled.enclosure
        least, most, alive = enclosure.screen(*self._compiled.axes.enclose(points, points), limit)
        return points[:, alive], enclosure.cost_bounds(least, most)[0][alive]


def rounding_errors(compiled: Compiled) -> Floats:
    """For the cost and each row, the most that numexpr can be off anywhere in the box."""
    axes, enclosure = compiled.axes, compiled.enclosure
    top = axes.top[:, None]
    least, most = (
        ends[:, 0].tolist() for ends in enclosure.forward(*axes.enclose(0 * top, top))[:2]
    )
    spans: dict[Node, Span] = {}
    for node, row in enclosure.row_of.items():
        low, high = least[row], most[row]
        if node.op == "constant":
            error = high - low
        elif node.op == "variable":
            error = float(axes.error[node.value, 0])
        else:
            extra = () if node.value is None else (node.value,)
            error = OPERATORS[node.op].error(*[spans[arg] for arg in node.args], *extra)
            size = max(-low, high)
            if error or node.denominator != 1 or size >= 2**53:
                error += 8 * EPSILON * (size + error) + 1e-300
        trusted = low <= high and error < math.inf
        spans[node] = Span(low, high, error if trusted else math.inf, node.denominator)
    return 2 * np.array([spans[root].error for root in compiled.roots])
