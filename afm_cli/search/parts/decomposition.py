"""Finds the blocks of a few variables on which each term of the cost and of the rows depends."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats

_LARGEST_BLOCK, _MOST_CELLS = 10_000, 200_000  # combinations of values
_MOST_TERMS = 200_000
_BLOCKS_OF_A_VARIABLE = 3  # on average; with more, the tables' relaxation is weak and large

Support = frozenset[int]  # the free variables on which something depends


class TooLarge(Exception):
    """Some part of the model has too many combinations of values for a table."""


class Term(NamedTuple):
    node: int
    partner: int  # a further factor, or -1
    weight: float
    support: Support


class Expression(NamedTuple):
    """A constant plus the terms; or if it has a `factor`, plus that times the terms' product."""

    constant: float
    terms: list[Term]
    factor: float | None = None


class Decomposition:
    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        """Raises TooLarge unless the whole model is made of small parts."""
        self._graph, self._sizes = graph, (upper - lower + 1)[: graph.variables].tolist()
        self._terms_left = _MOST_TERMS
        self._supports = self._all_supports()
        self.cost = self._expression(graph.cost)
        self.rows = {row: self._expression(row) for row in np.flatnonzero(graph.is_row).tolist()}
        self.blocks: list[Support] = []
        self._blocks_of = defaultdict[int, list[int]](list)
        expressions = [self.cost, *self.rows.values()]
        supports = dict.fromkeys(term.support for each in expressions for term in each.terms)
        for support in sorted(supports, key=len, reverse=True):
            if support and self.block_of(support) is None:
                self._add_block(support)
        is_tangled = sum(map(len, self.blocks)) > _BLOCKS_OF_A_VARIABLE * graph.variables
        if is_tangled or not self.blocks or sum(map(self._cells, self.blocks)) > _MOST_CELLS:
            raise TooLarge

    def block_of(self, support: Support) -> int | None:
        """The first block that has all these variables."""
        candidates = self._blocks_of[min(support)] if support else [0]
        return next((block for block in candidates if support <= self.blocks[block]), None)

    def _add_block(self, support: Support) -> None:
        for variable in support:
            self._blocks_of[variable].append(len(self.blocks))
        self.blocks.append(support)

    def _cells(self, support: Support) -> float:
        return float(math.prod(self._sizes[variable] for variable in support))

    def _all_supports(self) -> list[Support | None]:
        """By node, with None where it is too large. The last entry stands for no partner."""
        graph, supports = self._graph, list[Support | None]([frozenset()] * (self._graph.nodes + 1))
        first, args, partners = graph.first.tolist(), graph.arg.tolist(), graph.partner.tolist()
        for node in range(graph.nodes):
            if node < graph.variables:
                own: set[Support | None] = {frozenset([node] * (self._sizes[node] > 1))}
            else:
                terms = slice(first[node], first[node + 1])
                own = {supports[each] for each in args[terms] + partners[terms]}
            supports[node] = self._union(own)
        return supports

    def _union(self, supports: set[Support | None]) -> Support | None:
        if None in supports:
            return None
        union = frozenset[int]().union(*filter(None, supports))
        return union if self._cells(union) <= _LARGEST_BLOCK else None

    def _term(self, node: int, partner: int, weight: float) -> Term:
        self._terms_left -= 1
        support = self._union({self._supports[node], self._supports[partner]})
        if support is None or self._terms_left < 0:
            raise TooLarge
        return Term(node, partner, weight, support)

    def _expression(self, root: int) -> Expression:
        graph, constant, found = self._graph, 0.0, list[tuple[int, int, float]]()
        pending = [(root, -1, 1.0)]
        while pending:
            node, partner, weight = pending.pop()
            if graph.op[node] != opcodes.SUM or partner >= 0:
                found.append((node, partner, weight))
                continue
            own = graph.terms(node)
            constant += weight * graph.constant[node]
            weights = (weight * graph.weight[own]).tolist()
            pending += zip(graph.arg[own].tolist(), graph.partner[own].tolist(), weights)
            self._terms_left -= 1
            if len(pending) + len(found) > self._terms_left:
                raise TooLarge
        if len(found) == 1 and found[0][1] < 0 and graph.op[found[0][0]] == opcodes.PRODUCT:
            return Expression(constant, self._factors(found[0][0]), factor=found[0][2])
        return Expression(constant, [self._term(*each) for each in found])

    def _factors(self, product: int) -> list[Term]:
        factors, pending = [], [product]
        while pending:
            if self._graph.op[node := pending.pop()] == opcodes.PRODUCT:
                pending += self._graph.args(node).tolist()
            else:
                factors.append(self._term(node, -1, 1))
        return factors
