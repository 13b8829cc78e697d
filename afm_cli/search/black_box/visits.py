"""The points that have been tried. Each new one goes through the oracle and on to the run."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from afm_cli.calls.errands import Errands
from afm_cli.calls.ledger import CallsEnded
from afm_cli.calls.oracle import Answer, CallsNeeded, Oracle
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Number, to_float
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.run import Run, Scored
from afm_cli.support.arrays import Floats

_VISIT_WORK = 1000


class Visits:
    def __init__(self, problem: Problem, run: Run) -> None:
        assert run.budget.ledger is not None
        self._problem, self._ledger, self._run = problem, run.budget.ledger, run
        self.oracle = Oracle(problem, self._ledger)
        self._errands = Errands[bytes](self.oracle, self._ledger)
        self._answers: dict[bytes, Answer] = {}
        self.history: list[tuple[Floats, Answer]] = []
        self.are_certain = True  # whether each is known to be a solution or not

    def __contains__(self, point: Any) -> bool:
        """Whether a point has been visited, even if its calls are still out."""
        return point.tobytes() in self._answers or point.tobytes() in self._errands.open

    @property
    def pending(self) -> list[Floats]:
        return [np.frombuffer(key) for key in self._errands.open]

    @property
    def lag(self) -> int:
        """How many other points may be sent before a point's answer comes in."""
        return max(self._ledger.most_at_once - 1, 0)

    def visit(self, point: Floats) -> Scored:
        """Waits only until a worker is free. A point that is still out scores worst."""
        self._send(point, until=lambda: self._ledger.has_room)
        answer = self._answers.get(point.tobytes())
        return scored(point, answer) if answer else Scored(math.inf, math.inf, point)

    def answer(self, point: Floats) -> Answer:
        """Waits for this point's calls."""
        self._send(point, until=lambda: point.tobytes() in self._answers)
        return self._answers[point.tobytes()]

    def wait_for_all(self) -> None:
        self._wait(until=lambda: not self._errands.open)

    def finish(self) -> None:
        """The run has ended, but what has been paid for may still hold its best point."""
        self._errands.finish()
        self._take_answers()

    def recall_earlier_solves(self) -> None:
        self._recall(list(self._ledger.points))

    def recall_the_log(self) -> None:
        """Takes in the log's points, once the path has left them, so that a seed keeps its path."""
        grids, logged = self._problem.grids, self._ledger.logged_points
        self._ledger.logged_points = []
        fitting = (values for values in logged if len(values) == len(grids))
        self._recall([tuple(g.nearest(v) for g, v in zip(grids, values)) for values in fitting])

    def _recall(self, points: list[tuple[float, ...]]) -> None:
        for point in np.array(points, dtype=float):
            if point not in self:
                with suppress(CallsNeeded), _as_stop():
                    self._add(point, self.oracle.answer(self._values(point)))

    def _send(self, point: Floats, until: Callable[[], bool]) -> None:
        if point.tobytes() in self._answers:
            return
        if self._ledger.logged_points:
            self._recall([tuple(point)])
            if point not in self:
                self.recall_the_log()
        if point not in self:
            with _as_stop():
                self._errands.begin(point.tobytes(), self._values(point))
        self._wait(until)
        self._run.budget.work += _VISIT_WORK
        self._run.budget.tick()

    def _wait(self, until: Callable[[], bool]) -> None:
        self._take_answers()
        while not until():
            self._run.budget.pulse_if_due()
            with _as_stop():
                self._errands.wait()
            self._take_answers()

    def _values(self, point: Floats) -> list[Number]:
        return self._problem.values(point.tolist())

    def _take_answers(self) -> None:
        for key, answer in self._errands.answers():
            self._add(np.frombuffer(key), answer)

    def _add(self, point: Floats, answer: Answer) -> None:
        run, point, indices = self._run, point.copy(), tuple(point.tolist())
        self._answers[point.tobytes()] = answer
        self.history.append((point, answer))
        self.are_certain &= answer.is_certain
        run.budget.count(indices not in self._ledger.points)
        self._ledger.points[indices] = None
        if answer.violation:
            run.notice(scored(point, answer))
        elif answer.cost <= to_float(run.ranking.cutoff):
            run.submit(point)


class Arrivals:
    """The answers to the points that are sent from now on, and to one that may be out already."""

    def __init__(self, visits: Visits, first: Floats) -> None:
        self._history, self._read = visits.history, len(visits.history)
        self._earlier = {point.tobytes() for point in visits.pending} - {first.tobytes()}

    def best(self, found: Scored, overall: Scored) -> Scored:
        """The best of `found` and the answers that have newly arrived.

        An earlier point counts too if it is the best `overall`.
        """
        for point, answer in self._history[self._read :]:
            arrival = scored(point, answer)
            counts = point.tobytes() not in self._earlier or np.array_equal(point, overall.point)
            found = arrival if counts and arrival.beats(found) else found
        self._read = len(self._history)
        return found


def scored(point: Floats, answer: Answer) -> Scored:
    return Scored(answer.violation, math.inf if answer.violation else answer.cost, point)


@contextmanager
def _as_stop() -> Iterator[None]:
    try:
        yield
    except CallsEnded as end:
        raise Stop(str(end)) from None
