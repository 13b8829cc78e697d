"""Hands programs to HiGHS's process, and counts the work that it reports.

It waits for a word after so many of its pauses, and only counts pass between the two. So a seed
fixes the run.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN
from afm_cli.search.external.process import Process
from afm_cli.search.external.servers import give_back, idle_process
from afm_cli.search.mip.program import Program
from afm_cli.search.mip.reduction import reduced
from afm_cli.support.arrays import Floats
from afm_cli.support.work import Work

_SERVER = Path(__file__).with_name("server.py")
_ROWWISE, _MINIMISE = 2, 1
_STOP = 0  # pauses to go on for
_START_WORK, _LP_WORK = 150_000, 600_000
_STRETCH_IN_A_LANE = 30_000
_CALL_WORK, _ITERATION_WORK = Work(1500, 0.3), Work(110, 0.002)
_ROOT_PAUSE_WORK, _TREE_PAUSE_WORK = Work(1300, 0.2), Work(100, 0.02)
_LP_ITERATION_WORK = Work(10, 0.002)
# HiGHS tells its iterations only at the end. Till then a pause counts so many times, and more
# with each round of cuts.
_UNSEEN_ITERATIONS, _FOR_EACH_ROUND = 3, 0.1
_MOST_ROUNDS = 40  # later pauses at the root are those of its heuristics' own small trees


class Client:
    def __init__(self, space: Space) -> None:
        """The process loads its libraries while the caller builds a program."""
        self._budget, self._lanes, idle = space.budget, space.lanes, idle_process(_SERVER)
        self._process, self._is_searching = idle or Process(_SERVER), False
        if not idle:
            self._lanes.hand_out(_START_WORK)
            self._lanes.charge(_START_WORK)

        # Of the latest search.
        self.work = 0.0
        self.wants_stop = False  # for the caller to set
        self.is_exhausted = False
        self.bound = -math.inf  # HiGHS's own, on the program's cost

    def close(self) -> None:
        if self._is_searching:
            self._process.send(_STOP)
            self._process.ignore_until("end")
        give_back(self._process)

    def search(
        self, program: Program, options: dict[str, Any], weight: float = 1
    ) -> Iterator[Floats | None]:
        """Yields each better point, and None at each pause. It has to be run to its end.

        `weight` multiplies the work of a pause, for what HiGHS does without counting.
        """
        reduction = reduced(program)
        program = reduction.program
        size = len(program.rows.value) + len(program.cost)
        self.work, self.wants_stop, self.bound = 0.0, False, -math.inf
        pauses, last = _Pauses(size, weight), None
        iteration_work = _ITERATION_WORK(size)
        if not program.is_whole.any():  # which HiGHS solves without a pause
            iteration_work = _LP_ITERATION_WORK(size)
            options = options | {"simplex_iteration_limit": int(_LP_WORK / iteration_work)}
        stretch = _STRETCH_IN_A_LANE if self._lanes.count else TURN
        self._is_searching = True
        self._charge(_CALL_WORK(size))
        yield from self._send((_model(program), options, pauses.within(stretch)), stretch)

        while True:
            match self._process.receive(self._budget):
                case "point", last:
                    yield reduction.expanded(last)
                case "pause", node_counts, bound:
                    self.bound = bound
                    self._charge(sum(map(pauses.add, node_counts)))
                    yield None
                    word = _STOP if self.wants_stop else pauses.within(stretch)
                    yield from self._send(word, stretch)
                case "end", node_counts, bound, best, is_exhausted, iterations:
                    self.bound, self.is_exhausted, self._is_searching = bound, is_exhausted, False
                    self._charge(sum(map(pauses.add, node_counts)))
                    work = _CALL_WORK(size) + pauses.work + iterations * iteration_work
                    self._charge(max(work - self.work, 0) if weight > 1 else work - self.work)
                    if best is not None and (last is None or not np.array_equal(best, last)):
                        yield reduction.expanded(best)
                    return

    def _send(self, message: Any, work: float) -> Iterator[None]:
        self._process.send(message)
        if message != _STOP and self._lanes.hand_out(work):
            yield

    def _charge(self, work: float) -> None:
        self.work += work
        self._budget.count(1)
        self._lanes.charge(work)


class _Pauses:
    """Estimates the work of one search from the pauses that HiGHS makes in it."""

    def __init__(self, size: int, weight: float) -> None:
        self._at_root, self._in_tree = (
            weight * _ROOT_PAUSE_WORK(size),
            weight * _TREE_PAUSE_WORK(size),
        )
        self._latest = _UNSEEN_ITERATIONS * self._at_root
        self._rounds = 0  # of cuts
        self.work = 0.0  # without the iterations

    def add(self, node_count: int) -> float:
        """Counts a pause, and gives its work with the iterations."""
        is_round = not node_count and self._rounds < _MOST_ROUNDS
        work = self._at_root if is_round else self._in_tree
        self._rounds += is_round
        self.work += work
        cuts = _FOR_EACH_ROUND * self._rounds if is_round else 0
        self._latest = (_UNSEEN_ITERATIONS + cuts) * work
        return self._latest

    def within(self, work: float) -> int:
        """How many more pauses take about this much work."""
        return max(int(work / self._latest), 1)


def _model(program: Program) -> tuple[Any, ...]:
    """The arguments of `Highs.passModel`."""
    rows = program.rows
    sizes = len(program.cost), len(rows.lhs), len(rows.value)
    bounds = program.lower, program.upper, rows.lhs, rows.rhs
    matrix = rows.starts.astype(np.int32), rows.column.astype(np.int32), rows.value
    kinds = program.is_whole.astype(np.int32)
    return *sizes, _ROWWISE, _MINIMISE, 0.0, program.cost, *bounds, *matrix, kinds
