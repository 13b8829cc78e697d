"""Gives the latest end of a schedule with choices a slope, towards short and early tasks.

The end sees only a critical path, but a slow or late task elsewhere takes the room that it needs.
"""

import math

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Term
from afm_cli.engines.assembly import Box
from afm_cli.operators import opcodes
from afm_cli.search.scheduling.choices import has_machine_choices
from afm_cli.search.scheduling.network import Network

_WORTH_OF_THE_MEAN_START = 2  # against the latest end
_FEWEST_ENDS = 3  # a maximum of two is a clipping


def slope_terms(graph: Graph, box: Box, network: Network) -> list[Term]:
    """Empty if the cost has no latest end, or there is nothing to choose but the order."""
    (lower, upper), tasks = box, network.tasks
    chosen = [length for length in network.lengths.values() if lower[length] < upper[length]]
    price = _price_of_the_end(graph)
    if price <= 0 or not (chosen or has_machine_choices(network, graph)):
        return []
    tasks_at_once = math.sqrt(len(tasks))  # roughly
    short = [Term(length, price / tasks_at_once) for length in chosen]
    early = [Term(task, price * _WORTH_OF_THE_MEAN_START / len(tasks)) for task in tasks]
    return short + early


def _price_of_the_end(graph: Graph) -> float:
    if graph.op[graph.cost] != opcodes.SUM:
        return float(graph.op[graph.cost] == opcodes.MAX)
    args, weights = graph.args(graph.cost), graph.weight[graph.terms(graph.cost)]
    is_end = (graph.op[args] == opcodes.MAX) & (graph.term_counts[args] >= _FEWEST_ENDS)
    return float(weights[is_end].max(initial=0))
