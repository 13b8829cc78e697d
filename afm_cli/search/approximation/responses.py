"""The responses of a design: the smooth pieces of its cost and of its limits.

A maximum or an absolute value hides all its pieces but the largest, so each piece is followed on
its own.
"""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints

_MOST_PIECES = 1000  # of one row


class _Piece(NamedTuple):
    node: int
    factor: float
    offset: float


class Responses:
    """The cost is the largest of the first `cost_pieces` responses. No other may be above 0."""

    def __init__(self, graph: Graph, equations: Ints) -> None:
        """The `equations` are rows that hold by construction. Bounds on reals count as limits."""
        lhs, rhs, reals = graph.lhs.copy(), graph.rhs.copy(), np.flatnonzero(graph.is_real)
        lhs[equations], rhs[equations] = -np.inf, np.inf
        lhs[reals] = np.maximum(lhs[reals], graph.lower[reals])
        rhs[reals] = np.minimum(rhs[reals], graph.upper[reals])
        pieces = _pieces(graph, _Piece(graph.cost, 1, 0))
        self.cost_pieces = len(pieces)
        for node in np.flatnonzero(rhs < np.inf):
            pieces += _pieces(graph, _Piece(int(node), 1, -rhs[node]))
        for node in np.flatnonzero(lhs > -np.inf):
            pieces += _pieces(graph, _Piece(int(node), -1, lhs[node]))
        self._nodes, self._factors, self._offsets = map(np.array, zip(*pieces))

    def at(self, node_values: Floats) -> Floats:
        return node_values[self._nodes] * self._factors + self._offsets


def _pieces(graph: Graph, whole: _Piece) -> list[_Piece]:
    """Pieces whose maximum is the whole."""
    found, pending = list[_Piece](), [whole]
    while pending and len(found) + len(pending) < _MOST_PIECES:
        piece = pending.pop()
        if inner := _opened(graph, piece):
            pending += inner
        else:
            found.append(piece)
    return found + pending


def _opened(graph: Graph, piece: _Piece) -> list[_Piece]:
    node, factor, offset = piece
    op, args, term = graph.op[node], graph.args(node).tolist(), graph.first[node]
    if op == opcodes.SUM and len(args) == 1 and graph.partner[term] < 0:
        inner_offset = offset + factor * graph.constant[node]
        return [_Piece(args[0], factor * graph.weight[term], inner_offset)]
    if op == opcodes.ABS and factor > 0:
        return [_Piece(args[0], factor, offset), _Piece(args[0], -factor, offset)]
    if op == (opcodes.MAX if factor > 0 else opcodes.MIN):
        return [_Piece(arg, factor, offset) for arg in args]
    return []
