"""Scores the rules and costs that tie items together, such as "fetched before dropped". Compiled.

A tie counts only while all its items are in the order.
"""

import numpy as np

from afm_cli.search.sequences import readings
from afm_cli.search.sequences.records import Records
from afm_cli.search.sequences.tables import StageTables
from afm_cli.support.arrays import Ints

_ABSENT, _PLACE = -1, readings.PLACE


class Ties:
    def __init__(self, tables: StageTables, records: Records, place: Ints) -> None:
        """`place` has that of each item in the order, or -1."""
        self._records: Records = records
        self._place: Ints = place
        self._items: int = tables.items
        self.count: int = len(tables.tie_program)
        self._program: Ints = tables.tie_program
        self._first_reading: Ints = tables.tie_items.first
        self._item: Ints = tables.tie_items.entry
        self._array: Ints = tables.tie_arrays.entry
        self._first_tie: Ints = tables.ties_of.first
        self._tie: Ints = tables.ties_of.entry

        # Of the change in hand.
        self._change: int = 0  # its number
        self._newcomer: int = _ABSENT  # an item that is tried
        self._new_place: int = 0
        self._item_noted_in: Ints = np.full(tables.items, _ABSENT)
        self._tie_noted_in: Ints = np.full(self.count, _ABSENT)
        self._noted: Ints = np.zeros(self.count, int)
        self._noted_count: int = 0

    def begin(self, newcomer: int, place: int) -> None:
        """Begins a change, in which an item may be tried at a place without being put there."""
        self._change += 1
        self._newcomer, self._new_place, self._noted_count = newcomer, place, 0

    def note(self, item: int) -> None:
        """The item's trial record has other entries than its own."""
        self._item_noted_in[item] = self._change
        for k in range(self._first_tie[item], self._first_tie[item + 1]):
            if self._tie_noted_in[self._tie[k]] != self._change:
                self._tie_noted_in[self._tie[k]] = self._change
                self._noted[self._noted_count] = self._tie[k]
                self._noted_count += 1

    def rise(self) -> float:
        """The rise in the energy of the noted items' ties."""
        rise = 0.0
        for k in range(self._noted_count):
            self._score(self._noted[k])
            rise += self._records.rise(self._items + self._noted[k])
        return rise

    def settle_noted(self) -> None:
        for k in range(self._noted_count):
            self._score(self._noted[k])
            self._records.adopt(self._items + self._noted[k])

    def settle_all(self) -> None:
        """Any change shifts the places of items that are never noted."""
        self.begin(_ABSENT, 0)
        for tie in range(self.count):
            self._score(tie)
            self._records.adopt(self._items + tie)

    def _score(self, tie: int) -> None:
        """Runs a tie's program on its readings, which go into its trial record."""
        owner, first = self._items + tie, self._first_reading[tie]
        record = self._records.trial(owner)
        for k in range(self._first_reading[tie + 1] - first):
            item = self._item[first + k]
            if self._place[item] == _ABSENT and item != self._newcomer:
                self._records.blank(owner)
                return
            reading = self._reading(item, self._array[first + k])
            self._records.cell[record + self._records.first_carry + k] = reading
        self._records.run(self._program[tie], owner, record)

    def _reading(self, item: int, array: int) -> float:
        if array != _PLACE:
            is_noted = self._item_noted_in[item] == self._change
            record = self._records.trial(item) if is_noted else self._records.own(item)
            return self._records.cell[record + 1 + self._records.rules + array]
        if item == self._newcomer:
            return self._new_place
        is_pushed = self._newcomer != _ABSENT and self._place[item] >= self._new_place
        return self._place[item] + is_pushed
