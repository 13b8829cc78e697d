"""Moves that cut a stretch of an order into pieces, and join them in another way. Compiled.

Positions are places in the groups' `member` array. In a tour, they mostly join near neighbours.
"""

import numpy as np

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NONE = -1
_MOST_PIECES = 3
_CHOICE_WORK, _LEG_WORK = 12, 2


class Splice(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        groups, tours = kit.terrain.groups, kit.terrain.tours
        self._positions: int = groups.first_member[groups.orders]  # in all the orders
        self._place: Ints = groups.place
        self._first_member: Ints = groups.first_member
        self._member: Ints = groups.member
        self._longest_shift: int = kit.parameters.longest_shift
        self._end_odds: int = kit.parameters.end_odds

        self._first_cell: Ints = tours.first_cell
        self._width: Ints = tours.width
        self._doublings: Ints = np.log2(tours.width.clip(2)).round().astype(int)
        self._is_screened: Ints = tours.is_screened
        self._is_symmetric: Ints = tours.is_symmetric
        self._leg_cost: Floats = tours.leg_cost
        self._nearest: Ints = tours.nearest

        # Of the move in hand.
        self._order: int = 0
        self._lowest: int = 0  # of the order's values
        self._pieces: int = 0
        self._head: Ints = np.zeros(_MOST_PIECES, int)
        self._tail: Ints = np.zeros(_MOST_PIECES, int)
        self._new_values: Floats = np.zeros(self._positions)

    def begin(self) -> int:
        """Starts the move at a random position of a permutation."""
        position = self._random.below(self._positions)
        self._order, self._pieces = self._group[self._member[position]], 0
        self._lowest = libm.truncate(self._lower[self._member[position]])
        return position

    def target(self, position: int) -> int:
        """The position at which the move ends. In a tour it is on this side of a near neighbour."""
        j, start = self._member[position], self._first_member[self._order]
        if self._first_cell[self._order] != _NONE:
            self._values.work += _CHOICE_WORK
            reach = 2 << self._random.below(self._doublings[self._order])
            rank = self._random.below(min(reach, self._width[self._order] - 1))
            other = self._editor.holder(j, self._lowest + self._nearest[self._row(position) + rank])
            if other != _NONE and self._place[other] > self._place[j] + 1:
                return start + self._place[other] - 1
            if other != _NONE and self._place[other] < self._place[j] - 1:
                return start + self._place[other] + 1
        return start + self._place[self._editor.fellow(j)]

    def few(self, most: int) -> int:
        return min(1 + self._random.below(self._longest_shift), most)

    def add_piece(self, first: int, last: int, is_turned: bool) -> None:
        if first <= last:
            self._head[self._pieces] = last if is_turned else first
            self._tail[self._pieces] = first if is_turned else last
            self._pieces += 1

    def join(self, first: int, last: int, allowed: float) -> bool:
        """The pieces take the place of this stretch."""
        start, stop = self._first_member[self._order], self._first_member[self._order + 1]
        if self._is_screened[self._order] and start < first and last + 1 < stop:
            if self._rise(first, last) > allowed:
                return False
        elif self._is_screened[self._order] and self._random.below(self._end_odds):
            return False
        position = first
        for piece in range(self._pieces):
            head, tail = self._head[piece], self._tail[piece]
            direction = 1 if head <= tail else -1
            for k in range((tail - head) * direction + 1):
                self._new_values[position] = self._value[self._member[head + k * direction]]
                position += 1
        for position in range(first, last + 1):
            self._editor.permute(self._member[position], self._new_values[position])
        self._editor.finish()
        return True

    def _rise(self, first: int, last: int) -> float:
        rise, previous = -self._leg(last, last + 1), first - 1
        for piece in range(self._pieces):
            head, tail = self._head[piece], self._tail[piece]
            rise += self._leg(previous, head) - self._leg(min(head, tail) - 1, min(head, tail))
            for k in range(tail, tail if self._is_symmetric[self._order] else head):
                rise += self._leg(k + 1, k) - self._leg(k, k + 1)
                self._values.work += _LEG_WORK
            previous = tail
        return rise + self._leg(previous, last + 1)

    def _row(self, position: int) -> int:
        value = self._values.whole[self._member[position]] - self._lowest
        return self._first_cell[self._order] + self._width[self._order] * value

    def _leg(self, a: int, b: int) -> float:
        """The cost from the entry at one position to that at another."""
        return self._leg_cost[self._row(a) + self._values.whole[self._member[b]] - self._lowest]


class Reversal(Splice):
    """Reverses a stretch of a permutation, which is the 2-opt move."""

    def make(self, j: int, allowed: float) -> bool:
        one = self.begin()
        other = self.target(one)
        self.add_piece(min(one, other), max(one, other), True)
        return self.join(min(one, other), max(one, other), allowed)


class Shift(Splice):
    """Or-opt: a few entries go across the rest of the stretch, and may turn round."""

    def make(self, j: int, allowed: float) -> bool:
        one = self.begin()
        other = self.target(one)
        is_turned = self._random.below(2) == 0
        if not is_turned and self._first_cell[self._order] != _NONE:
            other = self._beyond(one, other)
        first, last = min(one, other), max(one, other)
        few = self.few(last - first)
        if one < other:
            self.add_piece(first + few, last, False)
            self.add_piece(first, first + few - 1, is_turned)
        else:
            self.add_piece(last - few + 1, last, is_turned)
            self.add_piece(first, last - few, False)
        return self.join(first, last, allowed)

    def _beyond(self, one: int, other: int) -> int:
        if one < other:
            return min(other + 1, self._first_member[self._order + 1] - 1)
        return max(other - 1, self._first_member[self._order])
