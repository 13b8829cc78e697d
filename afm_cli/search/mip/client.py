"""Hands programs to HiGHS's process, and counts the work that it reports.

The two never search at the same time, and only counts pass between them. So a seed fixes the run.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.search.mip.program import Program
from afm_cli.search.mip.reduction import reduced
from afm_cli.search.outside.process import Process
from afm_cli.search.run import Run
from afm_cli.work import Work

_SERVER = Path(__file__).with_name("server.py")
_ROWWISE, _MINIMISE = 2, 1
_START_WORK, _LP_WORK = 150_000, 600_000
_CALL_WORK, _ITERATION_WORK = Work(1500, 0.3), Work(110, 0.002)
_ROOT_PAUSE_WORK, _TREE_PAUSE_WORK = Work(1300, 0.2), Work(100, 0.02)
_LP_ITERATION_WORK = Work(10, 0.002)
# HiGHS tells its iterations only at the end. Till then a pause counts so many times, and more
# with each round of cuts.
_UNSEEN_ITERATIONS, _FOR_EACH_ROUND = 3, 0.1


class Client:
    def __init__(self, run: Run) -> None:
        """The process loads its libraries while the caller builds a program."""
        self._run, self._process = run, Process(_SERVER, run.budget)
        run.budget.work += _START_WORK

        # Of the latest search.
        self.work = 0.0
        self.wants_stop = False  # for the caller to set
        self.is_exhausted = False

    def close(self) -> None:
        self._process.close()

    def search(
        self, program: Program, options: dict[str, Any], weight: float = 1
    ) -> Iterator[Floats | None]:
        """Yields each better point, and None at each pause. It has to be run to its end.

        `weight` multiplies the work of a pause, for what HiGHS does without counting.
        """
        reduction = reduced(program)
        program = reduction.program
        size = len(program.rows.value) + len(program.cost)
        self.work, self.wants_stop = 0.0, False
        pauses, rounds, last = 0.0, 0, None
        iteration_work = _ITERATION_WORK(size)
        if not program.is_whole.any():  # which HiGHS solves without a pause
            iteration_work = _LP_ITERATION_WORK(size)
            options = options | {"simplex_iteration_limit": int(_LP_WORK / iteration_work)}
        self._process.send((_model(program), options))
        self._charge(_CALL_WORK(size))

        while True:
            match self._process.receive():
                case "point", last:
                    yield reduction.expanded(last)
                case "pause", nodes:
                    rounds += not nodes
                    work = weight * (_TREE_PAUSE_WORK if nodes else _ROOT_PAUSE_WORK)(size)
                    pauses += work
                    self._charge(
                        (_UNSEEN_ITERATIONS + _FOR_EACH_ROUND * rounds * (not nodes)) * work
                    )
                    yield None
                    self._process.send(not self.wants_stop)
                case "end", best, is_exhausted, iterations:
                    self.is_exhausted = is_exhausted
                    work = _CALL_WORK(size) + pauses + iterations * iteration_work
                    self._charge(max(work - self.work, 0) if weight > 1 else work - self.work)
                    if best is not None and (last is None or not np.array_equal(best, last)):
                        yield reduction.expanded(best)
                    return

    def _charge(self, work: float) -> None:
        self.work += work
        self._run.budget.count(1, work)


def _model(program: Program) -> tuple[Any, ...]:
    """The arguments of `Highs.passModel`."""
    rows = program.rows
    sizes = len(program.cost), len(rows.lhs), len(rows.value)
    bounds = program.lower, program.upper, rows.lhs, rows.rhs
    matrix = rows.starts.astype(np.int32), rows.column.astype(np.int32), rows.value
    kinds = program.is_whole.astype(np.int32)
    return *sizes, _ROWWISE, _MINIMISE, 0.0, program.cost, *bounds, *matrix, kinds
