"""Incremental evaluation: keeps every node's value up to date as variables change. Compiled.

A move is some calls of `assign`, then `update`, then `commit` or `undo`. It visits only the nodes
above its variables, level by level, and stops where a value does not change.
"""

from collections.abc import Mapping

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.engines.evaluation import dispatch
from afm_cli.engines.evaluation.formulas import Formulas
from afm_cli.engines.evaluation.gains import Gains
from afm_cli.engines.evaluation.look_ups import LookUps
from afm_cli.engines.evaluation.penalties import Penalties
from afm_cli.engines.evaluation.switches import IndicatorSlots
from afm_cli.engines.evaluation.values import Values
from afm_cli.engines.evaluation.violation import Violation
from afm_cli.operators import opcodes
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_CANCELLATION = tolerances.CANCELLATION
_NONE, _NOT_WAITING = -1, -2
_CHANGE_WORK, _EDGE_WORK, _COMMIT_WORK, _PLACE_WORK, _REFRESH_WORK = 8, 5, 10, 3, 20


class State:
    def __init__(self, graph: Graph, links: Links, violations: Mapping[int, Violation]) -> None:
        """`violations` has one for each global constraint's opcode in the graph."""
        places = graph.nodes + sum([each.cell_count for each in violations.values()])
        self.values: Values = Values(graph.variables, places)
        self.value: Floats = self.values.current
        self.penalties: Penalties = Penalties(graph, self.values)
        self.gains: Gains = Gains(graph, links, self.values)
        self._formulas: Formulas = Formulas(graph, links.is_read, self.values)
        self._look_ups: LookUps = LookUps(graph, links.readings, self.values)
        self.switches: IndicatorSlots = IndicatorSlots(graph, links.indicators)

        self._violations: tuple[Violation, ...] = tuple(violations.values())
        self._kind: Ints = np.full(graph.nodes, _NONE)  # a global constraint's place among those
        first_cell = graph.nodes
        for kind, (code, violation) in enumerate(violations.items()):
            np.asarray(self._kind)[graph.op == code] = kind
            violation.attach(self.values, first_cell)
            first_cell += violation.cell_count

        self.variables: int = graph.variables
        self.nodes: int = graph.nodes
        self.cost: int = graph.cost
        self._op: Ints = graph.op
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self._level: Ints = graph.level
        self._is_exact: Ints = links.is_exact
        is_product = (graph.op == opcodes.PRODUCT) & (graph.level == 1)
        is_factor = ((graph.op == opcodes.VARIABLE) | is_product) & bool(len(links.pair_edge))
        self._is_factor: Ints = is_factor.astype(int)
        self._first_edge: Ints = links.first_edge
        self._edge_to: Ints = links.edge_to
        self._slope: Floats = links.slope
        self._square: Floats = links.square
        self._has_pairs: Ints = (np.diff(links.first_pair) > 0).astype(int)
        self._first_reading: Ints = links.readings.first
        self._reading_to: Ints = links.readings.to
        size = len(graph.arg) + len(links.pair_edge) + places
        self._refresh_work: int = _REFRESH_WORK * graph.nodes + _PLACE_WORK * size

        # The nodes that wait for `update`: a linked list for each level.
        self._first_waiting: Ints = np.full(graph.level.max() + 2, _NONE)
        self._next_waiting: Ints = np.full(graph.nodes, _NOT_WAITING)
        self._waiting_count: int = 0
        self._lowest_level: int = 0
        self._passed_on: Floats = np.zeros(graph.nodes)  # what a waiting node's parents count with

    def load(self, point: Floats) -> None:
        """Goes to the point, which may have further entries after the variables."""
        np.asarray(self.value)[: self.variables] = point[: self.variables]
        self.refresh()

    def refresh(self) -> None:
        """Computes everything from the variables, which also clears the drift of long sums."""
        self.values.work += self._refresh_work
        for variable in range(self.variables):
            self.values.whole[variable] = libm.truncate(self.value[variable])
        for node in range(self.variables, self.nodes):
            self.value[node] = self._afresh(node)
        self.gains.refresh()
        self.penalties.refresh()
        self.values.begin_move()

    def assign(self, variable: int, new: float) -> None:
        old = self.value[variable]
        if new == old:
            return
        self.values.save_variable(variable)
        whole = libm.truncate(new)
        for reading in range(self._first_reading[variable], self._first_reading[variable + 1]):
            total = self._reading_to[reading]
            self._wake(total)
            self.value[total] += self._look_ups.change(reading, self.values.whole[variable], whole)
        self._pass_on(variable, old, new)
        self.value[variable], self.values.whole[variable] = new, whole
        if self.switches.slot_count[variable]:
            self._switch(self.switches.node_of(variable, old), 0.0)
            self._switch(self.switches.node_of(variable, new), 1.0)

    def update(self) -> None:
        """Brings the nodes above the assigned variables up to date."""
        while self._waiting_count:
            node = self._first_waiting[self._lowest_level]
            if node == _NONE:
                self._lowest_level += 1
                continue
            self._first_waiting[self._lowest_level] = self._next_waiting[node]
            self._next_waiting[node] = _NOT_WAITING
            self._waiting_count -= 1
            old = self._passed_on[node]
            if not self._is_up_to_date(node, old, self.value[node]):
                self.value[node] = self._afresh(node)
            if self.value[node] != old:
                self._pass_on(node, old, self.value[node])

    def commit(self) -> None:
        self.gains.commit()
        self.penalties.commit()
        self.values.work += _COMMIT_WORK + _PLACE_WORK * self.values.changed_count
        self.values.begin_move()

    def undo(self) -> None:
        self.gains.undo()
        self.penalties.undo()
        self.values.undo_move()

    def _switch(self, indicator: int, truth: float) -> None:
        if indicator != _NONE:
            self.values.save(indicator)
            self._pass_on(indicator, self.value[indicator], truth)
            self.value[indicator] = truth

    def _afresh(self, node: int) -> float:
        if self._kind[node] == _NONE:
            return self._formulas.value_of(node)
        return dispatch.measure(self._violations, self._kind[node], node)

    def _is_up_to_date(self, node: int, old: float, new: float) -> bool:
        """Sums and global constraints have followed their arguments, unless digits were lost."""
        if self._op[node] != opcodes.SUM:
            return self._kind[node] != _NONE and new == new
        if self._is_exact[node]:
            return libm.isfinite(new)
        return libm.fabs(old) <= _CANCELLATION * libm.fabs(new) < libm.INFINITY

    def _pass_on(self, node: int, old: float, new: float) -> None:
        if self.penalties.is_watched[node]:
            self.penalties.note_change(node, old, new)
        if self._is_factor[node]:
            self.gains.note_change(node)
        has_company = self.gains.factor_count > self._is_factor[node]
        first, stop = self._first_edge[node], self._first_edge[node + 1]
        self.values.work += _CHANGE_WORK + _EDGE_WORK * (stop - first)
        for edge in range(first, stop):
            parent = self._edge_to[edge]
            if self._op[parent] == opcodes.SUM:
                self._wake(parent)
                gain = self.gains.gain[edge]
                if has_company and self._has_pairs[edge]:
                    gain = self.gains.gain_now(edge)
                self.value[parent] += (new - old) * (gain + self._square[edge] * (new + old))
            elif self._kind[parent] != _NONE:
                self._wake(parent)
                self.value[parent] = dispatch.after_change(
                    self._violations, self._kind[parent], parent, old, new, self._slope[edge]
                )
            elif not self._ignores(parent, node, old, new):
                self._wake(parent)

    def _ignores(self, parent: int, node: int, old: float, new: float) -> bool:
        """Whether it is clear that the change leaves the parent as it is."""
        op, current = self._op[parent], self.value[parent]
        if op == opcodes.PRODUCT:
            other = self._arg[self._first[parent]] + self._arg[self._first[parent] + 1] - node
            return current == 0 and self.value[other] == 0 and libm.isfinite(new)
        if op == opcodes.ELEMENT:  # if it was not the entry that is chosen, and is not the index
            return node != self._arg[self._first[parent]] and (old < current or old > current)
        if op == opcodes.MAX:
            return old < current and new < current
        return op == opcodes.MIN and old > current and new > current

    def _wake(self, node: int) -> None:
        if self._next_waiting[node] == _NOT_WAITING:
            level = self._level[node]
            self.values.save(node)
            self._passed_on[node] = self.value[node]
            self._next_waiting[node], self._first_waiting[level] = self._first_waiting[level], node
            self._lowest_level = min(self._lowest_level, level) if self._waiting_count else level
            self._waiting_count += 1
