"""What the descent, the escape and the solver for reals share."""

from copy import copy

import numpy as np

from afm_cli.model.problem import Problem
from afm_cli.search.black_box.box import Region
from afm_cli.search.black_box.candidates import Candidates
from afm_cli.search.black_box.census import Census
from afm_cli.search.black_box.forecast import Forecast
from afm_cli.search.black_box.moves import Moves
from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.black_box.stopping import Stopping
from afm_cli.search.black_box.visits import Visits, scored
from afm_cli.search.core.run import Run, Scored
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats

_FIRST_NODES, _NODES_FOR_EACH_VISIT = 5000, 300  # of the census


class CallKit:
    def __init__(
        self, problem: Problem, run: Run, plain: Space, own: BlackBoxParameters, most_work: float
    ) -> None:
        """`plain` is the space of the constraints that call nothing."""
        self.run, self.rng = run, plain.rng
        self.box, self.visits = Region(problem, plain), Visits(problem, run)
        self.census = Census(plain, self.box, self.visits)
        self.census.advance(_FIRST_NODES)
        self.stopping = Stopping(problem, run, self.visits, self.census, own, most_work)
        self._problem, self._plain, self._own = problem, plain, own
        self._equip()

    def _equip(self) -> None:
        self.forecast = Forecast(self._problem, self.box, self.visits, self.rng, self._own.model)
        self.candidates = Candidates(self._plain, self.box, self.forecast, self.census)
        self.moves = Moves(self.box, self.rng, self.candidates.is_constrained)

    def visit(self, point: Floats) -> Scored:
        """Pays for a point's calls. Raises Stop once the search should end."""
        is_new, found = point not in self.visits, self.visits.visit(point)
        if is_new:
            self.census.advance(_NODES_FOR_EACH_VISIT)
            self.stopping.check()
        return found

    def visit_and_wait(self, point: Floats) -> Scored:
        """Visits a point and waits for its answer, even if other workers are free."""
        self.visit(point)
        return scored(point, self.visits.answer(point))

    def zoomed(self, centre: Floats, radius: float) -> "CallKit":
        """A kit for a small box in the reals round a point, with a surrogate of that box alone."""
        kit = copy(self)
        kit.box = self.box.around(centre, radius)
        kit._equip()
        return kit

    def rows_at(self, point: Floats) -> Floats:
        """The cost and each row at a visited point. What was not called there is forecast."""
        answer = self.visits.answer(point)
        rows = np.array([answer.cost, *answer.rows])
        if np.isfinite(rows).all():
            return rows
        self.forecast.focus(point, optimism=0)
        return np.where(np.isfinite(rows), rows, self.forecast.rows(point[:, None])[:, 0])

    def ranked(self, points: Floats) -> Floats:
        """The points in the order of their forecast, the best first."""
        return points[:, np.lexsort(self.forecast.score(points))]
