"""Reverses a stretch of an order (2-opt), or shifts a few entries across it (Or-opt). Compiled."""

from afm_cli.arrays import Floats, Ints
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move

_NONE = -1


class Reorder(Move):
    """Positions are places in the groups' `member` array."""

    def __init__(self, kit: Kit, reverses: bool) -> None:
        super().__init__(kit)
        groups, readings = kit.structure.groups, kit.structure.links.readings
        self._reverses: bool = reverses
        self._positions: int = groups.first_member[groups.orders]  # in all the orders
        self._place: Ints = groups.place
        self._first_member: Ints = groups.first_member
        self._member: Ints = groups.member
        self._longest_shift: int = kit.parameters.longest_shift
        self._end_odds: int = kit.parameters.end_odds

        self._tour_reading: Ints = kit.structure.tour_reading
        self._table: Floats = kit.structure.graph.table
        self._start: Ints = readings.start
        self._stride: Ints = readings.stride
        self._other_stride: Ints = readings.other_stride
        self._leg_weight: Floats = readings.entry_weight[readings.first_entry[: len(readings.to)]]

    def make(self, j: int, allowed: float) -> bool:
        one = self._member[self._random.below(self._positions)]
        order, other = self._group[one], self._editor.fellow(one)
        start, stop = self._first_member[order], self._first_member[order + 1]
        first = start + min(self._place[one], self._place[other])
        last = start + max(self._place[one], self._place[other])

        # A shift exchanges the parts before and from `middle`, and may turn the short one round.
        few = min(1 + self._random.below(self._longest_shift), last - first)
        is_turned = self._random.below(2) == 0
        is_forward = self._place[one] < self._place[other]
        middle = first + few if is_forward else last + 1 - few
        turns_head, turns_tail = is_turned and is_forward, is_turned and not is_forward

        tour = self._tour_reading[order]
        if tour != _NONE and start < first and last + 1 < stop:
            if self._reverses:
                rise = self._rise_by_reversal(tour, first, last)
            else:
                rise = self._rise_by_shift(tour, first, middle, last, turns_head, turns_tail)
            if rise > allowed:
                return False
        elif tour != _NONE and self._random.below(self._end_odds):
            return False

        if not self._reverses and not turns_head:
            self._reverse(first, middle - 1)
        if not self._reverses and not turns_tail:
            self._reverse(middle, last)
        self._reverse(first, last)
        self._editor.finish()
        return True

    def _rise_by_reversal(self, tour: int, first: int, last: int) -> float:
        removed = self._leg(tour, first - 1, first) + self._leg(tour, last, last + 1)
        return self._leg(tour, first - 1, last) + self._leg(tour, first, last + 1) - removed

    def _rise_by_shift(
        self, tour: int, first: int, middle: int, last: int, turns_head: bool, turns_tail: bool
    ) -> float:
        head_in, head_out = middle - 1 if turns_head else first, first if turns_head else middle - 1
        tail_in, tail_out = last if turns_tail else middle, middle if turns_tail else last
        removed = self._leg(tour, first - 1, first) + self._leg(tour, last, last + 1)
        removed += self._leg(tour, middle - 1, middle)
        added = self._leg(tour, first - 1, tail_in) + self._leg(tour, tail_out, head_in)
        return added + self._leg(tour, head_out, last + 1) - removed

    def _leg(self, tour: int, a: int, b: int) -> float:
        """The cost between the entries at two positions."""
        place = self._start[tour] + self._stride[tour] * self._values.whole[self._member[a]]
        place += self._other_stride[tour] * self._values.whole[self._member[b]]
        return self._leg_weight[tour] * self._table[place]

    def _reverse(self, first: int, last: int) -> None:
        for k in range((last - first + 1) >> 1):
            self._editor.put(self._member[first + k], self._value[self._member[last - k]])
