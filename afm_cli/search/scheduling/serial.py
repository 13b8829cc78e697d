"""The serial schedule generation scheme: each task in turn starts as early as it can. Compiled."""

import numpy as np

from afm_cli.engines.evaluation.values import Values
from afm_cli.search.scheduling.closures import Closures
from afm_cli.search.scheduling.priorities import PriorityList
from afm_cli.search.scheduling.profiles import Profiles
from afm_cli.search.scheduling.rivals import Rivals
from afm_cli.search.scheduling.tables import Tables
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints, starts

_NONE = -1
_TASK_WORK, _USE_WORK, _RIVAL_WORK, _SEGMENT_WORK = 6, 5, 2, 1


class SerialScheme:
    def __init__(self, tables: Tables, values: Values) -> None:
        tasks = len(tables.variable)
        self._tasks: int = tasks
        self._values: Values = values
        self._value: Floats = values.current
        self._is_whole: Ints = tables.is_whole
        self._is_mirrored: bool = tables.is_mirrored

        before, after, lag = tables.arcs[:, tables.arcs[1].argsort(kind="stable")].copy()
        self._first_arc: Ints = starts(after, tasks)
        self._before: Ints = before
        self._lag: Ints = lag
        self.list: PriorityList = PriorityList(tasks, before[before < tasks], after[before < tasks])

        self.rivals: Rivals = Rivals(tasks, tables.pairs, np.asarray(values.current))
        # The times that a task's rivals rule out, in rising order.
        self._busy_from: Floats = np.zeros(len(self.rivals.rival))
        self._busy_entry: Ints = np.zeros(len(self.rivals.rival), int)

        user, offset, duration, need, resource = tables.uses[
            :, tables.uses[0].argsort(kind="stable")
        ].copy()
        self._first_use: Ints = starts(user, tasks + 1)
        self._offset: Ints = offset
        self._duration: Ints = duration
        self._need: Ints = need
        self._resource: Ints = resource
        self._limit: Ints = tables.limit
        self._scale: Floats = tables.scale
        self._profiles: Profiles = Profiles(
            np.bincount(resource, minlength=len(tables.limit)).tolist()
        )

        self._closures: Closures = Closures(tasks, tables.closures, np.asarray(values.current))

        # By task.
        self.release: Floats = np.zeros(tasks)  # for the caller to set, as the list's keys are
        self.time: Floats = np.zeros(tasks + 1)
        self.held_by: Ints = np.full(tasks, _NONE)  # the task that it has waited for last
        self.is_queued: Ints = np.zeros(tasks, int)  # for a resource or a rival, and not by an arc

    def run(self, kept: int) -> None:
        """The first so many of the list stay where they are."""
        self._profiles.clear()
        self._occupy(self._tasks)
        for k in range(self._tasks):
            task = self.list.order[k]
            if k >= kept:
                self._place(task)
            self._occupy(task)
        self._values.work += _SEGMENT_WORK * self._profiles.steps

    def _place(self, task: int) -> None:
        self._values.work += _TASK_WORK
        self.time[task], self.held_by[task], self.is_queued[task] = self.release[task], _NONE, 0
        for arc in range(self._first_arc[task], self._first_arc[task + 1]):
            before = self._before[arc]
            self._wait(task, self.time[before] + self._value[self._lag[arc]], before, 0)
        busy = self._collect_busy_times(task)

        # Round its uses and its rivals, until all in a row have had room.
        first, stop = self._first_use[task], self._first_use[task + 1]
        use, with_room = first, 0
        while with_room <= stop - first:
            time = self.time[task]
            if use < stop:
                self._wait_for_resource(task, use)
            else:
                self._wait_for_rivals(task, busy)
            may_clash = use < stop and self._scale[self._resource[use]] != 1  # after rounding
            opening = self._closures.next_opening(task, self.time[task])
            if opening > self.time[task]:
                self.time[task], may_clash = opening, True
            with_room = with_room + 1 if self.time[task] == time else 1 - may_clash
            use = use + 1 if use < stop else first

    def _wait(self, task: int, time: float, other: int, is_queued: int) -> None:
        if self.time[task] < time < libm.INFINITY:
            self.time[task] = libm.ceil(time) if self._is_whole[task] else time
            self.held_by[task] = other if other < self._tasks else _NONE
            self.is_queued[task] = is_queued

    def _collect_busy_times(self, task: int) -> int:
        """Gathers the stretches in which a task's rivals run, and says how many there are."""
        count, first, stop = 0, self.rivals.first[task], self.rivals.live_stop[task]
        self._values.work += _RIVAL_WORK * (stop - first)
        for k in range(first, stop):
            entry = self.rivals.entry_at[k]
            rival = self.rivals.rival[entry]
            is_placed = self.list.rank[rival] < self.list.rank[task]
            if is_placed and self._busy_until(entry) > self.time[task]:
                begin, place = (
                    self.time[rival] - self._value[self.rivals.lag_to_rival[entry]],
                    count,
                )
                while place and self._busy_from[place - 1] > begin:
                    self._busy_from[place] = self._busy_from[place - 1]
                    self._busy_entry[place] = self._busy_entry[place - 1]
                    place -= 1
                self._busy_from[place], self._busy_entry[place] = begin, entry
                self._values.work += _RIVAL_WORK * (1 + count - place)
                count += 1
        return count

    def _busy_until(self, entry: int) -> float:
        return self.time[self.rivals.rival[entry]] + self._value[self.rivals.lag_from_rival[entry]]

    def _wait_for_rivals(self, task: int, busy: int) -> None:
        for k in range(busy):
            if not self._busy_from[k] < self.time[task]:
                return
            entry = self._busy_entry[k]
            self._wait(task, self._busy_until(entry), self.rivals.rival[entry], 1)

    def _wait_for_resource(self, task: int, use: int) -> None:
        resource, need = self._resource[use], self._value[self._need[use]]
        begin, duration = self._begin(task, use), self._value[self._duration[use]]
        self._values.work += _USE_WORK
        if need > 0 and duration > 0:
            most = self._value[self._limit[resource]] - need
            room = self._profiles.first_room(resource, begin, duration, most)
            if room > begin:
                time = (room - self._shift(use)) / self._scale[resource]
                self._wait(task, time, self._profiles.blocker, 1)

    def _occupy(self, task: int) -> None:
        for use in range(self._first_use[task], self._first_use[task + 1]):
            begin, need = self._begin(task, use), self._value[self._need[use]]
            end = begin + self._value[self._duration[use]]
            self._values.work += _USE_WORK
            if need > 0 and -libm.INFINITY < begin < end:
                self._profiles.occupy(self._resource[use], task, begin, end, need)

    def _begin(self, task: int, use: int) -> float:
        return self._scale[self._resource[use]] * self.time[task] + self._shift(use)

    def _shift(self, use: int) -> float:
        offset = self._value[self._offset[use]]
        return -offset - self._value[self._duration[use]] if self._is_mirrored else offset
