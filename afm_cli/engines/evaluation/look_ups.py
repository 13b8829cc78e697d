"""Sums of entries of a table that two variables index, as in tours and assignments. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Readings
from afm_cli.engines.evaluation.values import Values
from afm_cli.support.arrays import Floats, Ints

_READING_WORK, _ENTRY_WORK = 6, 2


class LookUps:
    def __init__(self, graph: Graph, readings: Readings, values: Values) -> None:
        self._values: Values = values
        self._whole: Ints = values.whole
        self._table: Floats = graph.table
        self._start: Ints = readings.start
        self._stride: Ints = readings.stride
        self._other_stride: Ints = readings.other_stride
        self._first_entry: Ints = readings.first_entry
        self._entry_with: Ints = readings.entry_with
        self._entry_weight: Floats = readings.entry_weight

    def change(self, reading: int, old: int, new: int) -> float:
        """The change in a sum of look-ups when one variable goes from `old` to `new`."""
        old_line = self._start[reading] + self._stride[reading] * old
        new_line = self._start[reading] + self._stride[reading] * new
        stride = self._other_stride[reading]
        first, stop = self._first_entry[reading], self._first_entry[reading + 1]
        change = 0.0
        for entry in range(first, stop):
            across = stride * self._whole[self._entry_with[entry]]
            difference = self._table[new_line + across] - self._table[old_line + across]
            change += self._entry_weight[entry] * difference
        self._values.work += _READING_WORK + _ENTRY_WORK * (stop - first)
        return change
