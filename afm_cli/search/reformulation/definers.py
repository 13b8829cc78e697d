"""Finds the variables that follow from others, and the rows that they follow by.

An equality defines one of its variables. A variable also follows if some rows push it one way and
nothing else wants it there: it is then best at the farthest of the bounds that they give.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.search.reformulation.locks import Pressure
from afm_cli.support import tolerances
from afm_cli.support.arrays import Bools, Ints

UP, EQUAL, DOWN = 1, 0, -1
_MOST_RIVALS = 2  # whole variables that an equality could define; among more, none stands out


class Definer(NamedTuple):
    terms: list[int]  # the variable's own, in the rows
    direction: int  # in which they push it


def by_equalities(graph: Graph, is_open: Bools) -> dict[int, Definer]:
    """Finds the variables that an equation gives from the others.

    `is_open` marks the variables that may be derived.
    """
    terms = _LinearTerms(graph, is_open)
    is_equality = (graph.rhs - graph.lhs <= tolerances.EQUALITY_WIDTH)[terms.row]
    is_on_grid = terms.is_real | ((abs(graph.weight[terms.own]) == 1) & ~terms.is_binary)
    rivals = np.bincount(terms.row, terms.has_reach & ~terms.is_real, graph.nodes)
    stands_out = terms.has_reach & (rivals[terms.row] <= _MOST_RIVALS)
    chosen = terms.own[is_equality & is_on_grid & stands_out & terms.is_open]
    options = [(int(graph.arg[term]), Definer([term], EQUAL)) for term in chosen.tolist()]
    return _without_cycles(graph, _one_for_each_row(graph, options))


def by_inequalities(graph: Graph, is_open: Bools, pressure: Pressure) -> dict[int, Definer]:
    terms, of_cost = _LinearTerms(graph, is_open), pressure.of_cost()
    of_terms = pressure.by_term(pressure.of_all())
    # With no word from the cost, a variable is kept low, as times and loads are.
    rising = _pushed(graph, terms, of_terms.wants_high, of_terms.wants_low, UP)
    falling = _pushed(graph, terms, of_terms.wants_low, of_terms.wants_high, DOWN)
    options = [*rising, *(each for each in falling if of_cost.wants_high[each[0]])]
    return _without_cycles(graph, _one_for_each_row(graph, options))


class _LinearTerms:
    """The terms of variables, in rows that are sums and serve nothing else."""

    def __init__(self, graph: Graph, is_open: Bools) -> None:
        is_in_row = (graph.is_top & (graph.op == opcodes.SUM))[graph.owner]
        is_linear = (graph.arg < graph.variables) & (graph.partner < 0) & (graph.weight != 0)
        self.own = np.flatnonzero(is_in_row & is_linear)
        self.variable, self.row = graph.arg[self.own], graph.owner[self.own]
        self.is_real = graph.is_real[self.variable]
        width = (graph.upper - graph.lower)[self.variable]
        self.is_binary = ~self.is_real & (width <= 1)
        self.is_open = is_open[self.variable] & ~self._occurs_twice(graph, is_in_row)

        # It is real, or can make up for any one of the row's other variables.
        reach, widest = width * abs(graph.weight[self.own]), np.zeros(graph.nodes)
        np.maximum.at(widest, self.row, reach)
        self.has_reach = self.is_real | (reach >= widest[self.row])

    def _occurs_twice(self, graph: Graph, is_in_row: Bools) -> Bools:
        pairs = np.flatnonzero(is_in_row & (graph.partner >= 0))
        factors = np.array([graph.arg[pairs], graph.partner[pairs]]) * graph.nodes
        return np.isin(self.variable * graph.nodes + self.row, factors + graph.owner[pairs])


def _pushed(
    graph: Graph, terms: _LinearTerms, pushes: Bools, resists: Bools, direction: int
) -> list[tuple[int, Definer]]:
    """The variables whose every push in this direction is by a row that can be solved for them."""
    is_pushing = (pushes & ~resists)[terms.own] & terms.has_reach & terms.is_open
    partners = graph.partner[pushes]
    all_pushes = np.bincount(
        np.append(graph.arg[pushes], partners[partners >= 0]), None, graph.nodes
    )
    counts = np.bincount(terms.variable, is_pushing, graph.nodes)
    is_pushing &= (counts == all_pushes)[terms.variable]

    # Of like whole variables that could each mend a row, the search has to choose.
    rivals = np.bincount(terms.row, pushes[terms.own] & terms.has_reach, graph.nodes)
    is_contested = ~terms.is_real & (rivals[terms.row] > 1)
    is_contested |= terms.is_binary & (counts[terms.variable] > 1)
    is_pushing &= ~np.isin(terms.variable, terms.variable[is_pushing & is_contested])

    found = defaultdict(list)
    for variable, term in zip(terms.variable[is_pushing].tolist(), terms.own[is_pushing].tolist()):
        found[variable].append(term)
    found.pop(graph.cost if direction == DOWN else -1, None)
    return [(variable, Definer(own, direction)) for variable, own in found.items()]


def _one_for_each_row(graph: Graph, options: list[tuple[int, Definer]]) -> dict[int, Definer]:
    """Variables with few uses go first, as little has to follow them in turn."""
    uses, chosen, taken = np.diff(graph.first_parent), {}, set[int]()
    for variable, definer in sorted(options, key=lambda o: (o[1].direction == DOWN, uses[o[0]])):
        rows = graph.owner[definer.terms].tolist()
        if variable not in chosen and taken.isdisjoint(rows):
            chosen[variable] = definer
            taken.update(rows)
    return chosen


def _without_cycles(graph: Graph, definers: dict[int, Definer]) -> dict[int, Definer]:
    """Works the graph out from below. Where that sticks, the first variable left is set free."""
    if not definers:
        return {}
    defines = {int(graph.owner[term]): x for x, each in definers.items() for term in each.terms}
    waiting = Counter(graph.parent.tolist())
    waiting.subtract(defines.keys())
    waiting.update(defines.values())
    ready = [node for node in range(graph.nodes) if not waiting[node]]
    kept = dict(definers)
    for variable in sorted(definers):
        _work_out(graph, ready, waiting, defines)
        if waiting[variable] > 0:
            del kept[variable]
            waiting[variable] = 0
            ready.append(variable)
    return kept


def _work_out(
    graph: Graph, ready: list[int], waiting: Counter[int], defines: dict[int, int]
) -> None:
    while ready:
        node = ready.pop()
        for user in [defines[node]] if node in defines else _parents(graph, node).tolist():
            if defines.get(user) != node:
                waiting[user] -= 1
                if waiting[user] == 0:
                    ready.append(user)


def _parents(graph: Graph, node: int) -> Ints:
    return graph.parent[graph.first_parent[node] : graph.first_parent[node + 1]]
