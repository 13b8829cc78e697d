"""cumulative, and no_overlap as its simplest case. Compiled.

The arguments are each task's start, duration and need, and then the limit. The violation is the
area of the load above the limit.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.violation import Violation
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_LARGEST = tolerances.LARGEST_EXACT**0.5 / 64  # times and needs up to this have exact energies
_START, _DURATION, _NEED, _FIELDS = 0, 1, 2, 3
_MOST_FOR_ENERGY = 200  # tasks
_EVENT_WORK, _STEP_WORK = 6, 2


class Events:
    """Times at which a load changes, two for each task of each node.

    A node's events stay in their last order, so an insertion sort has little to do.
    """

    def __init__(self, graph: Graph) -> None:
        most = int(graph.term_counts[graph.is_global].max())
        self.time: Floats = np.zeros(most)
        self.change: Floats = np.zeros(most)
        self._first: Ints = graph.first
        self._order: Ints = np.arange(len(graph.arg)) - graph.first[graph.owner]

    def put(self, task: int, start: float, end: float, need: float) -> None:
        self.time[2 * task], self.time[2 * task + 1] = start, max(start, end)
        self.change[2 * task] = need if end > start else 0.0
        self.change[2 * task + 1] = -self.change[2 * task]

    def sort(self, node: int, count: int) -> int:
        """Sorts a resource's events by time, and says how much work that took."""
        first, steps = self._first[node], 0
        for k in range(first + 1, first + count):
            event, place = self._order[k], k
            while place > first and self.time[self._order[place - 1]] > self.time[event]:
                self._order[place] = self._order[place - 1]
                place, steps = place - 1, steps + 1
            self._order[place] = event
        return _EVENT_WORK * count + _STEP_WORK * steps

    def nth(self, node: int, k: int) -> int:
        return self._order[self._first[node] + k]


class Overload(Violation):
    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        super().__init__(graph, lower, upper)
        self._events: Events = Events(graph)

    def measure(self, node: int) -> float:
        first, tasks = self._first[node], (self._first[node + 1] - self._first[node]) // _FIELDS
        limit = self._value[self._arg[first + _FIELDS * tasks]]
        total = limit
        for task in range(tasks):
            own = first + _FIELDS * task
            start, need = self._value[self._arg[own + _START]], self._value[self._arg[own + _NEED]]
            end = start + self._value[self._arg[own + _DURATION]]
            self._events.put(task, start, end, need)
            total += end + need
        if not libm.isfinite(total):
            return libm.NAN
        self._values.work += self._events.sort(node, 2 * tasks)
        area, load, before = max(-limit, 0.0), 0.0, 0.0
        for k in range(2 * tasks):
            event = self._events.nth(node, k)
            if k and load > limit:
                area += (load - limit) * (self._events.time[event] - before)
            load, before = load + self._events.change[event], self._events.time[event]
        return area


class Timetable(Propagator):
    """Time-tabling on the parts that tasks must cover, and an overload check on their energy."""

    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        super().__init__(graph, domains, sizes)
        self._events: Events = Events(graph)
        self._windows: Events = Events(graph)
        # The profile: segment k starts at _from[k], and ends where the next starts.
        self._from: Floats = np.zeros(len(self._events.time))
        self._load: Floats = np.zeros(len(self._events.time))
        self._segments: int = 0

    def propagate(self, node: int) -> bool:
        first, stop = self._first[node], self._first[node + 1]
        tasks, limit = (stop - first) // _FIELDS, self._arg[stop - 1]
        if not self._domains.enclose(node, 0, libm.INFINITY):
            return False
        if not self._is_tame(first, tasks):
            return True
        peak = self._build_profile(node, tasks)
        if peak > self._upper[limit] or self._is_overloaded(node, tasks, self._upper[limit]):
            return self._domains.enclose(node, 1, libm.INFINITY)
        if self._upper[node] > 0 or self._is_optional[node]:
            return True
        for task in range(tasks):
            if not self._fit(task, first + _FIELDS * task, self._upper[limit]):
                return False
        return self._domains.narrow(limit, peak, libm.INFINITY)

    def _is_tame(self, first: int, tasks: int) -> bool:
        """Whether no need can be negative, and all that is summed is exact."""
        for task in range(tasks):
            if self._lower[self._arg[first + _FIELDS * task + _NEED]] < 0:
                return False
        for term in range(first, first + _FIELDS * tasks):
            if _LARGEST < libm.fabs(self._lower[self._arg[term]]) < libm.INFINITY:
                return False
        return True

    def _build_profile(self, node: int, tasks: int) -> float:
        """Adds up the compulsory parts of the tasks, and gives the highest load."""
        for task in range(tasks):
            own = self._first[node] + _FIELDS * task
            start, duration = self._arg[own + _START], self._lower[self._arg[own + _DURATION]]
            need, earliest_end = self._lower[self._arg[own + _NEED]], self._lower[start] + duration
            if self._upper[start] < earliest_end:
                self._events.put(task, self._upper[start], earliest_end, need)
            else:
                self._events.put(task, 0, 0, 0)
        self._domains.work += self._events.sort(node, 2 * tasks)
        load, peak, self._segments = 0.0, 0.0, 0
        for k in range(2 * tasks):
            event = self._events.nth(node, k)
            if self._events.change[event]:
                load += self._events.change[event]
                is_new = (
                    not self._segments or self._from[self._segments - 1] < self._events.time[event]
                )
                self._segments += is_new
                self._from[self._segments - 1] = self._events.time[event]
                self._load[self._segments - 1] = load
        for k in range(self._segments):
            peak = max(peak, self._load[k])
        return peak

    def _fit(self, task: int, own: int, limit: float) -> bool:
        """Moves a task's start off the segments that have no room for it."""
        start, duration = self._arg[own + _START], self._lower[self._arg[own + _DURATION]]
        need, low, high = (
            self._lower[self._arg[own + _NEED]],
            self._lower[start],
            self._upper[start],
        )
        if not duration > 0:
            return True
        if not self._domains.narrow(self._arg[own + _NEED], -libm.INFINITY, limit):
            return False
        self._domains.work += _STEP_WORK * self._segments if low < high else 0
        for k in range(self._segments - 1 if low < high else 0):
            if (
                self._from[k] < low + duration
                and low < self._from[k + 1]
                and self._is_full(task, k, need, limit)
            ):
                low = self._from[k + 1]
        for k in range(self._segments - 2 if low < high else -1, -1, -1):
            if (
                self._from[k] < high + duration
                and high < self._from[k + 1]
                and self._is_full(task, k, need, limit)
            ):
                high = self._from[k] - duration
        return self._domains.narrow(start, low, high)

    def _is_full(self, task: int, k: int, need: float, limit: float) -> bool:
        """Whether the other tasks leave too little in this segment."""
        is_own = self._events.time[2 * task] <= self._from[k] < self._events.time[2 * task + 1]
        others = self._load[k] - (self._events.change[2 * task] if is_own else 0.0)
        return others + need > limit

    def _is_overloaded(self, node: int, tasks: int, limit: float) -> bool:
        """Whether the tasks that must lie within some window need more than it holds."""
        if tasks > _MOST_FOR_ENERGY or not limit < _LARGEST:
            return False
        for task in range(tasks):
            own = self._first[node] + _FIELDS * task
            start, duration = (
                self._arg[own + _START],
                max(self._lower[self._arg[own + _DURATION]], 0.0),
            )
            energy = duration * self._lower[self._arg[own + _NEED]]
            self._windows.put(task, self._lower[start], self._upper[start] + duration, energy)
        self._domains.work += self._windows.sort(node, 2 * tasks) + _STEP_WORK * tasks * tasks
        for task in range(tasks):
            if self._is_overloaded_from(node, tasks, self._windows.time[2 * task], limit):
                return True
        return False

    def _is_overloaded_from(self, node: int, tasks: int, opening: float, limit: float) -> bool:
        energy = 0.0
        for k in range(2 * tasks):
            event = self._windows.nth(node, k)
            is_end = event & 1 == 1
            if is_end and self._windows.time[event - 1] >= opening:
                energy -= self._windows.change[event]
                if energy > limit * (self._windows.time[event] - opening):
                    return True
        return False


VIOLATION, PROPAGATOR = Overload, Timetable
