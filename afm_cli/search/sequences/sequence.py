"""An order of some of the items, which is scored only as far as a change reaches. Compiled.

Records belong to items, not to places. Once an item hands on the carries that it did before, all
that follows stays as it is, however far it has shifted.
"""

import numpy as np

from afm_cli.search.sequences.records import Records
from afm_cli.search.sequences.tables import StageTables
from afm_cli.search.sequences.ties import Ties
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_ABSENT = -1
_TRIAL_WORK, _SHIFT_WORK = 10, 1


class Sequence:
    def __init__(self, tables: StageTables) -> None:
        self.records: Records = Records(tables)
        self.size: int = 0
        self.order: Ints = np.zeros(tables.items, int)
        self.place: Ints = np.full(tables.items, _ABSENT)  # by item
        self.ties: Ties = Ties(tables, self.records, np.asarray(self.place))
        self._head: int = tables.head
        self._tail: int = tables.tail
        self.shortest: int = tables.head + tables.tail  # that it may become
        self._is_stale: Ints = np.zeros(tables.items, int)  # it follows another item than before
        self._kept: Ints = np.zeros(tables.items, int)

    def go_to(self, items: Ints) -> None:
        for place in range(self.size):
            self.take_out(self.order[place])
        self.size = len(items)
        for place in range(self.size):
            self.order[place], self._is_stale[items[place]] = items[place], 1
        self._settle(0)
        self.ties.settle_all()
        self.keep()

    def take_out(self, item: int) -> None:
        """Takes an item out, and leaves a gap until `close_gaps`."""
        self.place[item] = _ABSENT
        self.records.blank(item)
        self.records.adopt(item)

    def close_gaps(self) -> None:
        size, first_gap, is_after_a_gap = 0, self.size, False
        for place in range(self.size):
            item = self.order[place]
            if self.place[item] == _ABSENT:
                first_gap, is_after_a_gap = min(first_gap, place), True
            else:
                self.order[size], self._is_stale[item], is_after_a_gap = item, is_after_a_gap, False
                size += 1
        self.size = size
        self._settle(min(first_gap, size - self._tail))
        self.ties.settle_all()

    def insert(self, item: int, place: int) -> None:
        first = min(place, self.size - self._tail)
        for later in range(self.size, place, -1):
            self.order[later] = self.order[later - 1]
        self.order[place], self._is_stale[item] = item, 1
        if place < self.size:
            self._is_stale[self.order[place + 1]] = 1
        self.size += 1
        self._settle(first)
        self.ties.settle_noted()

    def rise(self, item: int, new_place: int, limit: float) -> float:
        """The rise in energy if the item were put at this place.

        It gives up with infinity beyond the limit.
        """
        first, rise = min(new_place, self.size - self._tail), 0.0
        before = self._record_before(first)
        self.ties.begin(item, new_place)
        self.records.values.work += _TRIAL_WORK
        for place in range(first, self.size + 1):
            owner = item if place == new_place else self.order[place - (place > new_place)]
            self.records.run(self._program(place, self.size + 1), owner, before)
            rise += self.records.rise(owner)
            if place > new_place and rise > limit:
                return libm.INFINITY
            if self.ties.count and (owner == item or self.records.entries_differ(owner)):
                self.ties.note(owner)
            if place > new_place and not self.records.carries_differ(owner):
                break
            before = self.records.trial(owner)
        return rise + self.ties.rise()

    def energy(self) -> float:
        return self.records.total[0] + self.records.penalty()

    def keep(self) -> None:
        """The order, which has all the items, is the one to come back to."""
        self.records.keep()
        for place in range(self.size):
            self._kept[place] = self.order[place]

    def take_back(self) -> None:
        self.records.take_back()
        for place in range(self.size):
            self.order[place], self.place[self._kept[place]] = self._kept[place], place
        self.records.values.work += _SHIFT_WORK * self.size

    def _settle(self, first: int) -> None:
        """Brings the places and the records up to date from here on."""
        is_changed = False
        self.ties.begin(_ABSENT, 0)
        for place in range(first, self.size):
            item = self.order[place]
            self.place[item] = place
            is_inside = self._head < place < self.size - self._tail - 1
            if is_changed or self._is_stale[item] or not is_inside:
                is_changed = self._rescore(item, place)
        self.records.values.work += _SHIFT_WORK * (self.size - first)

    def _rescore(self, item: int, place: int) -> bool:
        """Scores an item at a place, and says whether it hands on other values than before."""
        self.records.run(self._program(place, self.size), item, self._record_before(place))
        if self._is_stale[item] or self.records.entries_differ(item):
            self.ties.note(item)
        is_changed = self.records.carries_differ(item)
        self.records.adopt(item)
        self._is_stale[item] = 0
        return is_changed

    def _record_before(self, place: int) -> int:
        """The first program reads no carries."""
        return self.records.own(self.order[place - 1]) if place else 0

    def _program(self, place: int, size: int) -> int:
        if place < size - self._tail:
            return min(place, self._head)
        return self._head + 1 + place - (size - self._tail)
