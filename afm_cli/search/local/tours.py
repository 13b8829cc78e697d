"""Finds the orders that are tours: the cost sees them through a symmetric table of neighbours.

Turning a stretch of a tour round then costs only what its two ends cost.
"""

from typing import NamedTuple

import numpy as np

from afm_cli.arrays import Ints
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.search.local.groups import NONE, Groups


class _Leg(NamedTuple):
    """How one step of the tour is charged."""

    total: int
    start: int
    strides: tuple[int, ...]
    weight: float


def tour_readings(graph: Graph, links: Links, groups: Groups) -> Ints:
    """For each order, a reading that gives its distances, or -1 if it is no tour."""
    found = np.full(groups.orders, NONE)
    if links.first_edge[graph.cost] < links.first_edge[graph.cost + 1]:  # a row uses the cost
        return found
    for order, members in enumerate(groups.members[: groups.orders]):
        legs = {_leg(graph, links, *members[k - 1 : k + 2]) for k in range(1, len(members) - 1)}
        reading = links.readings.first[members[1]]
        if len(legs) == 1 and None not in legs:
            values = groups.values_of(members).astype(int)
            found[order] = reading if _is_symmetric(graph, links, reading, values) else NONE
    return found


def _leg(graph: Graph, links: Links, before: int, own: int, after: int) -> _Leg | None:
    """None unless the cost sees the variable only in like look-ups with its two neighbours."""
    readings, neighbours, legs = links.readings, list[int](), set()
    for k in range(readings.first[own], readings.first[own + 1]):
        entries = slice(readings.first_entry[k], readings.first_entry[k + 1])
        strides = tuple(sorted((readings.stride[k], readings.other_stride[k])))
        neighbours += readings.entry_with[entries].tolist()
        for weight in readings.entry_weight[entries]:
            legs.add(_Leg(readings.to[k], readings.start[k], strides, weight))
    parents = links.edge_to[links.first_edge[own] : links.first_edge[own + 1]]
    are_tops = (links.first_edge[parents] == links.first_edge[parents + 1]).all()
    has_two_legs = len(legs) == 1 and sorted(neighbours) == sorted((before, after))
    if graph.cost in parents or not are_tops or not has_two_legs:
        return None
    leg = legs.pop()
    return leg if leg.total == graph.cost else None


def _is_symmetric(graph: Graph, links: Links, reading: int, values: Ints) -> bool:
    readings = links.readings
    places = values[:, None] * readings.stride[reading] + values * readings.other_stride[reading]
    table = graph.table[readings.start[reading] + places]
    return np.array_equal(table, table.T)
