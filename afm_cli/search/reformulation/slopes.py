"""Gives a count of used things a slope: the fuller the fullest are, the sooner one is empty.

The count alone changes only with the last item that leaves. The slope is minus the sum of the
squared fillings, as Falkenauer and Delchambre scored packings.
"""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.engines.assembly import Box
from afm_cli.operators import opcodes

_FEWEST = 3  # things, and items that may go in each


class Thing(NamedTuple):
    price: float  # of using it
    contents: list[int]  # nodes, whose total is above 0 if it is used
    capacity: float


def counted_things(graph: Graph, box: Box) -> list[Thing]:
    """`box` holds the bounds at any solution."""
    if graph.op[graph.cost] != opcodes.SUM:
        return []
    own = graph.terms(graph.cost)
    is_candidate = graph.level[graph.arg[own]] > 1
    terms = zip(graph.arg[own][is_candidate].tolist(), graph.weight[own][is_candidate].tolist())
    found = [thing for node, weight in terms if (thing := _thing(graph, box, node, weight))]
    return found if len(found) >= _FEWEST else []


def slope_of(rewriting: Rewriting, things: list[Thing]) -> int:
    terms = []
    for price, contents, capacity in things:
        load = rewriting.clipped(rewriting.sum(map(Term, contents)), -np.inf, capacity)
        terms.append(Term(rewriting.node(opcodes.WHOLE_POWER, [load], 2), -price / capacity**2))
    return rewriting.sum(terms)


def _thing(graph: Graph, box: Box, node: int, weight: float) -> Thing | None:
    lower, upper = box
    price = abs(weight) * upper[node]
    if not 0 < price < np.inf:
        return None
    if weight > 0 and len(members := _alternatives(graph, box, node)) >= _FEWEST:
        return Thing(price, members, len(members))
    node, rises = _without_wrapping(graph, node, weight > 0)
    if graph.op[node] != opcodes.AT_MOST or rises:
        return None
    load = _without_wrapping(graph, int(graph.args(node)[0]), True)[0]
    is_load = graph.op[load] == opcodes.SUM and graph.term_counts[load] >= _FEWEST
    return (
        Thing(price, [load], upper[load])
        if is_load and 0 == lower[load] < upper[load] < np.inf
        else None
    )


def _alternatives(graph: Graph, box: Box, root: int) -> list[int]:
    """The conditions of an `or`."""
    found, pending = [], [root]
    while pending:
        node = pending.pop()
        if not graph.is_whole[node] or box[0][node] < 0 or box[1][node] > 1:
            return []
        if graph.op[node] == opcodes.MAX:
            pending += graph.args(node).tolist()
        else:
            found.append(node)
    return found


def _without_wrapping(graph: Graph, node: int, rises: bool) -> tuple[int, bool]:
    """Looks through a clipping, a scaling, and the condition of an `if` whose first branch is taken
    to cost more. Says whether the cost rises with what it finds."""
    while True:
        args = graph.args(node)
        changing = args[graph.op[args] != opcodes.CONSTANT]
        is_clipped = graph.op[node] in (opcodes.MIN, opcodes.MAX) and len(changing) == 1
        if graph.op[node] == opcodes.SUM and len(args) == 1:
            node, rises = int(args[0]), rises == (graph.weight[graph.first[node]] > 0)
        elif is_clipped or (graph.op[node] == opcodes.IF_ELSE and len(changing)):
            node = int(changing[0])
        else:
            return node, rises
