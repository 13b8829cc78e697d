"""Finds the orders that are tours: the cost charges each two neighbours by one table.

That tells which values belong next to each other, and what a move costs before it is made.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.search.reformulation.model import Model
from afm_cli.structure.groups import NONE, Groups
from afm_cli.support.arrays import Floats, Ints

_MOST_SPELLINGS = 2  # of a leg; a symmetric table may be read either way round
_MOST_VALUES = 3000


class _Tour(NamedTuple):
    legs: Floats  # the cost from each value to each other
    is_screened: bool  # the cost sees the inner entries in no other way


class Tours:
    """The tables of legs of each permutation that is a tour.

    A tour's two square tables start at its first cell; another order has -1 there.
    """

    def __init__(self, model: Model, groups: Groups) -> None:
        tours = [_tour(model, groups, order) for order in range(groups.orders)]
        tables = [tour.legs if tour else np.empty((0, 0)) for tour in tours]
        self.width = np.array(list(map(len, tables)), dtype=int)
        cells = self.width**2
        self.first_cell = np.where(cells > 0, cells.cumsum() - cells, NONE)
        self.is_screened = np.array([bool(tour and tour.is_screened) for tour in tours], dtype=int)
        self.is_symmetric = np.array([np.array_equal(each, each.T) for each in tables], dtype=int)
        self.leg_cost = np.concatenate([np.empty(0), *(each.ravel() for each in tables)])
        self.nearest = np.concatenate([np.empty(0, dtype=int), *map(_nearest_first, tables)])


def _nearest_first(legs: Floats) -> Ints:
    distance = legs + legs.T
    np.fill_diagonal(distance, np.inf)
    return distance.argsort(axis=1, kind="stable").ravel()


def _tour(model: Model, groups: Groups, order: int) -> _Tour | None:
    graph, members = model.graph, groups.members[order]
    values = groups.values_of(members)
    if graph.op[graph.cost] != opcodes.SUM or len(values) > _MOST_VALUES:
        return None
    legs = _leg_terms(graph, members)
    if len(legs) != len(members) - 1 or any(len(own) > 1 for own in legs.values()):
        return None
    spellings = {_spelling(graph, *own[0]): own[0] for own in legs.values()}
    if len(spellings) > _MOST_SPELLINGS:
        return None
    table, *others = (_table(graph, *leg, values) for leg in spellings.values())
    if not np.isfinite(table).all() or not all(np.array_equal(table, each) for each in others):
        return None
    is_moved = graph.above(np.isin(range(graph.nodes + 1), members[1:-1]))
    own = graph.terms(graph.cost)
    moved_terms = np.count_nonzero(is_moved[graph.arg[own]] | is_moved[graph.partner[own]])
    return _Tour(table, moved_terms == len(legs) and not len(model.watched))


def _leg_terms(graph: Graph, members: Ints) -> dict[int, list[tuple[int, bool]]]:
    """By the place of a leg's start: the cost's terms, and if each has the leg's end first."""
    place = np.full(graph.nodes, -len(members))
    place[members] = np.arange(len(members))
    is_renaming = _is_renaming(graph)
    for terms in graph.terms_by_level:
        terms = terms[is_renaming[graph.owner[terms]]]
        place[graph.owner[terms]] = place[graph.arg[terms]]

    terms = np.arange(graph.first[graph.cost], graph.first[graph.cost + 1])
    nodes = graph.arg[terms]
    terms = terms[(graph.op[nodes] == opcodes.LOOK_UP) & (graph.term_counts[nodes] == 2)]
    first, second = (place[graph.arg[graph.first[graph.arg[terms]] + k]] for k in (0, 1))
    legs = defaultdict(list)
    for k in np.flatnonzero(np.abs(first - second) == 1).tolist():
        legs[min(first[k], second[k])].append((int(terms[k]), bool(first[k] > second[k])))
    return legs


def _is_renaming(graph: Graph) -> np.ndarray:
    """Nodes such as `place[stop[k]]`, which only give a value another number."""
    is_renaming = graph.has_op(opcodes.LOOK_UP, opcodes.INDEX, opcodes.SUM)
    is_renaming[graph.owner[graph.partner >= 0]] = False
    return is_renaming & (graph.term_counts == 1)


def _renamings(graph: Graph, node: int) -> tuple[tuple[int, float, float], ...]:
    """The look-ups and shifts that lead from a variable up to this node."""
    found = []
    while node >= graph.variables:
        found.append((graph.op[node], graph.constant[node], graph.weight[graph.first[node]]))
        node = graph.arg[graph.first[node]]
    return tuple(reversed(found))


def _spelling(graph: Graph, term: int, is_backwards: bool) -> tuple[object, ...]:
    node = graph.arg[term]
    axes = [_renamings(graph, arg) for arg in graph.args(node)]
    strides = graph.weight[graph.terms(node)]
    return graph.weight[term], graph.constant[node], is_backwards, *strides, *axes


def _table(graph: Graph, term: int, is_backwards: bool, values: Floats) -> Floats:
    node = graph.arg[term]
    rows, columns = (_renamed(graph, arg, values) for arg in graph.args(node))
    row_stride, column_stride = graph.weight[graph.terms(node)]
    places = graph.constant[node] + row_stride * rows[:, None] + column_stride * columns
    table = graph.weight[term] * _entries(graph, places)
    return table.T if is_backwards else table


def _renamed(graph: Graph, node: int, values: Floats) -> Floats:
    for op, constant, weight in _renamings(graph, node):
        if op == opcodes.INDEX:
            values = np.where((values >= 0) & (values < constant), values, np.nan)
        else:
            values = constant + weight * values
            values = _entries(graph, values) if op == opcodes.LOOK_UP else values
    return values


def _entries(graph: Graph, places: Floats) -> Floats:
    return np.where(np.isnan(places), np.nan, graph.table[np.nan_to_num(places).astype(int)])
