"""In which senses a graph is linear."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE, indicators_of
from afm_cli.operators import opcodes
from afm_cli.structure.few_values import few_valued_factors
from afm_cli.support.arrays import Bools

_PIECEWISE_LINEAR = (
    opcodes.AT_MOST,
    opcodes.EQUAL,
    opcodes.ABS,
    opcodes.INDEX,
    opcodes.CEIL,
    opcodes.FLOOR,
)


def is_linear(graph: Graph) -> bool:
    """Whether it is linear in its variables and the indicators `x == v`, but for globals."""
    is_entry = (graph.op == opcodes.LOOK_UP) & (graph.term_counts == 1) & (graph.level == 1)
    is_straight = graph.has_op(*opcodes.LINEAR) | graph.is_global | is_entry
    if (graph.op == opcodes.EQUAL).any():
        is_straight |= indicators_of(graph).variable != NONE
    return bool(is_straight.all() and (graph.partner < 0).all())


def is_piecewise_linear(graph: Graph, is_excused: Bools | bool = False) -> bool:
    """Whether its nodes are sums, tables, comparisons, choices and products with a choice."""
    is_binary = (graph.is_whole == 1) & (graph.upper - graph.lower <= 1)
    is_binary |= graph.has_op(opcodes.AT_MOST, opcodes.EQUAL)
    # A whole factor with few values is more often an amount, and then its product is a curve.
    is_choice = is_binary.copy()
    is_choice[[node for node in few_valued_factors(graph) if not graph.is_whole[node]]] = True
    is_switched = np.bincount(graph.owner, is_choice[graph.arg], graph.nodes) > 0
    is_straight = ~graph.is_function | graph.has_op(*_PIECEWISE_LINEAR)
    is_straight |= (graph.op == opcodes.PRODUCT) & is_switched
    pairs = np.flatnonzero(graph.partner >= 0)
    are_switches = is_binary[graph.arg[pairs]] != is_binary[graph.partner[pairs]]
    return bool((is_straight | is_excused).all() and are_switches.all())


def is_linear_in_reals(graph: Graph, is_fixed: Bools) -> bool:
    """Whether the reals enter linearly, once the integers and these nodes are fixed."""
    has_real = np.pad(graph.is_real, (0, graph.nodes + 1 - graph.variables))
    for terms in graph.terms_by_level:
        is_reached = has_real[graph.arg[terms]] | has_real[graph.partner[terms]]
        has_real[graph.owner[terms[is_reached & ~is_fixed[graph.owner[terms]]]]] = True
    real_args = np.bincount(graph.owner, has_real[graph.arg], graph.nodes) * ~is_fixed
    is_linear = (graph.op == opcodes.SUM) | (real_args <= (graph.op == opcodes.PRODUCT))
    return bool(is_linear.all() and not (has_real[graph.arg] & has_real[graph.partner]).any())
