"""Replaces a variable that follows from others by the formula that it follows by."""

import math

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.operators import opcodes
from afm_cli.search.reformulation.definers import DOWN, EQUAL, UP, Definer
from afm_cli.support.interruption import checkpoint

_ROUNDING = {UP: opcodes.CEIL, EQUAL: opcodes.ROUND, DOWN: opcodes.FLOOR}
_TAKE_ANY_VALUE = (opcodes.SUM, opcodes.MIN, opcodes.MAX)


def derive(rewriting: Rewriting, definers: dict[int, Definer]) -> None:
    """Replaces variables by the formulas that their rows give.

    Where a value beyond its bounds does no harm, the bounds become a row in place of those that
    define it. Otherwise it is clipped, and they stay to tell by how much.
    """
    graph = rewriting.graph
    is_strict = ~graph.has_op(*_TAKE_ANY_VALUE)[graph.owner] | (graph.partner >= 0)
    needs_bounds = set(np.append(graph.arg[is_strict], graph.partner[is_strict]).tolist())
    for x, (terms, direction) in definers.items():
        checkpoint()
        lower, upper = max(graph.lower[x], graph.lhs[x]), min(graph.upper[x], graph.rhs[x])
        node = _farthest(rewriting, x, Definer(terms, direction), lower, upper)
        is_rounded = graph.is_whole[x] == 1 and not rewriting.is_whole[node]
        if is_rounded or x in needs_bounds:
            node = _on_grid(rewriting, x, node, direction, lower, upper)
        else:
            rewriting.require(node, lower, upper)
            for term in terms:
                rewriting.release(graph.owner[term])
        rewriting.replace(x, node)


def _farthest(rewriting: Rewriting, x: int, definer: Definer, lower: float, upper: float) -> int:
    graph, bounds = rewriting.graph, []
    for term in definer.terms:
        row, slope = int(graph.owner[term]), graph.weight[term]
        bounds.append(rewriting.rest_of(row, x, -1 / slope, _aim(graph, row) / slope))
    own = lower if definer.direction == UP else upper
    if definer.direction != EQUAL and math.isfinite(own):
        bounds.append(rewriting.number(own))
    return rewriting.node(opcodes.MAX if definer.direction == UP else opcodes.MIN, bounds)


def _aim(graph: Graph, row: int) -> float:
    sides = [side for side in (graph.lhs[row], graph.rhs[row]) if math.isfinite(side)]
    return sum(sides) / len(sides)


def _on_grid(
    rewriting: Rewriting, x: int, node: int, direction: int, lower: float, upper: float
) -> int:
    if not rewriting.graph.is_whole[x]:
        return rewriting.clipped(node, lower, upper)
    if direction == UP and (lower, upper) == (0, 1):  # as a comparison, which can get a slope
        node = rewriting.sum([Term(rewriting.node(opcodes.AT_MOST, [node]), -1)], 1)
    return rewriting.clipped(rewriting.rounded(_ROUNDING[direction], node), lower, upper)
