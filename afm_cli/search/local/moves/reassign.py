"""Moves on tasks that choose a machine, which read each machine's tasks as an order. Compiled."""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.reschedule import Reinsert
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_NONE = -1
_STEP_WORK = 2


class Reassign(Reinsert):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._choice: Ints = kit.terrain.machine_choices
        self._longest_string: int = kit.parameters.longest_string

    def other_task(self, task: int) -> int:
        """Another place's task in the list, as often near as far."""
        distance = libm.truncate(libm.pow(1.0 * self._tasks, self._random.uniform()))
        rank = self._scheme.list.rank[task] + (distance if self._random.below(2) else -distance)
        return self._scheme.list.order[min(max(rank, 0), self._tasks - 1)]

    def machine(self, task: int) -> float:
        return self._value[self._choice[task]] if self._choice[task] != _NONE else libm.NAN

    def assign(self, task: int, machine: float) -> None:
        if self._choice[task] != _NONE:
            self._editor.put(self._choice[task], machine)

    def follower(self, task: int, machine: float) -> int:
        """The next in the list that is on this machine, or -1."""
        for rank in range(self._scheme.list.rank[task] + 1, self._tasks):
            self._values.work += _STEP_WORK
            if self.machine(self._scheme.list.order[rank]) == machine:
                return self._scheme.list.order[rank]
        return _NONE


class Relocate(Reassign):
    """A few tasks that follow each other on a machine go beside another task, on its machine."""

    def make(self, j: int, allowed: float) -> bool:
        task = self._random.below(self._tasks)
        other, source = self.other_task(task), self.machine(task)
        target, is_before = self.machine(other), self._random.below(2) == 0
        for _ in range(1 + self._random.below(1 + self._random.below(self._longest_string))):
            if task in (_NONE, other):
                break
            if is_before:
                self.put_before(task, other)
            else:
                self.put_after(task, other)
            self.assign(task, target)
            task = self.follower(task, source)
        self._editor.finish()
        return True


class Interchange(Reassign):
    """Two tasks exchange their machines and their places."""

    def make(self, j: int, allowed: float) -> bool:
        task = self._random.below(self._tasks)
        other, source = self.other_task(task), self.machine(task)
        self.put_before(task, other)
        self.put_before(other, task)
        self.assign(task, self.machine(other))
        self.assign(other, source)
        self._editor.finish()
        return True
