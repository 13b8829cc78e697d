"""The graph seen from below: for each node, the edges along which a change of it travels.

A square, a product of up to four variables, or a look-up on two is not kept up to date if only sums
use it. They read it straight from its arguments, as they keep a gain for each side of a product.
No edge leads to an indicator: its variable switches it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE, Indicators, indicators_of
from afm_cli.operators.opcodes import LOOK_UP, PRODUCT, SUM, VARIABLE, WHOLE_POWER
from afm_cli.support.arrays import Bools, Floats, Ints, distinct, starts
from afm_cli.support.tolerances import LARGEST_EXACT

_MOST_DENSE = 2100  # variables


@dataclass(frozen=True)
class Readings:
    """A reading is all the look-ups of one variable in one table for one sum."""

    first: Ints  # by variable
    to: Ints  # the sum
    start: Ints  # in the graph's table
    stride: Ints
    other_stride: Ints
    first_entry: Ints
    entry_with: Ints  # the look-up's other variable
    entry_weight: Floats


@dataclass(frozen=True)
class Links:
    # By node.
    first_edge: Ints
    first_incoming: Ints
    edge_to_cost: Ints  # -1 if there is none
    is_read: Ints  # by its sums, straight from its arguments
    is_exact: Ints  # whole, and small enough never to be rounded

    # By edge.
    edge_from: Ints
    edge_to: Ints
    slope: Floats  # the linear weight; for any node but a sum, how many of its arguments this is
    square: Floats
    first_pair: Ints
    incoming: Ints  # the edges again, sorted by where they lead

    # By pair, which is a product of the edge's node with another in the same sum.
    pair_edge: Ints  # the other's edge to that sum, rising
    pair_weight: Floats
    dense: Floats  # the cost's pairs as a matrix, if they are many

    readings: Readings
    indicators: Indicators


def links(graph: Graph, lower: Floats, upper: Floats, watched: Sequence[int] = ()) -> Links:
    """Works out along which edges a change of each node has to be passed up.

    `lower` and `upper` enclose each node. The cost, the rows and the `watched` nodes are kept up to
    date.
    """
    is_top = graph.is_row.copy()
    is_top[[graph.cost, *watched]] = True
    owner, is_read = graph.owner, _read_directly(graph) & ~is_top
    indicators = indicators_of(graph)
    is_switched = indicators.variable != NONE
    live = (_live(graph, is_top, is_switched) & ~is_read & ~is_switched)[owner]
    in_sum, kind = graph.op[owner] == SUM, np.where(is_read, graph.op, SUM)[graph.arg]
    child, partner, is_inner = (
        graph.arg.copy(),
        graph.partner.copy(),
        ~np.isin(kind, (SUM, LOOK_UP)),
    )
    partner[is_inner] = graph.arg[graph.first[child[is_inner] + 1] - 1]
    child[is_inner] = graph.arg[graph.first[child[is_inner]]]
    linear = np.flatnonzero(live & in_sum & (partner < 0) & (kind == SUM))
    other = np.flatnonzero(live & ~in_sum)
    squares = np.flatnonzero(live & (partner == child))
    pairs = np.flatnonzero(live & (partner >= 0) & (partner != child))
    own = np.concatenate([child[pairs], partner[pairs]])
    pair_keys = own * graph.nodes + np.tile(owner[pairs], 2)
    keys = child * graph.nodes + owner
    edges = distinct(np.concatenate([keys[linear], keys[other], keys[squares], pair_keys]))
    edge_from, edge_to = np.divmod(edges, graph.nodes)
    slope, square = np.zeros((2, len(edges)))
    np.add.at(slope, edges.searchsorted(keys[linear]), graph.weight[linear])
    np.add.at(slope, edges.searchsorted(keys[other]), 1)
    np.add.at(square, edges.searchsorted(keys[squares]), graph.weight[squares])
    edge, half = edges.searchsorted(pair_keys), len(pairs)
    order = (edge * graph.nodes + np.roll(own, half)).argsort()
    incoming = edge_to.argsort(kind="stable")
    to_cost = np.full(graph.nodes, -1)
    to_cost[edge_from[edge_to == graph.cost]] = np.flatnonzero(edge_to == graph.cost)
    return Links(
        first_edge=starts(edge_from, graph.nodes),
        edge_from=edge_from,
        edge_to=edge_to,
        slope=slope,
        square=square,
        first_pair=starts(edge[order], len(edges)),
        pair_edge=np.roll(edge, half)[order],
        pair_weight=graph.weight[pairs][order % max(half, 1)],
        dense=_dense(graph, pairs[owner[pairs] == graph.cost]),
        first_incoming=starts(edge_to[incoming], graph.nodes),
        incoming=incoming,
        edge_to_cost=to_cost,
        is_read=is_read.astype(int),
        is_exact=graph.is_whole * (np.maximum(-lower, upper) < LARGEST_EXACT),
        readings=_readings(graph, np.flatnonzero(live & (kind == LOOK_UP)), owner),
        indicators=indicators,
    )


def _live(graph: Graph, is_top: Bools, is_switched: Bools) -> Bools:
    """Lowering leaves some nodes that nothing needs."""
    live, is_needed = is_top.copy(), ~is_switched[graph.owner]
    for terms in reversed(graph.terms_by_level):
        live[graph.arg[terms[live[graph.owner[terms]] & is_needed[terms]]]] = True
    return live


def _read_directly(graph: Graph) -> Bools:
    found = (graph.op == LOOK_UP) & (graph.term_counts == 2) & (graph.level == 1)
    nodes = np.flatnonzero(found)
    x, y = graph.arg[graph.first[nodes]], graph.arg[graph.first[nodes] + 1]
    found[nodes] = (x != y) & (np.maximum(x, y) < graph.variables)
    found |= (graph.op == WHOLE_POWER) & (graph.constant == 2)
    is_factor = (graph.op == VARIABLE) | ((graph.op == PRODUCT) & (graph.level == 1))
    nodes = np.flatnonzero((graph.op == PRODUCT) & (graph.level == 2))
    found[nodes] = (
        is_factor[graph.arg[graph.first[nodes]]] & is_factor[graph.arg[graph.first[nodes] + 1]]
    )
    found[graph.arg[graph.op[graph.owner] != SUM]] = False
    return found


def _readings(graph: Graph, terms: Ints, owner: Ints) -> Readings:
    node = np.tile(graph.arg[terms], 2)
    side = np.arange(2).repeat(len(terms))
    own, other = graph.first[node] + side, graph.first[node] + 1 - side
    fields = [graph.constant[node], graph.weight[own], graph.weight[other]]
    keys = np.array([*fields, np.tile(owner[terms], 2), graph.arg[own]], dtype=int)
    order = np.lexsort(keys)
    first = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    start, stride, other_stride, to, variable = np.ascontiguousarray(keys[:, order[first]])
    return Readings(
        first=starts(variable, graph.variables),
        to=to,
        start=start,
        stride=stride,
        other_stride=other_stride,
        first_entry=np.append(first, len(order)),
        entry_with=graph.arg[other][order],
        entry_weight=np.tile(graph.weight[terms], 2)[order],
    )


def _dense(graph: Graph, terms: Ints) -> Floats:
    n = graph.variables
    if n > _MOST_DENSE or len(terms) < 8 * n or (graph.partner[terms] < 0).any():
        return np.empty(0)
    matrix, x, y = np.zeros((n, n)), graph.arg[terms], graph.partner[terms]
    matrix[x, y] = matrix[y, x] = graph.weight[terms]
    return matrix.ravel()
