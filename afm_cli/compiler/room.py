"""The flat graph with other sides, for those who seek points. A proof takes them as they are."""

from dataclasses import replace

import numpy as np

from afm_cli.compiler.flatten import Flat
from afm_cli.compiler.graph import Graph
from afm_cli.support.tolerances import ROOM, ROW_NOISE, STRICT_GAP

_CLOSED = 1e-3  # of the tolerance; sides this near are an equality's
_INSET = 1e-8


def with_strict_gaps(flat: Flat) -> Graph:
    """A row cannot say `<`, so its side moves in a little."""
    graph = flat.graph
    if not flat.strict_rows:
        return graph
    lhs = graph.lhs.copy()
    lhs[flat.strict_rows] = lhs[flat.strict_rows].clip(STRICT_GAP)
    return replace(graph, lhs=lhs)


def with_wide_equalities(graph: Graph) -> Graph:
    """A walk in doubles cannot stay on an equality, but only near it."""
    is_equality = (graph.lhs == graph.rhs) & (graph.is_whole == 0)
    if not is_equality.any():
        return graph
    room = is_equality * (ROOM if graph.is_real.any() else ROW_NOISE)
    return replace(graph, lhs=graph.lhs - room, rhs=graph.rhs + room)


def with_room_to_polish(graph: Graph) -> Graph:
    """A point that is just outside its rows can still be polished."""
    room = ROOM * (graph.is_whole == 0)
    return replace(graph, lhs=graph.lhs - room, rhs=graph.rhs + room)


def without_tolerance(flat: Flat, share: float) -> Flat:
    """The graph with this share of the file's tolerance taken out of every row, and a gap in each
    `<`.
    """
    graph = with_strict_gaps(flat)
    tolerance, constant = np.zeros(graph.nodes), graph.constant.copy()
    tolerance[list(flat.tolerant_rows)] = list(flat.tolerant_rows.values())
    lhs, rhs = graph.lhs + share * tolerance, graph.rhs - share * tolerance
    is_equality, middle = (rhs - lhs < _CLOSED * tolerance) & (tolerance > 0), (lhs + rhs) / 2
    lhs, rhs = np.where(is_equality, middle, lhs), np.where(is_equality, middle, rhs)
    constant[list(flat.tolerant_parts)] += share * np.array(list(flat.tolerant_parts.values()))
    return flat._replace(graph=replace(graph, lhs=lhs, rhs=rhs, constant=constant))


def with_rows_inset(flat: Flat) -> Flat:
    """A solver's point is then inside the true inequalities, whatever its rounding errors."""
    graph = flat.graph
    inset = _INSET * ((graph.is_whole == 0) & (graph.rhs - graph.lhs > ROOM))
    return flat._replace(graph=replace(graph, lhs=graph.lhs + inset, rhs=graph.rhs - inset))
