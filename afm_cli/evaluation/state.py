"""The value of every node at one point, kept up to date as variables change.

A move is some calls of `assign`, then `settle`, then `commit` or `undo`. It visits only the nodes
above its variables, level by level, and stops where a value does not change.
"""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.compiler.graph import Graph
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import NAN as UNDEFINED
from afm_cli.libm import fabs, isfinite, rint
from afm_cli.operators.floats import evaluate
from afm_cli.operators.opcodes import (
    CONSTANT,
    IF_ELSE,
    LOOK_UP,
    MAX,
    MIN,
    PRODUCT,
    SUM,
    VARIABLE,
    WHOLE_POWER,
)
from afm_cli.operators.table import ALL_DIFFERENT

_CANCELLED = 1e5  # a sum that has shrunk by this factor has lost digits, and is added up afresh


class State(Graph):
    value: Floats  # of each node; then, from first_count, the alldifferents' counts of each value
    whole: Ints  # the variables again, to index tables with
    work: int  # estimated nanoseconds

    first_edge: Ints
    edge_from: Ints
    edge_to: Ints
    slope: Floats  # the linear weight; for any node but a sum, how many of its arguments this is
    square: Floats
    gain: Floats  # the slope, plus each pair's weight times the other variable as last committed
    first_pair: Ints  # by edge
    pair_edge: Ints  # the other variable's edge to the same sum, rising
    pair_weight: Floats
    dense: Floats  # the cost's pairs as a matrix, if they are many
    first_incoming: Ints
    incoming: Ints
    edge_to_cost: Ints
    is_exact: Ints
    first_count: Ints

    is_read: Ints  # by its sums, straight from its arguments
    first_reading: Ints  # by variable
    reading_to: Ints
    reading_start: Ints
    reading_stride: Ints
    reading_other_stride: Ints
    first_entry: Ints  # by reading
    entry_with: Ints
    entry_weight: Floats

    price: Floats  # of a unit of a row's violation
    pressure: float  # multiplies all prices
    rise: float  # in priced violation, during this move
    undefined: int  # rows, and the cost, that have no value
    undefined_before: int
    more_broken: int  # during this move
    broken: Ints  # the rows that were at the last commit
    broken_count: int
    broken_at: Ints

    move: int
    trail: Ints
    trail_length: int
    before: Floats
    saved_in: Ints
    moved: Ints
    moved_count: int
    factors: Ints  # the moved variables, and the products of two that have changed with them
    factor_count: int
    factor_in: Ints

    waiting: Ints  # for each level, the first node to settle
    next_waiting: Ints  # -2 if the node does not wait
    waiting_count: int
    lowest: int
    passed_on: Floats  # the value that a waiting node's parents still count with

    def __init__(self, graph: object, links: object) -> None:
        for name, value in (vars(graph) | dict(links)).items():  # type: ignore[call-overload]
            setattr(self, name, value)
        nodes, size = self.nodes, self.first_count[self.nodes]
        self.value, self.before = np.zeros((2, size))
        self.trail, self.saved_in = np.zeros((2, size), int)
        self.factors, self.factor_in = np.zeros((2, nodes), int)
        self.whole, self.moved = np.zeros((2, self.variables), int)
        self.gain, self.price, self.passed_on = (
            np.array(self.slope),
            np.ones(nodes),
            np.zeros(nodes),
        )
        self.broken, self.broken_at = np.full((2, nodes), -1)
        self.waiting, self.next_waiting = np.full(max(self.level) + 2, -1), np.full(nodes, -2)
        self.pressure = 1.0
        self.work = self.move = self.waiting_count = self.lowest = self.undefined = 0

    def refresh(self) -> None:
        """Computes everything from the variables, which also clears the drift of long sums."""
        self.work += 20 * self.nodes + 3 * (len(self.arg) + len(self.pair_edge) + len(self.value))
        for k in range(self.nodes, len(self.value)):
            self.value[k] = 0
        for node in range(self.nodes):
            if node < self.variables:
                self.whole[node] = int(self.value[node])
            elif self.op[node] == ALL_DIFFERENT:
                self.value[node] = 0
                for term in range(self.first[node], self.first[node + 1]):
                    self._begin()
                    self._count(node, self.value[self.arg[term]], 1)
            else:
                self.value[node] = self._computed(node)
        for edge in range(len(self.gain)):
            gain = self.slope[edge]
            for k in range(self.first_pair[edge], self.first_pair[edge + 1]):
                gain += self.pair_weight[k] * self.value[self.edge_from[self.pair_edge[k]]]
            self.gain[edge] = gain
        self.broken_count = self.undefined = 0
        for node in range(self.nodes):
            self.broken_at[node] = -1
            self._list_if_broken(node)
            self.undefined += self._is_watched(node) and not isfinite(self.value[node])
        self._begin()

    def _begin(self) -> None:
        self.move += 1
        self.trail_length = self.moved_count = self.factor_count = self.more_broken = 0
        self.rise, self.undefined_before = 0.0, self.undefined

    def excess(self, node: int, value: float) -> float:
        """By how much a row is broken; 0 if it has no value."""
        excess = max(self.floor[node] - value, value - self.ceiling[node])
        return excess if 0 < excess < INF else 0.0

    def penalty(self) -> float:
        total = 0.0
        for k in range(self.broken_count):
            row = self.broken[k]
            total += self.price[row] * self.excess(row, self.value[row])
        return total

    def has_changed(self, node: int) -> bool:
        return self.saved_in[node] == self.move

    def _is_watched(self, node: int) -> bool:
        return node == self.cost or self.floor[node] > -INF or self.ceiling[node] < INF

    def _save(self, place: int) -> None:
        if self.saved_in[place] != self.move:
            self.saved_in[place], self.before[place] = self.move, self.value[place]
            self.trail[self.trail_length] = place
            self.trail_length += 1

    def _wake(self, node: int) -> None:
        if self.next_waiting[node] == -2:
            level = self.level[node]
            self._save(node)
            self.passed_on[node] = self.value[node]
            self.next_waiting[node], self.waiting[level] = self.waiting[level], node
            self.lowest = min(self.lowest, level) if self.waiting_count else level
            self.waiting_count += 1

    def _slope_now(self, edge: int) -> float:
        """The gain, with the variables that this move has changed so far."""
        gain, first, stop = self.gain[edge], self.first_pair[edge], self.first_pair[edge + 1]
        for k in range(self.factor_count if first < stop else 0):
            other = self.factors[k]
            if other != self.edge_from[edge]:
                gain += self._pair(edge, other, first, stop) * (
                    self.value[other] - self.before[other]
                )
        return gain

    def _pair(self, edge: int, other: int, first: int, stop: int) -> float:
        self.work += 8
        if len(self.dense) and self.edge_to[edge] == self.cost:
            return (
                self.dense[self.edge_from[edge] * self.variables + other]
                if other < self.variables
                else 0.0
            )
        while stop - first > 1:
            middle = (first + stop) >> 1
            is_beyond = self.pair_edge[middle] >= self.first_edge[other + 1]
            first, stop = first if is_beyond else middle, middle if is_beyond else stop
        return self.pair_weight[first] if self.edge_from[self.pair_edge[first]] == other else 0.0

    def change_along(self, edge: int, old: float, new: float) -> float:
        """Of a sum, when one of its variables goes from `old` to `new`."""
        is_alone = self.factor_count == int(self.factor_in[self.edge_from[edge]] == self.move)
        slope = self.gain[edge] if is_alone else self._slope_now(edge)
        return (new - old) * (slope + self.square[edge] * (new + old))

    def assign(self, variable: int, new: float) -> None:
        old = self.value[variable]
        if new == old:
            return
        if not self.has_changed(variable):
            self._save(variable)
            self.moved[self.moved_count] = variable
            self.moved_count += 1
        for reading in range(self.first_reading[variable], self.first_reading[variable + 1]):
            self._read(reading, self.whole[variable], int(new))
        self._pass_on(variable, old, new)
        self.value[variable], self.whole[variable] = new, int(new)

    def _read(self, reading: int, old: int, new: int) -> None:
        start, stride = self.reading_start[reading], self.reading_stride[reading]
        old, new, stride = (
            start + stride * old,
            start + stride * new,
            self.reading_other_stride[reading],
        )
        change = 0.0
        for k in range(self.first_entry[reading], self.first_entry[reading + 1]):
            other = stride * self.whole[self.entry_with[k]]
            change += self.entry_weight[k] * (self.table[new + other] - self.table[old + other])
        self.work += 6 + 2 * (self.first_entry[reading + 1] - self.first_entry[reading])
        self._wake(self.reading_to[reading])
        self.value[self.reading_to[reading]] += change

    def _pass_on(self, node: int, old: float, new: float) -> None:
        if self._is_watched(node):
            was, now = self.excess(node, old), self.excess(node, new)
            self.rise += self.price[node] * (now - was)
            self.more_broken += int(now > 0) - int(was > 0)
            if not isfinite(new - old):
                self.undefined += int(not isfinite(new)) - int(not isfinite(old))
        if (
            self.op[node] in (VARIABLE, PRODUCT)
            and self.level[node] <= 1
            and self.factor_in[node] != self.move
        ):
            self.factors[self.factor_count], self.factor_in[node] = node, self.move
            self.factor_count += 1
        self.work += 8 + 5 * (self.first_edge[node + 1] - self.first_edge[node])
        for edge in range(self.first_edge[node], self.first_edge[node + 1]):
            parent = self.edge_to[edge]
            op, current = self.op[parent], self.value[parent]
            if op == SUM:
                self._wake(parent)
                self.value[parent] = current + self.change_along(edge, old, new)
            elif op == ALL_DIFFERENT:
                self._wake(parent)
                self._count(parent, old, -self.slope[edge])
                self._count(parent, new, self.slope[edge])
            elif not self._ignores(parent, node, old, new):
                self._wake(parent)

    def _ignores(self, parent: int, node: int, old: float, new: float) -> bool:
        op, current = self.op[parent], self.value[parent]
        if op == PRODUCT:
            other = self.arg[self.first[parent]] + self.arg[self.first[parent] + 1] - node
            return current == 0 and self.value[other] == 0 and isfinite(new)
        return (op == MAX and old < current and new < current) or (
            op == MIN and old > current and new > current
        )

    def _count(self, node: int, value: float, change: float) -> None:
        """An argument with no value counts as a clash."""
        first, size = self.first_count[node], self.first_count[node + 1] - self.first_count[node]
        if not fabs(value) < 1e18:
            self.value[node] += change
            return
        place = int(fabs(value + 1e9) + 0.5) % size + first
        self._save(place)
        self.work += 10
        self.value[node] += max(self.value[place] + change - 1, 0.0) - max(
            self.value[place] - 1, 0.0
        )
        self.value[place] += change

    def settle(self) -> None:
        while self.waiting_count:
            node = self.waiting[self.lowest]
            if node < 0:
                self.lowest += 1
                continue
            self.waiting[self.lowest], self.next_waiting[node] = self.next_waiting[node], -2
            self.waiting_count -= 1
            old, new, op = self.passed_on[node], self.value[node], self.op[node]
            is_sound = op == SUM and (
                isfinite(new) if self.is_exact[node] else fabs(old) <= _CANCELLED * fabs(new) < INF
            )
            if not is_sound and op != ALL_DIFFERENT:
                self.value[node] = new = self._computed(node)
            if new != old:
                self._pass_on(node, old, new)

    def _computed(self, node: int) -> float:
        op, first, stop = self.op[node], self.first[node], self.first[node + 1]
        self.work += 4 + 2 * (stop - first)
        if op == CONSTANT:
            return self.constant[node]
        a = self.value[self.arg[first]]
        if op not in (SUM, MIN, MAX, LOOK_UP, IF_ELSE):
            self.work += 0 if stop - first == 2 or op == WHOLE_POWER else 10
            return evaluate(
                op, a, self.value[self.arg[first + 1]] if stop - first == 2 else self.constant[node]
            )
        if op == IF_ELSE:
            return self.value[self.arg[first + (1 if a > 0.5 else 2)]] if a == a else a
        if op == LOOK_UP:
            return self._entry(node)
        if op == SUM:
            return self._total(node)
        for term in range(first + 1, stop):
            b = self.value[self.arg[term]]
            if b != b or (b < a if op == MIN else b > a):
                a = b
        return a

    def _entry(self, node: int) -> float:
        place = self.constant[node]
        for term in range(self.first[node], self.first[node + 1]):
            index = self.arg[term]
            if not self.low[index] <= self.value[index] <= self.high[index]:
                return UNDEFINED
            place += self.weight[term] * self.value[index]
        return self.table[int(rint(place))]

    def _total(self, node: int) -> float:
        total = self.constant[node]
        for term in range(self.first[node], self.first[node + 1]):
            x, y = self.arg[term], self.partner[term]
            factor = self._computed(x) if self.is_read[x] else self.value[x]
            total += self.weight[term] * (factor if y < 0 else factor * self.value[y])
        return total

    def undo(self) -> None:
        for k in range(self.trail_length):
            self.value[self.trail[k]] = self.before[self.trail[k]]
        for k in range(self.moved_count):
            self.whole[self.moved[k]] = int(self.value[self.moved[k]])
        self.undefined = self.undefined_before
        self._begin()

    def commit(self) -> None:
        for k in range(self.factor_count):
            node = self.factors[k]
            change = self.value[node] - self.before[node]
            first = self.first_pair[self.first_edge[node]]
            stop = self.first_pair[self.first_edge[node + 1]]
            self.work += stop - first
            for pair in range(first, stop):
                self.gain[self.pair_edge[pair]] += self.pair_weight[pair] * change
        for k in range(self.trail_length if self.more_broken or self.broken_count else 0):
            if self.trail[k] < self.nodes:
                self._list_if_broken(self.trail[k])
        self.work += 10 + 3 * self.trail_length
        self._begin()

    def _list_if_broken(self, node: int) -> None:
        place, is_broken = self.broken_at[node], self.excess(node, self.value[node]) > 0
        if is_broken and place < 0:
            self.broken[self.broken_count], self.broken_at[node] = node, self.broken_count
            self.broken_count += 1
        elif place >= 0 and not is_broken:
            self.broken_count -= 1
            last = self.broken[self.broken_count]
            self.broken[place], self.broken_at[last] = last, place
            self.broken_at[node] = -1
