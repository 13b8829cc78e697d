"""The paper's method as the frame of the default run.

It works on the problem as written, so that its steps are those of `--method paper`.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

import numpy as np

from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.search.core.result import Effort
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.paper.algorithm import minimisers
from afm_cli.search.paper.boxes import Boxes
from afm_cli.search.paper.landscape import Box, Landscape, TooDear
from afm_cli.search.paper.parameters import PaperParameters
from afm_cli.support.arrays import Ints
from afm_cli.support.work import Work

NAME = "escape"  # in --stats, for its descents too
_SET_UP_WORK = Work(1000, 4)  # by the work of an exact check
_ROUNDS = 4  # that a later turn may last, if each of them gains


class PaperMethod:
    def __init__(self, space: Space, parameters: PaperParameters, is_wanted: bool) -> None:
        self._space, self._run, self._parameters = space, space.run, parameters
        self._problem = problem = space.run.checker.problem
        has_integers = not all(grid.is_real for grid in problem.grids)
        self._is_wanted = is_wanted and has_integers and problem.objective is not None
        self._rng = np.random.default_rng(space.run.options.seed)
        self._set_up_work = _SET_UP_WORK(space.run.checker.work)
        self._escaped_from: Scored | None = None
        self._work = self._opening_work = self._seconds = 0.0
        self._gains = 0

    @cached_property
    def _evaluator(self) -> Evaluator:
        self._run.budget.work += self._set_up_work
        return Evaluator(self._problem)

    @cached_property
    def _boxes(self) -> Boxes:
        return Boxes(self._problem.grids, self._evaluator)

    def open(self) -> None:
        """Algorithm 5.1 from the user's start, if it takes the whole problem and is cheap."""
        problem, parameters, run = self._problem, self._parameters, self._run
        is_a_grid = all(grid.is_bounded for grid in problem.grids)
        is_small = self._set_up_work < parameters.share * parameters.opening
        if not (self._is_wanted and is_a_grid and is_small) or run.budget.work_before:
            return
        with self._accounted():
            box = Box.whole(self._evaluator.axes.top)
            if self._boxes.work_of(box.top) <= parameters.opening_round:
                self._descend_and_escape(box, np.array(problem.start_point()), parameters.opening)
        self._opening_work = self._work

    @property
    def is_due(self) -> bool:
        """Whether the run has a new minimiser, and the paper's share of the work allows a turn."""
        run = self._run
        if not self._is_wanted or not run.ranking.solutions or not run.is_checked:
            return False
        spent = max(self._work - self._opening_work, self._set_up_work)
        allowed = self._parameters.share * (run.budget.work - self._opening_work)
        return run.best is not self._escaped_from and spent <= allowed

    def escape(self) -> bool:
        """Algorithm 5.1 from the best point, on the part that is affordable. True if it gains."""
        run, parameters, gains = self._run, self._parameters, self._gains
        work = max(parameters.later_round, parameters.round_share * run.budget.work)
        centre, self._escaped_from = np.array(run.ranking.solutions[0].original), run.best
        with self._accounted():
            if box := self._boxes.around(centre, work, parameters.reach, self._rng):
                self._descend_and_escape(box, box.inside(centre), _ROUNDS * work)
        return self._gains > gains

    def close(self) -> None:
        if self._work:
            self._run.efforts.append(Effort(NAME, self._work, self._seconds, self._gains))

    def _descend_and_escape(self, box: Box, start: Ints, work: float) -> None:
        run = self._run
        landscape = Landscape(run, self._evaluator, box, self._notice)
        landscape.last_work = run.budget.work + work
        with suppress(TooDear):
            for minimiser in minimisers(landscape, start):
                self._end_step(box.outside(minimiser.point[:, None])[:, 0])
            self._escaped_from = run.best

    def _end_step(self, minimiser: Ints) -> None:
        run = self._run
        best = run.ranking.solutions[:1]
        try:
            run.end_step(minimiser)
        finally:
            self._gains += run.ranking.solutions[:1] != best
        self._space.bound.report()

    def _notice(self, found: Scored) -> None:
        """Hands the run a point of the problem as written."""
        run, space = self._run, self._space
        point = np.array(run.presolved.point_for(tuple(found.point.tolist())))
        if run.presolved.maps or found.violation:  # its cost and its violation may differ there
            run.notice(space.scorer.scored(space.flat.values(point)))
        else:
            run.notice(found._replace(point=point))

    @contextmanager
    def _accounted(self) -> Iterator[None]:
        budget = self._run.budget
        work, seconds = budget.work, budget.seconds
        try:
            yield
        finally:
            self._work += budget.work - work
            self._seconds += budget.seconds - seconds
