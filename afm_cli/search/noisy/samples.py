"""The samples of a noisy model. A point may have any number of them."""

from collections import defaultdict
from contextlib import suppress
from itertools import count

import numpy as np

from afm_cli.calls.errands import Errands
from afm_cli.calls.ledger import Ledger
from afm_cli.calls.oracle import Answer, CallsNeeded, Oracle
from afm_cli.calls.problems import with_draws
from afm_cli.model.problem import Problem
from afm_cli.search.core.budget import Budget
from afm_cli.support.arrays import Floats


class Samples:
    def __init__(self, problem: Problem, ledger: Ledger, budget: Budget) -> None:
        self._problem, self._ledger, self._budget = problem, ledger, budget
        self.oracle = Oracle(problem, ledger)  # it tells the model's shape, and calls nothing
        # A rule may fail in one sample and hold in the mean, so the objective is always called.
        self._drawing = Oracle(with_draws(problem), ledger, is_lazy=False)
        self._errands = Errands[tuple[bytes, int]](self._drawing, ledger)
        self._draws = count(1)
        self._by_point: dict[bytes, list[Answer]] = defaultdict(list)
        self.history: list[tuple[Floats, Answer]] = []
        self.pending: list[Floats] = []  # no point is avoided for being out
        self.sent = 0

    def at(self, point: Floats) -> list[Answer]:
        return self._by_point.get(point.tobytes(), [])

    @property
    def points(self) -> Floats:
        return np.array([np.frombuffer(key) for key in self._by_point]).T

    def take(self, point: Floats) -> None:
        """Asks for one more sample at a point.

        It waits only until a worker is free. Raises CallsEnded, or Stop.
        """
        draw = next(self._draws)
        self._errands.begin((point.tobytes(), draw), [*self._problem.values(point.tolist()), draw])
        self.sent += 1
        while not self._ledger.has_room:
            self._budget.pulse_if_due()
            self._errands.wait()
        self._take_answers()

    def finish(self) -> None:
        """Waits for those that are out."""
        self._errands.finish()
        self._take_answers()

    def recall_the_log(self) -> None:
        """Takes in the whole log, so that no old sample can pass for a fresh one."""
        grids = self._problem.grids
        for values in self._ledger.logged_points:
            point = np.array([grid.nearest(v) for grid, v in zip(grids, values)], dtype=float)
            with suppress(CallsNeeded):
                while len(values) == len(grids):
                    recalled, exact = self._ledger.recalled, self._problem.values(point.tolist())
                    answer = self._drawing.answer([*exact, next(self._draws)])
                    if self._ledger.recalled == recalled:
                        break
                    self._add(point, answer)

    def _take_answers(self) -> None:
        for (key, _), answer in self._errands.answers():
            self._add(np.frombuffer(key), answer)
            self._budget.count(1)

    def _add(self, point: Floats, answer: Answer) -> None:
        self._by_point[point.tobytes()].append(answer)
        self.history.append((point, answer))


def mean_results(answers: list[Answer]) -> list[float]:
    """The mean of each call, over the samples in which it has a value. NaN if there is none."""
    results = np.array([answer.results for answer in answers])
    is_known = np.isfinite(results)
    return (np.where(is_known, results, 0).sum(axis=0) / is_known.sum(axis=0)).tolist()
