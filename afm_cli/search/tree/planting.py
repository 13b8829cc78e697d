"""Sets a tree search up for a graph."""

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.compiler.builder import owners
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import is_row
from afm_cli.operators import opcodes
from afm_cli.search.space import Space
from afm_cli.search.tree.sieve import Sieve
from afm_cli.search.tree.tree import Tree

_LARGEST_SIEVED = 128  # points
_MOST_PRICED_ROWS = 10
_NEVER_ROUNDED = (
    *(opcodes.VARIABLE, opcodes.CONSTANT, opcodes.SUM, opcodes.PRODUCT, opcodes.MIN, opcodes.MAX),
    *(opcodes.LOOK_UP, opcodes.IF_ELSE, opcodes.AT_MOST, opcodes.EQUAL, opcodes.ABS),
)


def new_tree(space: Space) -> Tree:
    graph, domains, state = space.graph, space.domains(), space.state()
    np.asarray(state.value)[: space.n] = space.values(space.run.start).clip(
        space.least[: space.n], space.most[: space.n]
    )
    state.refresh()
    # Rows prune a small box faster than it can be walked.
    is_sieved = np.count_nonzero(is_row(graph)) <= 1 and _is_never_rounded(space)
    tree = Tree(domains, Sieve(state, domains, _LARGEST_SIEVED if is_sieved else 0))
    tree.variables, tree.eithers = np.flatnonzero(space.is_open), space.eithers
    tree.importance = _importance(graph)
    tree.price, tree.priced_rows = _prices(graph, np.asarray(domains.is_exact) == 1)
    tree.fails_first, tree.has_failed = space.is_combinatorial, space.is_empty
    np.asarray(tree.guide)[:] = np.asarray(state.value)[: graph.nodes]
    return tree


def _is_never_rounded(space: Space) -> bool:
    graph = space.graph
    is_square = (graph.op == opcodes.WHOLE_POWER) & (graph.constant == 2)
    is_known = (graph.op[:, None] == _NEVER_ROUNDED).any(axis=1) | is_square
    sizes = np.append(space.sizes.clip(1), 1)
    terms = np.abs(graph.weight) * sizes[graph.arg] * sizes[graph.partner]
    largest = terms.sum() + sizes.max() + np.abs(graph.constant).max()
    return bool(is_known.all() and graph.is_whole.all() and largest < 2.0**49)


def _importance(graph: Graph) -> Floats:
    """In an equation, a variable with a small weight decides little while larger ones are open."""
    owner, importance, largest = owners(graph), np.ones(graph.nodes), np.full(graph.nodes, 1e-300)
    terms = np.flatnonzero(((graph.floor == graph.ceiling) & (graph.op == opcodes.SUM))[owner])
    weights = np.abs(graph.weight[terms])
    np.maximum.at(largest, owner[terms], weights)
    np.minimum.at(importance, graph.arg[terms], weights / largest[owner[terms]])
    return importance.clip(1e-50) ** 4


def _prices(graph: Graph, is_exact: Bools) -> tuple[Floats, Ints]:
    is_linear = is_exact & (graph.op == opcodes.SUM)
    is_linear[owners(graph)[(graph.partner >= 0) | (graph.arg >= graph.variables)]] = False
    terms, price = (
        slice(graph.first[graph.cost], graph.first[graph.cost + 1]),
        np.zeros(graph.nodes),
    )
    price[graph.arg[terms]] = graph.weight[terms]
    is_long = 2 * np.diff(graph.first) > terms.stop - terms.start
    rows = np.flatnonzero(is_linear & is_linear[graph.cost] & is_row(graph) & is_long)
    return price, rows[:_MOST_PRICED_ROWS]
