"""Fixed charges, as in `40 + 3*x if x > 0 else 0`, written without any big-M on the cost.

When x is off it has one value, and so has the branch for on. The choice is then that branch, plus a
constant while x is off.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.search.core.scorer import Scorer
from afm_cli.search.mip.program import Draft
from afm_cli.support.arrays import Bools, Floats, Ints


def write_charges(
    graph: Graph, is_used: Bools, sole: Ints, scorer: Scorer, draft: Draft
) -> dict[int, tuple[int, float]]:
    """Writes a row for each fixed charge.

    For each node that has got its row: the comparison for off, and its weight there.
    """
    written, lower = {}, graph.lower[: graph.variables]
    when_off = scorer.measure(np.where(lower > -np.inf, lower, 0))
    for node in np.flatnonzero((graph.op == opcodes.IF_ELSE) & is_used & (sole >= 0)).tolist():
        condition, then, otherwise = graph.args(node).tolist()
        on = otherwise if when_off[condition] else then
        off, x = _inside(graph, condition), sole[node]
        if graph.op[off] != opcodes.AT_MOST or not np.isfinite(when_off[[node, on]]).all():
            continue
        gap = graph.args(off)[0]
        is_at_edge = when_off[gap] == 0 and lower[x] > -np.inf and _inside(graph, gap) == x
        if is_at_edge and (gap == x or graph.weight[graph.first[gap]] > 0) and is_used[on]:
            written[node] = off, when_off[node] - when_off[on]
            draft.row([(node, -1), (on, 1), written[node]], 0, 0)
    return written


def costs_of(graph: Graph, charges: dict[int, tuple[int, float]]) -> Floats:
    """What a unit of each node adds to the cost directly, or through a charge."""
    costs = np.zeros(graph.nodes)
    if graph.op[graph.cost] == opcodes.SUM:
        own = graph.terms(graph.cost)
        np.add.at(costs, graph.arg[own], graph.weight[own] * (graph.partner[own] < 0))
    for node, (off, weight) in charges.items():
        costs[off] += costs[node] * weight
    return costs


def _inside(graph: Graph, node: int) -> int:
    """The node inside a shift or a negation."""
    is_shift = graph.op[node] == opcodes.SUM and graph.term_counts[node] == 1
    term = graph.first[node]
    return graph.arg[term] if is_shift and graph.partner[term] < 0 else node
