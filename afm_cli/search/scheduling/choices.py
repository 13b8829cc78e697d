"""Finds the variable by which each task chooses its machine."""

from collections import Counter, defaultdict

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.search.scheduling.network import Network
from afm_cli.support.arrays import Ints

NO_CHOICE = -1
_MOST_NODES = 30
_SAMPLE = 5  # of a task's pairs and uses


def has_machine_choices(network: Network, graph: Graph) -> bool:
    """Whether it is itself chosen if two tasks may meet."""
    needs = [use.need for each in network.resources for use in each.uses]
    return bool(graph.level[[each.condition for each in network.pairs] + needs].any())


def machine_choices(network: Network, graph: Graph) -> Ints:
    """For each task, the variable that most often decides whom it meets, if that is its machine.

    A choice among a task's own modes is none, as its values mean nothing to another task.
    """
    deciders = defaultdict(list)
    for pair in network.pairs:
        deciders[pair.a].append(pair.condition)
        deciders[pair.b].append(pair.condition)
    for resource in network.resources:
        for use in resource.uses:
            deciders[use.task] += [use.need, use.duration]
    choices = []
    for task in network.tasks:
        nodes = [node for node in deciders[task] if graph.level[node] or node < graph.variables]
        under = (
            each for node in nodes[:_SAMPLE] for each in graph.nodes_under(node, most=_MOST_NODES)
        )
        counts = Counter(each for each in under if each < graph.variables)
        choices.append(counts.most_common(1)[0][0] if counts else NO_CHOICE)
    chosen = [each for each in choices if each != NO_CHOICE]
    are_alike = len({(graph.lower[each], graph.upper[each]) for each in chosen}) == 1
    return np.array(choices) if are_alike else np.full(len(choices), NO_CHOICE)
