"""Traits of a model that decide which subsolvers suit it."""

from functools import cached_property

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE, indicators_of
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Bools

_PIECEWISE_LINEAR = (
    opcodes.AT_MOST,
    opcodes.EQUAL,
    opcodes.ABS,
    opcodes.INDEX,
    opcodes.CEIL,
    opcodes.FLOOR,
)


class Features:
    def __init__(self, graph: Graph, wants_several: bool) -> None:
        self._graph = graph
        is_used = (np.diff(graph.first_parent) > 0) | graph.is_row
        is_used[graph.cost] = True
        # One value of an unused variable stands for all, unless several solutions are wanted.
        self.is_branched_on = is_used[: graph.variables] | (wants_several & ~graph.is_real)

        rows = np.flatnonzero(graph.is_row)
        self.has_one_plain_row = len(rows) == 1 and graph.level[rows[0]] == 1

    @cached_property
    def is_linear(self) -> bool:
        """Whether it is linear in its variables and the indicators `x == v`, but for globals."""
        graph = self._graph
        is_entry = (graph.op == opcodes.LOOK_UP) & (graph.term_counts == 1) & (graph.level == 1)
        is_linear = graph.has_op(*opcodes.LINEAR) | graph.is_global | is_entry
        if (graph.op == opcodes.EQUAL).any():
            is_linear |= indicators_of(graph).variable != NONE
        return bool(is_linear.all() and (graph.partner < 0).all())

    @cached_property
    def is_piecewise_linear(self) -> bool:
        """Whether it has only sums, tables, comparisons, choices and products that switch."""
        return self.is_piecewise_linear_but_for(np.zeros(self._graph.nodes, dtype=bool))

    def is_piecewise_linear_but_for(self, is_excused: Bools) -> bool:
        graph = self._graph
        is_binary = (graph.is_whole == 1) & (graph.upper - graph.lower <= 1)
        is_binary |= graph.has_op(opcodes.AT_MOST, opcodes.EQUAL)
        is_switched = np.bincount(graph.owner, is_binary[graph.arg], graph.nodes) > 0
        is_straight = ~graph.is_function | graph.has_op(*_PIECEWISE_LINEAR)
        is_straight |= (graph.op == opcodes.PRODUCT) & is_switched
        pairs = np.flatnonzero(graph.partner >= 0)
        are_switches = is_binary[graph.arg[pairs]] != is_binary[graph.partner[pairs]]
        return bool((is_straight | is_excused).all() and are_switches.all())

    @cached_property
    def is_linear_in_reals(self) -> bool:
        """Whether the reals enter linearly, once the discrete variables are fixed."""
        return self._is_linear_with(np.zeros(self._graph.nodes, dtype=bool))

    @cached_property
    def is_linear_between_switches(self) -> bool:
        """Whether they do once the comparisons of reals are fixed too."""
        graph = self._graph
        return self._is_linear_with((graph.op == opcodes.AT_MOST) & (graph.is_optional == 0))

    def _is_linear_with(self, is_fixed: Bools) -> bool:
        graph = self._graph
        has_real = np.pad(graph.is_real, (0, graph.nodes + 1 - graph.variables))
        for terms in graph.terms_by_level:
            is_reached = has_real[graph.arg[terms]] | has_real[graph.partner[terms]]
            has_real[graph.owner[terms[is_reached & ~is_fixed[graph.owner[terms]]]]] = True
        real_args = np.bincount(graph.owner, has_real[graph.arg], graph.nodes) * ~is_fixed
        is_linear = (graph.op == opcodes.SUM) | (real_args <= (graph.op == opcodes.PRODUCT))
        return bool(is_linear.all() and not (has_real[graph.arg] & has_real[graph.partner]).any())
