"""Proposes moves. Every change goes through `_put`, which keeps the groups true."""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.state import State
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import ceil, fabs, floor, pow, rint
from afm_cli.operators.opcodes import ABS, MAX, MIN, SUM
from afm_cli.search.local.chance import Chance

STEP, JUMP, SWAP, REPAIR, FOCUS, REVERSE, SHIFT, CLUSTER, TRANSFER = range(9)
KINDS = 9

FARTHEST = 1e15  # where a variable has no bound
_LONGEST_CHAIN = 12  # of repairs, or of a cluster
_TRIES = 24  # to find the variable for one repair
_NEIGHBOURS = 6
_NONE = -1


class Moves:
    state: State
    chance: Chance
    least: Floats
    most: Floats
    free: Ints  # the variables that a move may start from
    is_plain: Ints  # only sums at the top use it, so one gain tells its change in the cost

    orders: int  # the first groups; the others are choices
    ordered: Ints
    group: Ints
    cross: Ints  # the column of a cell in an assignment matrix
    place: Ints  # in its group
    first_member: Ints
    member: Ints
    first_slot: Ints
    holder: Ints  # by slot: which variable has this value of an order, or the 1 of a choice
    chain: Ints
    follower: Ints  # by row
    has_followers: bool

    cursor: int  # variables take turns
    wish: float  # the value for the variable that `_push` found

    def __init__(self, state: State, chance: Chance, arrays: object) -> None:
        self.state, self.chance = state, chance
        for name, value in dict(arrays).items():  # type: ignore[call-overload]
            setattr(self, name, value)
        self.cursor = 0
        self.holder = np.full(self.first_slot[len(self.first_slot) - 1], _NONE)

    def refresh(self) -> None:
        for slot in range(len(self.holder)):
            self.holder[slot] = _NONE
        for j in range(self.state.variables):
            self._hold(j, self.state.value[j], j)

    def _hold(self, j: int, value: float, holder: int) -> None:
        group = self.group[j]
        if 0 <= group < self.orders:
            self.holder[self.first_slot[group] + int(value - self.least[j])] = holder
        elif group >= 0 and value == 1:
            self.holder[self.first_slot[group]] = holder
            if self.cross[j] >= 0:
                self.holder[self.first_slot[self.cross[j]]] = holder

    def undo(self) -> None:
        count = self.state.moved_count if len(self.holder) else 0
        for k in range(count):
            self._hold(self.state.moved[k], self.state.value[self.state.moved[k]], _NONE)
        for k in range(count):
            j = self.state.moved[k]
            self._hold(j, self.state.before[j], j)
        self.state.undo()

    def _set(self, j: int, value: float) -> None:
        self.state.assign(j, value)
        self._hold(j, value, j)

    def _put(self, j: int, value: float) -> None:
        group, old = self.group[j], self.state.value[j]
        value = min(max(value, self.least[j], -FARTHEST), self.most[j], FARTHEST)
        if value == old or value != value:
            return
        if group < 0:
            self.state.assign(j, value)
        elif group < self.orders:
            other = self.holder[self.first_slot[group] + int(value - self.least[j])]
            self._hold(j, old, _NONE)
            self._set(j, value)
            if other != _NONE:
                self._set(other, old)
        else:
            self._choose(j if value == 1 else self._fellow(j))

    def _choose(self, j: int) -> None:
        """Moves the 1 of a choice to j. In a matrix, two rows exchange their columns."""
        held = self.holder[self.first_slot[self.group[j]]]
        if self.cross[j] >= 0:
            above = self.holder[self.first_slot[self.cross[j]]]
            self.state.assign(above, 0)
            self._set(self.member[self.first_member[self.group[above]] + self.place[held]], 1)
        self.state.assign(held, 0)
        self._set(j, 1)

    def _fellow(self, j: int) -> int:
        """Another variable of j's group."""
        first, stop = self.first_member[self.group[j]], self.first_member[self.group[j] + 1]
        k = self.chance.below(stop - first - 1)
        return self.member[first + k + int(k >= self.place[j])]

    def propose(self, kind: int, allowed: float) -> bool:
        """Makes a move and settles it. False if it is clear beforehand that the cost would rise
        by more than is `allowed`; nothing has changed then."""
        self.cursor = self.cursor + 1 if self.cursor + 1 < len(self.free) else 0
        j, cost = self.free[self.cursor], self.state.value[self.state.cost]
        if kind in (REVERSE, SHIFT):
            if not self._turn(kind == REVERSE, allowed):
                return False
        elif kind == TRANSFER:
            self._transfer(j)
        elif kind == SWAP:
            self._swap(j)
        elif kind == FOCUS and self.state.broken_count:
            self._repair(self.state.broken[self.chance.below(self.state.broken_count)])
        else:
            value = self._jump(j) if kind == JUMP else self._step(j)
            if kind <= JUMP and self.is_plain[j] and self._cost_of(j, value) > allowed:
                return False
            self._put(j, value)
        self._settle()
        for _ in range(1 + self.chance.below(_LONGEST_CHAIN) if kind == CLUSTER else 0):
            if self.state.moved_count > 1 and self.state.value[self.state.cost] < cost:
                break
            self._spread()
            self._settle()
        for _ in range(2 + self.chance.below(_LONGEST_CHAIN) if kind in (REPAIR, FOCUS) else 0):
            row = self._newly_broken()
            if row == _NONE or not self._repair(row):
                break
            self._settle()
        return True

    def _spread(self) -> None:
        """Also steps the best of a few variables that the cost ties to those moved."""
        best, best_value, least_rise = _NONE, 0.0, INF
        for _ in range(_NEIGHBOURS if self.state.moved_count else 0):
            edge = self.state.edge_to_cost[
                self.state.moved[self.chance.below(self.state.moved_count)]
            ]
            count = (
                self.state.first_pair[edge + 1] - self.state.first_pair[edge] if edge >= 0 else 0
            )
            if count:
                j = self.state.edge_from[
                    self.state.pair_edge[self.state.first_pair[edge] + self.chance.below(count)]
                ]
                self.state.work += 10
                if (
                    j < self.state.variables
                    and not self.state.has_changed(j)
                    and self.least[j] < self.most[j]
                ):
                    value = self._step(j)
                    rise = self._cost_of(j, value)
                    if rise < least_rise:
                        best, best_value, least_rise = j, value, rise
        if best != _NONE:
            self._put(best, best_value)

    def _cost_of(self, j: int, value: float) -> float:
        edge = self.state.edge_to_cost[j]
        return self.state.change_along(edge, self.state.value[j], value) if edge >= 0 else 0.0

    def _step(self, j: int) -> float:
        """A distance is as likely to be 1 to 10 as 100 to 1000."""
        old, low, high = self.state.value[j], self.least[j], self.most[j]
        is_whole, span = self.state.is_whole[j] != 0, high - low
        if is_whole and span == 1:
            return low + high - old
        if is_whole and (self.group[j] >= 0 or (span < 1e6 and self.chance.below(4) == 0)):
            value = low + self.chance.below(int(span))
            return value + 1 if value >= old else value
        distance, span = 1.0, min(span, 10 + 4 * fabs(old) if span == INF else span)
        if not is_whole and high - low < INF and self.chance.below(4) == 0:
            distance = span  # many reals belong at a bound
        elif not is_whole:
            distance = span * pow(1e-5, self.chance.uniform())
        elif span > 3 and self.chance.below(2):
            distance = floor(pow(span, self.chance.uniform()))
        rises = old <= low or (old < high and self.chance.below(2) == 0)
        return min(old + distance, high) if rises else max(old - distance, low)

    def _jump(self, j: int) -> float:
        """To where one of the variable's rows is tight, or a quadratic is least."""
        first, stop, old = (
            self.state.first_edge[j],
            self.state.first_edge[j + 1],
            self.state.value[j],
        )
        if first == stop:
            return self._step(j)
        edge = first + self.chance.below(stop - first)
        node, square = self.state.edge_to[edge], self.state.square[edge]
        slope = self.state.gain[edge] + 2 * square * old
        limit = (
            self.state.floor[node] if self.state.floor[node] > -INF else self.state.ceiling[node]
        )
        if (
            self.state.op[node] != SUM
            or slope == 0
            or (limit == INF and square == 0 and node == self.state.cost)
        ):
            return self._step(j)
        if limit == INF and square != 0:
            distance = -slope / (2 * square)
        else:  # a sum that is no row may be inside a square, an absolute value or an `or`
            distance = ((limit if limit < INF else 0.0) - self.state.value[node]) / slope
        if self.state.is_whole[j]:
            distance = floor(distance) if self.chance.below(2) else ceil(distance)
        value = min(max(old + distance, self.least[j]), self.most[j])
        return value if value != old else self._step(j)

    def _transfer(self, j: int) -> None:
        """Takes a step from one variable and gives it to another of the same sum."""
        first, stop, old = (
            self.state.first_edge[j],
            self.state.first_edge[j + 1],
            self.state.value[j],
        )
        if first < stop:
            node = self.state.edge_to[first + self.chance.below(stop - first)]
            first, stop = self.state.first_incoming[node], self.state.first_incoming[node + 1]
            other = self.state.edge_from[
                self.state.incoming[first + self.chance.below(stop - first)]
            ]
            if (
                other < self.state.variables
                and self.state.is_whole[other] == self.state.is_whole[j]
            ):
                self._put(
                    j,
                    max(old - 1, self.least[j])
                    if self.state.is_whole[j] and self.chance.below(2)
                    else self._step(j),
                )
                self._put(other, self.state.value[other] + old - self.state.value[j])

    def _swap(self, j: int) -> None:
        """Of two variables, or of the places of the 1 in two choices."""
        other = self.free[self.chance.below(len(self.free))]
        if self.group[j] >= self.orders and self.group[other] >= self.orders:
            j = self.holder[self.first_slot[self.group[j]]]
            other = self.holder[self.first_slot[self.group[other]]]
            self._choose_place(self.group[j], self.place[other])
            self._choose_place(self.group[other], self.place[j])
            return
        old = self.state.value[j]
        for _ in range(_TRIES):
            if self.state.value[other] != old:
                break
            other = self.free[self.chance.below(len(self.free))]
        if self.state.is_whole[j] == self.state.is_whole[other]:
            self._put(j, self.state.value[other])
            self._put(other, old)

    def _choose_place(self, group: int, place: int) -> None:
        if self.first_member[group] + place < self.first_member[group + 1]:
            self._put(self.member[self.first_member[group] + place], 1)

    def _turn(self, reverses: bool, allowed: float) -> bool:
        """Reverses a stretch of an order, or shifts a few entries to its other end."""
        j = self.ordered[self.chance.below(len(self.ordered))]
        group, other = self.group[j], self._fellow(j)
        start = self.first_member[group]
        first, last = (
            start + min(self.place[j], self.place[other]),
            start + max(self.place[j], self.place[other]),
        )
        few, is_flipped = min(1 + self.chance.below(3), last - first), self.chance.below(2) == 0
        is_forward = self.place[j] < self.place[other]
        middle = first + few if is_forward else last + 1 - few  # this comes to the front
        flips_front, flips_back = is_flipped and not is_forward, is_flipped and is_forward
        if self.chain[group] >= 0 and start < first and last + 1 < self.first_member[group + 1]:
            rise = -self._link(group, first - 1, first) - self._link(group, last, last + 1)
            if reverses:
                rise += self._link(group, first - 1, last) + self._link(group, first, last + 1)
            else:
                a, b = last if flips_front else middle, middle if flips_front else last
                c, d = middle - 1 if flips_back else first, first if flips_back else middle - 1
                rise += self._link(group, first - 1, a) + self._link(group, b, c)
                rise += self._link(group, d, last + 1) - self._link(group, middle - 1, middle)
            if rise > allowed:
                return False
        elif self.chain[group] >= 0 and self.chance.below(4):
            return False  # at an end it has to be made to be scored, so it is tried less often
        if not reverses and not flips_back:
            self._reverse(first, middle - 1)
        if not reverses and not flips_front:
            self._reverse(middle, last)
        self._reverse(first, last)
        return True

    def _link(self, group: int, a: int, b: int) -> float:
        reading = self.chain[group]
        place = self.state.reading_stride[reading] * self.state.whole[self.member[a]]
        place += self.state.reading_other_stride[reading] * self.state.whole[self.member[b]]
        weight = self.state.entry_weight[self.state.first_entry[reading]]
        return weight * self.state.table[self.state.reading_start[reading] + place]

    def _reverse(self, first: int, last: int) -> None:
        for k in range((last - first + 1) >> 1):
            self._put(self.member[first + k], self.state.value[self.member[last - k]])

    def _settle(self) -> None:
        """Then each variable that a changed row defines follows it."""
        self.state.settle()
        k = 0
        while self.has_followers and k < self.state.trail_length:
            row = self.state.trail[k]
            k += 1
            if row < self.state.nodes and self.follower[row] >= 0:
                self._follow(row, self.follower[row])

    def _follow(self, row: int, j: int) -> None:
        low, high = self.state.floor[row], self.state.ceiling[row]
        aim = high if low == -INF else low if high == INF else (low + high) / 2
        for edge in range(self.state.first_edge[j], self.state.first_edge[j + 1]):
            if self.state.edge_to[edge] == row:
                value = self.state.value[j] + (aim - self.state.value[row]) / self.state.slope[edge]
                self._put(j, rint(value) if self.state.is_whole[j] else value)
                self.state.settle()

    def _newly_broken(self) -> int:
        """One of the rows that this move has made worse."""
        found, count = _NONE, 0
        self.state.work += 2 * self.state.trail_length
        for k in range(self.state.trail_length):
            row = self.state.trail[k]
            if row < self.state.nodes and self.state.excess(
                row, self.state.value[row]
            ) > self.state.excess(row, self.state.before[row]):
                count += 1
                found = row if self.chance.below(count) == 0 else found
        return found

    def _repair(self, row: int) -> bool:
        """Makes the best of a few changes that would mend the row."""
        value = self.state.value[row]
        needed = min(max(value, self.state.floor[row]), self.state.ceiling[row]) - value
        best, best_value, least_rise, wanted = _NONE, 0.0, INF, 1 << self.chance.below(4)
        for _ in range(min(_TRIES, 2 * (self.state.first[row + 1] - self.state.first[row]) + 2)):
            j = self._push(row, needed)
            if j != _NONE and not self.state.has_changed(j) and self.wish != self.state.value[j]:
                rise = self._estimate(j, self.wish)
                if rise < least_rise:
                    best, best_value, least_rise = j, self.wish, rise
                wanted -= 1
                if not wanted:
                    break
        if best != _NONE:
            self._put(best, best_value)
        return best != _NONE

    def _push(self, node: int, change: float) -> int:
        """Goes down from a node, at random, to a variable that could change it by this much."""
        while node >= self.state.variables:
            self.state.work += 12
            op, first = self.state.op[node], self.state.first_incoming[node]
            count = self.state.first_incoming[node + 1] - first
            if not count:
                return _NONE
            edge = self.state.incoming[first + self.chance.below(count)]
            child = self.state.edge_from[edge]
            if op == SUM:
                slope = (
                    self.state.gain[edge] + 2 * self.state.square[edge] * self.state.value[child]
                )
                change = change / slope if slope != 0 else 0.0
            elif op in (MIN, MAX):
                change += self.state.value[node] - self.state.value[child]
            elif op == ABS:
                change = change if self.state.value[child] > 0 else -change
            else:
                change = 0.0
            node = child
        if self.least[node] == self.most[node] or change != change:
            return _NONE
        if self.state.is_whole[node]:
            change = ceil(change - 1e-9) if change > 0 else floor(change + 1e-9)
        wish = self.state.value[node] + change if change != 0 else self._step(node)
        self.wish = min(max(wish, self.least[node]), self.most[node])
        return node

    def _estimate(self, j: int, value: float) -> float:
        """The rise in the cost and the priced rows that are sums of the variable."""
        rise = 0.0
        self.state.work += 5 * (self.state.first_edge[j + 1] - self.state.first_edge[j])
        for edge in range(self.state.first_edge[j], self.state.first_edge[j + 1]):
            node = self.state.edge_to[edge]
            if self.state.op[node] == SUM:
                old, change = (
                    self.state.value[node],
                    self.state.change_along(edge, self.state.value[j], value),
                )
                worse = self.state.excess(node, old + change) - self.state.excess(node, old)
                rise += self.state.pressure * self.state.price[node] * worse + (
                    change if node == self.state.cost else 0.0
                )
        return rise
