"""One walk, advanced a task at a time. It touches nothing shared, so it can have a thread."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from afm_cli.search.local.cycles import Cycles
from afm_cli.support.arrays import Floats

_TICKS = 650  # of a walk's count, in a unit of the run's work
_CALL_WORK = 3000  # ticks
_MOST_MOVES = 1e15


class Stint(NamedTuple):
    work: float
    moves: float  # at most
    elite: Floats | None  # the run's best solution
    cutoff: float  # the cost that would beat it
    goal: float  # and the cost at which the run ends


class Progress(NamedTuple):
    work: float
    moves: int
    cost: float
    best: Floats | None  # the solution that has this cost
    closest: Floats | None  # the point that has broken the fewest rows
    fresh_ends: list[float]  # the best cost of each cycle that has started afresh


class Worker:
    def __init__(self, cycles: Cycles) -> None:
        self._cycles, self._walk = cycles, cycles.walk
        self._turns = self._walk_the_legs()
        self._last_work = self._last_move = 0  # of this task
        self._found: tuple[float, Floats | None] = math.inf, None

    def perform(self, task: Stint) -> Progress:
        walk, record = self._walk, self._walk.record
        began, tried, self._found = walk.values.work, walk.tried, (math.inf, None)
        self._last_work = began + int(_TICKS * task.work)
        self._last_move = tried + int(min(task.moves, _MOST_MOVES))
        record.stop_at(task.goal)
        self._cycles.hear_of(task.elite, task.cutoff)
        next(self._turns)
        closest = np.array(record.closest) if record.fewest_broken <= walk.state.nodes else None
        work = (walk.values.work - began) / _TICKS
        ends, self._cycles.fresh_ends = self._cycles.fresh_ends, []
        return Progress(work, walk.tried - tried, *self._found, closest, ends)

    def halt(self) -> None:
        """Ends the walk in progress, from another thread."""
        self._walk.record.stop_at(math.inf)

    def _walk_the_legs(self) -> Iterator[None]:
        """Yields at the end of each task."""
        walk, record = self._walk, self._walk.record
        for strategy, work in self._cycles.legs():
            end = walk.values.work + int(work)
            while walk.values.work < end:
                self._cycles.update_epigraph()
                to_beat = min(record.cost, self._found[0])
                work_left = min(end, self._last_work) - walk.values.work
                walk.advance(strategy, work_left, self._last_move - walk.tried)
                walk.add_work(_CALL_WORK)
                if record.cost < to_beat:
                    self._found = record.cost, np.array(record.point)
                if record.cost <= record.goal:
                    yield
                    record.forget()
                elif walk.values.work >= self._last_work or walk.tried >= self._last_move:
                    yield
