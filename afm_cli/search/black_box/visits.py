"""The points that have been tried. Each new one goes through the oracle and on to the run."""

import math
from contextlib import suppress

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.oracle import Answer, NotInTheLog, Oracle
from afm_cli.model.ledger import CallsEnded
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import to_float
from afm_cli.search.budget import Stop
from afm_cli.search.run import Run, Scored

_VISIT_WORK = 1000


class Visits:
    def __init__(self, problem: Problem, run: Run) -> None:
        assert run.budget.ledger is not None
        self._problem, self._ledger, self._run = problem, run.budget.ledger, run
        self.oracle = Oracle(problem, self._ledger)
        self._answers: dict[bytes, Answer] = {}
        self.history: list[tuple[Floats, Answer]] = []
        self.are_certain = True  # whether each is known to be a solution or not

    def __contains__(self, point: Floats) -> bool:
        return point.tobytes() in self._answers

    def answer(self, point: Floats) -> Answer:
        if point not in self:
            try:
                self._add(point, may_call=not self._ledger.logged_points)
            except NotInTheLog:
                self.recall_the_log()
                return self.answer(point)
            self._run.budget.work += _VISIT_WORK
            self._run.budget.tick()
        return self._answers[point.tobytes()]

    def visit(self, point: Floats) -> Scored:
        return _scored(point, self.answer(point))

    def recall_earlier_solves(self) -> None:
        self._recall(list(self._ledger.points))

    def recall_the_log(self) -> None:
        """It waits until the path leaves the log, so that the same seed takes the same path."""
        grids, logged = self._problem.grids, self._ledger.logged_points
        self._ledger.logged_points = []
        fitting = (values for values in logged if len(values) == len(grids))
        self._recall([tuple(g.nearest(v) for g, v in zip(grids, values)) for values in fitting])

    def _recall(self, points: list[tuple[float, ...]]) -> None:
        for point in np.array(points, dtype=float):
            if point not in self:
                with suppress(NotInTheLog):
                    self._add(point, may_call=False)

    def _add(self, point: Floats, may_call: bool) -> None:
        run, point, indices = self._run, point.copy(), tuple(point.tolist())
        try:
            answer = self.oracle.ask(self._problem.values(indices), may_call)
        except CallsEnded as end:
            raise Stop(str(end)) from None
        self._answers[point.tobytes()] = answer
        self.history.append((point, answer))
        self.are_certain &= answer.is_certain
        run.budget.count(indices not in self._ledger.points)
        self._ledger.points[indices] = None
        if answer.violation:
            run.notice(_scored(point, answer))
        elif answer.cost <= to_float(run.ranking.cutoff):
            run.submit(point)


def _scored(point: Floats, answer: Answer) -> Scored:
    return Scored(answer.violation, math.inf if answer.violation else answer.cost, point)
