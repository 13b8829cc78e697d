"""Time warp (Nagata; Vidal): along a chain, an excess is charged once, where it arises.

What follows a late stop carries on from its deadline. At a solution that changes nothing. A
chain's excesses make one row, as a weight for each place would mean nothing once the stops move.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.operators import opcodes
from afm_cli.support.arrays import starts

_SHORTEST = 3  # caps


class Cap(NamedTuple):
    """A row that holds a node down."""

    node: int
    row: int
    slope: float  # of the row against the node


def chains_of(graph: Graph) -> list[list[Cap]]:
    """Caps are on one chain if the same capped node is the first beneath them."""
    caps = [cap for row in np.flatnonzero(graph.is_row).tolist() if (cap := _cap(graph, row))]
    first, capped = np.full(graph.nodes, graph.nodes), [cap.node for cap in caps]
    first[capped] = capped
    for terms in graph.terms_by_level:
        np.minimum.at(first, graph.owner[terms], first[graph.arg[terms]])
    chains = defaultdict(list)
    for cap in caps:
        chains[first[cap.node]].append(cap)
    return [chain for chain in chains.values() if len(chain) >= _SHORTEST]


def warp(rewriting: Rewriting, chains: list[list[Cap]]) -> None:
    graph = rewriting.graph
    is_link = graph.has_op(opcodes.SUM, opcodes.MAX) & ~graph.is_top
    links = np.flatnonzero(is_link[graph.owner])
    links = links[graph.arg[links].argsort(kind="stable")]
    first_link = starts(graph.arg[links], graph.nodes)
    for chain in chains:
        excesses = []
        for cap in chain:
            limit = _limit(rewriting, cap)
            uses = links[first_link[cap.node] : first_link[cap.node + 1]]
            rewriting.redirect(uses, held := rewriting.node(opcodes.MIN, [cap.node, limit]))
            excesses.append(rewriting.sum([Term(cap.node), Term(held, -1)]))
            rewriting.release(cap.row, lhs=cap.slope < 0, rhs=cap.slope > 0)
        rewriting.require(rewriting.sum(map(Term, excesses)), -np.inf, 0)


def _limit(rewriting: Rewriting, cap: Cap) -> int:
    graph, (node, row, slope) = rewriting.graph, cap
    side = graph.rhs[row] if slope > 0 else graph.lhs[row]
    if row == node:
        return rewriting.number(side)
    return rewriting.rest_of(row, node, -1 / slope, side / slope)


def _cap(graph: Graph, row: int) -> Cap | None:
    if not graph.is_top[row]:
        is_capped = row >= graph.variables and graph.rhs[row] < np.inf
        return Cap(row, row, 1) if is_capped else None
    if graph.op[row] != opcodes.SUM:
        return None
    args, weights = graph.args(row), graph.weight[graph.terms(row)]
    highest = graph.level[args].argmax()
    node, slope = int(args[highest]), weights[highest]
    is_capped = np.isfinite(graph.rhs[row] if slope > 0 else graph.lhs[row]) and slope != 0
    is_alone = np.count_nonzero(graph.level[args] == graph.level[node]) == 1
    return Cap(node, row, slope) if is_capped and is_alone and node >= graph.variables else None
