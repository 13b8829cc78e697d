"""The rows that tie the indicators `x == v` to their variable, and to its look-ups."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE, indicators_of
from afm_cli.operators import opcodes
from afm_cli.relaxation.matrix import RowList, Rows
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.tolerances import LARGEST_EXACT


def indicator_rows(graph: Graph) -> Rows:
    rows = RowList()
    if not (graph.op == opcodes.EQUAL).any():
        return rows.finished()
    indicators = indicators_of(graph)
    slots = np.split(indicators.node_at, indicators.first_slot[1:-1])
    for x in np.flatnonzero(indicators.counts).tolist():
        nodes = slots[x][slots[x] != NONE]
        rows.add(nodes, np.ones(len(nodes)), int(len(nodes) == len(slots[x])), 1)
        _tie(rows, x, graph.lower[x] + np.arange(len(slots[x])), slots[x])

    is_plain = (graph.op == opcodes.LOOK_UP) & (graph.term_counts == 1) & (graph.is_whole == 1)
    for node in np.flatnonzero(is_plain).tolist():
        x, stride = graph.arg[graph.first[node]], graph.weight[graph.first[node]]
        if x < graph.variables and len(slots[x]):
            places = graph.constant[node] + stride * (graph.lower[x] + np.arange(len(slots[x])))
            _tie(rows, node, graph.table[places.astype(int)], slots[x])
    return rows.finished()


def _tie(rows: RowList, node: int, values: Floats, slots: Ints) -> None:
    """The node has the value of the slot that is on, or else of one that has no indicator."""
    if np.abs(values).max() > LARGEST_EXACT / 2:
        return
    has_indicator = slots != NONE
    columns, own, rest = (
        [node, *slots[has_indicator]],
        values[has_indicator],
        values[~has_indicator],
    )
    low, high = (rest.min(), rest.max()) if len(rest) else (0, 0)
    if low == high:
        rows.add(columns, [1, *(low - own)], low, low)
    else:
        rows.add(columns, [1, *(low - own)], low, np.inf)
        rows.add(columns, [-1, *(own - high)], -high, np.inf)
