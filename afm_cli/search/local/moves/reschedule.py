"""Moves on the priority list of a schedule. Compiled."""

import numpy as np

from afm_cli.operators import opcodes
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.search.scheduling.decoder import Decoder
from afm_cli.search.scheduling.serial import SerialScheme
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_NONE = -1
_JUST = 1e-9  # the share of a time by which a key lies before or after it
_STEP_WORK = 6


class Reinsert(Move):
    """A task takes another place in the list, as often near as far."""

    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._decoder: Decoder = kit.editor.decoder
        self._scheme: SerialScheme = kit.editor.decoder.scheme
        self._tasks: int = len(kit.editor.decoder.variable)

    def make(self, j: int, allowed: float) -> bool:
        self.reinsert(self._random.below(self._tasks))
        self._editor.finish()
        return True

    def reinsert(self, task: int) -> None:
        distance = libm.truncate(libm.pow(1.0 * self._tasks, self._random.uniform()))
        rank = self._scheme.list.rank[task]
        if self._random.below(2):
            self.put_before(task, self._scheme.list.order[max(rank - distance, 0)])
        else:
            self.put_after(task, self._scheme.list.order[min(rank + distance, self._tasks - 1)])

    def put_before(self, task: int, other: int) -> None:
        time = self._scheme.time[other]
        self._decoder.set_key(task, time - _JUST * (1 + libm.fabs(time)))

    def put_after(self, task: int, other: int) -> None:
        time = self._scheme.time[other]
        self._decoder.set_key(task, time + _JUST * (1 + libm.fabs(time)))


class Justify(Reinsert):
    """The same, and then all tasks go as late and as early as they can."""

    def make(self, j: int, allowed: float) -> bool:
        self.reinsert(self._random.below(self._tasks))
        self._editor.finish()
        self._decoder.justify()
        self._editor.finish()
        return True


class Unblock(Reinsert):
    """Lets a task on a critical path overtake those that it waits for, or changes its machine."""

    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        graph = kit.terrain.graph
        self._op: Ints = graph.op
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self._task_of: Ints = np.full(graph.variables, _NONE)
        np.asarray(self._task_of)[self._decoder.variable] = np.arange(self._tasks)
        self._has_choices: bool = bool((np.asarray(self._task_of)[kit.terrain.free] < 0).any())

    def make(self, j: int, allowed: float) -> bool:
        is_choice = self._has_choices and self._random.below(2) == 0
        task = self._on_path_to(self._pressed_task(), not is_choice)
        if is_choice:
            self._choose_again(task)
        elif self._scheme.is_queued[task] and self._scheme.held_by[task] != _NONE:
            self._overtake(task)
        else:
            self.reinsert(task)
        self._editor.finish()
        return True

    def _pressed_task(self) -> int:
        """A task under a broken row, or else under the cost."""
        broken, node = self._state.penalties.broken_count, self._state.cost
        if broken:
            node = self._state.penalties.broken[self._random.below(broken)]
        j = self._variable_under(node)
        is_task = j != _NONE and self._task_of[j] != _NONE
        return self._task_of[j] if is_task else self._random.below(self._tasks)

    def _variable_under(self, node: int) -> int:
        """A random variable under a node. A maximum leads on by an argument that decides it."""
        while node >= self._state.variables:
            first, count = self._first[node], self._first[node + 1] - self._first[node]
            if not count:
                return _NONE
            term = self._random.below(count)
            for _ in range(count if self._op[node] == opcodes.MAX else 0):
                if self._value[self._arg[first + term]] == self._value[node]:
                    break
                term = term + 1 if term + 1 < count else 0
            self._values.work += _STEP_WORK
            node = self._arg[first + term]
        return node

    def _on_path_to(self, last: int, wants_queued: bool) -> int:
        chosen, task, count = last, last, 0
        for _ in range(self._tasks):
            if self._scheme.is_queued[task] or not wants_queued:
                count += 1
                chosen = task if self._random.below(count) == 0 else chosen
            self._values.work += _STEP_WORK
            task = self._scheme.held_by[task]
            if task == _NONE:
                break
        return chosen

    def _overtake(self, task: int) -> None:
        """Some of the block before it; or the first of those falls behind it."""
        other = self._scheme.held_by[task]
        while self._scheme.is_queued[other] and self._scheme.held_by[other] != _NONE:
            if self._random.below(2):
                break
            other = self._scheme.held_by[other]
        if self._random.below(2):
            self.put_before(task, other)
        else:
            self.put_after(other, task)

    def _choose_again(self, task: int) -> None:
        """A variable that its length, or its meeting a rival, depends on."""
        first, stop = self._scheme.rivals.first[task], self._scheme.rivals.live_stop[task]
        j = self._variable_under(self._decoder.length[task])
        if j == _NONE and first < stop:
            entry = self._scheme.rivals.entry_at[first + self._random.below(stop - first)]
            j = self._variable_under(self._scheme.rivals.condition[entry])
        if j != _NONE and self._lower[j] < self._upper[j]:
            self._editor.put(j, self._stepped(j))
        if j == _NONE or self._random.below(2):
            self.reinsert(task)
