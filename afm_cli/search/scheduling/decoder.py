"""Keeps the times of a walk's tasks a schedule. Compiled.

The times that a move leaves are read as priorities, and each task then starts as early as it can.
A task that something wants late starts no sooner than the move has put it.
"""

import numpy as np

from afm_cli.engines.evaluation.state import State
from afm_cli.engines.evaluation.values import Values
from afm_cli.search.scheduling.serial import SerialScheme
from afm_cli.search.scheduling.tables import Tables
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NONE = -1
_TASK_WORK = 3


class Decoder:
    def __init__(
        self, tables: Tables, state: State, is_input: Ints, lower: Floats, is_wanted_late: Ints
    ) -> None:
        """`is_input` is by node, and the last two are by task."""
        tasks = len(tables.variable)
        self.scheme: SerialScheme = SerialScheme(tables, state.values)
        self._mirror: SerialScheme = SerialScheme(tables.mirrored(), state.values)
        self.variable: Ints = tables.variable
        self.length: Ints = tables.length
        self._state: State = state
        self._values: Values = state.values
        self._is_input: Ints = is_input
        self._lower: Floats = lower
        self._is_wanted_late: Ints = is_wanted_late
        self._has_keys: bool = False  # that a move has given, in place of the times
        self._last_order: Ints = np.zeros(tasks, int)

        # To take back the move in hand.
        self._saved_in: int = _NONE
        self._saved_order: Ints = np.zeros(tasks, int)
        self._saved_held_by: Ints = np.zeros(tasks, int)
        self._saved_is_queued: Ints = np.zeros(tasks, int)
        self._changed_inputs: Ints = np.zeros(state.nodes, int)
        self._changed_count: int = 0

    def refresh(self) -> None:
        """Takes the priorities from the start times, after the state has gone to another point."""
        for node in range(self._state.nodes):
            self._look_at(node)
        self._schedule(True)
        self._state.commit()

    def set_key(self, task: int, key: float) -> None:
        """Sets a task's priority for the next `decode`."""
        self._read_keys()
        self.scheme.list.key[task] = key

    def decode(self) -> None:
        self._save()
        self._changed_count = 0
        for k in range(self._values.changed_count):
            node = self._values.changed[k]
            if node < self._state.nodes and self._is_input[node]:
                self._look_at(node)
                self._changed_inputs[self._changed_count] = node
                self._changed_count += 1
        self._schedule(self._changed_count > 0)

    def undo(self) -> None:
        """Just after the state has taken the move back."""
        if self._saved_in + 1 != self._values.move:
            return
        for k in range(self._changed_count):
            self._look_at(self._changed_inputs[k])
        for task in range(len(self.variable)):
            self.scheme.time[task] = self._values.current[self.variable[task]]
            self.scheme.list.order[task] = self._saved_order[task]
            self.scheme.list.rank[self._saved_order[task]] = task
            self.scheme.held_by[task] = self._saved_held_by[task]
            self.scheme.is_queued[task] = self._saved_is_queued[task]

    def justify(self) -> None:
        """Forward-backward improvement (Valls and others): the tasks go as late as they can, the
        last to end first, and that gives the keys."""
        end = -libm.INFINITY
        for task in range(len(self.variable)):
            end = max(end, self.scheme.time[task] + self._length_of(task))
        for task in range(len(self.variable)):
            self._mirror.list.order[task] = self.scheme.list.order[len(self.variable) - 1 - task]
            self._mirror.list.key[task] = -self.scheme.time[task] - self._length_of(task)
            self._mirror.release[task] = libm.ceil(self._length_of(task) - end)
        self._values.work += self._mirror.list.sort()
        self._mirror.run(0)
        for task in range(len(self.variable)):
            self.set_key(task, -self._mirror.time[task])

    def _length_of(self, task: int) -> float:
        return self._values.current[self.length[task]] if self.length[task] != _NONE else 0.0

    def _look_at(self, node: int) -> None:
        self.scheme.rivals.look_at(node)
        self._mirror.rivals.look_at(node)

    def _save(self) -> None:
        if self._saved_in != self._values.move:
            self._saved_in = self._values.move
            for task in range(len(self.variable)):
                self._saved_order[task] = self.scheme.list.order[task]
                self._saved_held_by[task] = self.scheme.held_by[task]
                self._saved_is_queued[task] = self.scheme.is_queued[task]

    def _read_keys(self) -> None:
        if not self._has_keys:
            self._has_keys = True
            for task in range(len(self.variable)):
                self.scheme.list.key[task] = self._values.current[self.variable[task]]

    def _schedule(self, is_afresh: bool) -> None:
        self._read_keys()
        self._has_keys = False
        for task in range(len(self.variable)):
            self._last_order[task] = self.scheme.list.order[task]
            wish = self._values.current[self.variable[task]]
            self.scheme.release[task] = wish if self._is_wanted_late[task] else self._lower[task]
        self._values.work += self.scheme.list.sort() + _TASK_WORK * len(self.variable)
        kept = 0 if is_afresh else self._unchanged()
        if kept < len(self.variable):
            self.scheme.run(kept)
        for task in range(len(self.variable)):
            self._state.assign(self.variable[task], self.scheme.time[task])
            self.scheme.list.key[task] = self.scheme.time[task]
        self._state.update()
        if kept < len(self.variable):
            self._values.work += self.scheme.list.sort()

    def _unchanged(self) -> int:
        """How many at the head of the list keep their times."""
        for k in range(len(self.variable)):
            task = self.scheme.list.order[k]
            is_moved = self.scheme.release[task] != self.scheme.time[task]
            if task != self._last_order[k] or (self._is_wanted_late[task] and is_moved):
                return k
        return len(self.variable)
