"""Splits the cost and the rows into terms, and gathers the terms into blocks."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.search.parts.dependence import NO_TOTAL, Dependence, Support, TooLarge
from afm_cli.search.parts.monotone import Wrapping
from afm_cli.support.arrays import Floats

_MOST_TERMS = 200_000
_FEW_COMBINATIONS = 100  # up to which the variables of a total are tabulated, and not the total
_BLOCKS_OF_A_VARIABLE = 3  # on average; with more, the tables' relaxation is weak and large


class Term(NamedTuple):
    node: int
    partner: int  # a further factor, or -1
    weight: float
    support: Support  # which is empty for a formula of a total
    total: int = NO_TOTAL


class Expression(NamedTuple):
    """A constant plus the terms; or if it has a `factor`, plus that times the terms' product."""

    constant: float
    terms: list[Term]
    factor: float | None = None
    lhs: float = -math.inf
    rhs: float = math.inf


class Block(NamedTuple):
    variables: list[int]
    rules: list[Expression]  # the rows that it alone decides
    terms: dict[int, list[Term]]  # of the cost and of the shared rows, by their number
    link: int | None = None  # for a total: the shared row whose terms add up to it


class Decomposition:
    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        """Raises TooLarge unless the whole model is made of small parts."""
        self._graph, self._sizes = graph, (upper - lower + 1)[: graph.variables]
        self._dependence, self._terms_left = Dependence(graph, self._sizes), _MOST_TERMS
        self.blocks: list[Block] = []
        self.shared: list[Expression] = []  # the cost, and then the rows that span several blocks
        self._blocks_of = defaultdict[int, list[Block]](list)  # by variable
        self._block_of_total: dict[int, Block] = {}

        roots = [graph.cost, *np.flatnonzero(graph.is_row).tolist()]
        wrappings = [Wrapping(graph, lower, upper, self._dependence, root) for root in roots]
        self.round_the_cost = wrappings[0]
        cost, *rows = map(self._expression, wrappings)
        terms = [term for expression in (cost, *rows) for term in expression.terms]
        totals = sorted({term.total for term in terms} - {NO_TOTAL})
        links = [self._link(total) for total in totals]
        self._add_blocks([*terms, *(term for link in links for term in link.terms)])
        for number, (total, link) in enumerate(zip(totals, links), 1):
            variables = sorted({variable for term in link.terms for variable in term.support})
            self._block_of_total[total] = Block(variables, [], {}, link=number)
        self.blocks += self._block_of_total.values()
        for expression in (cost, *links):
            self._share(expression)
        for row in rows:
            if block := self._block_for(row.terms):
                block.rules.append(row)
            else:
                self._share(row)

    def _add_blocks(self, terms: list[Term]) -> None:
        supports = dict.fromkeys(term.support for term in terms if term.support)
        for support in sorted(supports, key=len, reverse=True):
            if self._block_with(support) is None:
                self.blocks.append(Block(sorted(support), [], {}))
                for variable in support:
                    self._blocks_of[variable].append(self.blocks[-1])
        places = sum(len(block.variables) for block in self.blocks)
        if not 0 < places <= _BLOCKS_OF_A_VARIABLE * self._graph.variables:
            raise TooLarge

    def _block_with(self, support: Support) -> Block | None:
        """The first block that has all these variables."""
        candidates = self._blocks_of[min(support)] if support else self.blocks
        return next((each for each in candidates if support.issubset(each.variables)), None)

    def _block_for(self, terms: list[Term]) -> Block | None:
        """A block that has all these terms."""
        totals = {term.total for term in terms}
        if totals <= {NO_TOTAL}:
            return self._block_with(frozenset[int]().union(*(term.support for term in terms)))
        return self._block_of_total[totals.pop()] if len(totals) == 1 else None

    def _share(self, expression: Expression) -> None:
        for term in expression.terms:
            block = self._block_for([term])
            assert block
            block.terms.setdefault(len(self.shared), []).append(term)
        self.shared.append(expression)

    def _link(self, total: int) -> Expression:
        """The row in which the total's own table will subtract it from its terms."""
        terms = [self._term(node, -1, weight) for node, weight in self._dependence.totals[total]]
        return Expression(0, terms, lhs=0, rhs=0)

    def _term(self, node: int, partner: int, weight: float) -> Term:
        self._terms_left -= 1
        support = self._dependence.support_of(node, partner)
        total = self._dependence.total_of[node] if partner < 0 else NO_TOTAL
        if total != NO_TOTAL and not self._is_small(support):
            return Term(node, partner, weight, frozenset(), total)
        if support is None or self._terms_left < 0:
            raise TooLarge
        return Term(node, partner, weight, support)

    def _is_small(self, support: Support | None) -> bool:
        if support is None:
            return False
        return len(support) <= 1 or bool(self._sizes[list(support)].prod() <= _FEW_COMBINATIONS)

    def _expression(self, wrapping: Wrapping) -> Expression:
        graph, constant, found = self._graph, 0.0, list[tuple[int, int, float]]()
        sides, pending = wrapping.sides, [(wrapping.inner, -1, float(wrapping.sign))]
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
        if len(found) == 1 and self._is_a_product_of_parts(*found[0][:2]):
            return Expression(constant, self._factors(found[0][0]), found[0][2], *sides)
        return Expression(constant, [self._term(*each) for each in found], None, *sides)

    def _is_a_product_of_parts(self, node: int, partner: int) -> bool:
        is_product = partner < 0 and self._graph.op[node] == opcodes.PRODUCT
        return bool(is_product) and self._dependence.total_of[node] == NO_TOTAL

    def _factors(self, product: int) -> list[Term]:
        factors, pending = [], [product]
        while pending:
            if self._is_a_product_of_parts(node := pending.pop(), -1):
                pending += self._graph.args(node).tolist()
            else:
                factors.append(self._term(node, -1, 1))
        return factors
