"""Which way the cost and the rows press each node: the locks of presolving, through any formula."""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.assembly import Box
from afm_cli.operators import opcodes
from afm_cli.operators.floats import evaluate
from afm_cli.operators.table import OPERATORS
from afm_cli.support.arrays import Bools

_RISING = (opcodes.MIN, opcodes.MAX, opcodes.FLOOR, opcodes.CEIL, opcodes.ROUND, opcodes.SIGN)
_PROBES = (0.25, 0.5), (2.0, 3.0)  # one pair of these lies in any monotone function's domain


class Locks(NamedTuple):
    """In which directions the rows and the cost push each node, or each term its argument."""

    wants_low: Bools
    wants_high: Bools


class Pressure:
    def __init__(self, graph: Graph, enclosure: Box) -> None:
        self._graph = graph
        self._may_rise, self._may_fall = _directions(graph, *enclosure)

    def of_cost(self) -> Locks:
        is_cost = np.arange(self._graph.nodes) == self._graph.cost
        return self._handed_down(Locks(is_cost, np.zeros_like(is_cost)))

    def of_all(self) -> Locks:
        """A row that is a variable is a bound, and does not count."""
        graph = self._graph
        is_formula = graph.op != opcodes.VARIABLE
        locks = Locks(is_formula & (graph.rhs < np.inf), is_formula & (graph.lhs > -np.inf))
        locks.wants_low[graph.cost] = True
        return self._handed_down(locks)

    def by_term(self, locks: Locks, terms: np.ndarray | slice = slice(None)) -> Locks:
        owner = self._graph.owner[terms]
        low, high = locks.wants_low[owner], locks.wants_high[owner]
        rises, falls = self._may_rise[terms], self._may_fall[terms]
        return Locks((low & rises) | (high & falls), (high & rises) | (low & falls))

    def _handed_down(self, locks: Locks) -> Locks:
        graph = self._graph
        for terms in reversed(graph.terms_by_level):
            for of_nodes, of_terms in zip(locks, self.by_term(locks, terms)):
                pressed = terms[of_terms]
                partners = graph.partner[pressed]
                of_nodes[graph.arg[pressed]] = of_nodes[partners[partners >= 0]] = True
        return locks


def _directions(graph: Graph, lower: np.ndarray, upper: np.ndarray) -> tuple[Bools, Bools]:
    """For each term, whether its node may rise, and may fall, as the argument rises."""
    op, arg, first = graph.op[graph.owner], graph.arg, graph.first[graph.owner]
    is_first = np.arange(len(arg)) == first
    other = arg[np.where(is_first, np.minimum(first + 1, len(arg) - 1), first)]

    is_sum = op == opcodes.SUM
    is_linear = is_sum & (graph.partner < 0)
    is_positive_pair = is_sum & (lower[arg] >= 0) & (lower[graph.partner] >= 0)
    is_product = op == opcodes.PRODUCT
    is_branch = np.isin(op, (opcodes.IF_ELSE, opcodes.ELEMENT)) & ~is_first
    is_power = (op == opcodes.WHOLE_POWER) & (graph.constant[graph.owner] > 0)
    is_dividend = (op == opcodes.DIVIDE) & is_first

    only_rises = (is_linear | is_positive_pair) & (graph.weight > 0)
    only_rises |= np.isin(op, (*_RISING, *_rising_functions())) | is_branch
    only_rises |= (is_product | is_dividend) & (lower[other] >= 0)
    only_rises |= (is_power | (op == opcodes.ABS)) & (lower[arg] >= 0)
    only_falls = (is_linear | is_positive_pair) & (graph.weight < 0)
    only_falls |= (op == opcodes.AT_MOST) | (is_product & (upper[other] <= 0) & ~only_rises)
    return ~only_falls, ~only_rises


def _rising_functions() -> list[int]:
    codes = [row.code for row in OPERATORS.values() if row.shape.is_monotone]
    return [
        code
        for code in codes
        if any(evaluate(code, a, 0) < evaluate(code, b, 0) for a, b in _PROBES)
    ]
