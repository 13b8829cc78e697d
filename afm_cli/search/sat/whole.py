"""CP-SAT on the whole model. It cannot be paused, so it gets rounds that grow."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import cycle

import numpy as np

from afm_cli.operators.reals import just_above
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.sat.client import Finish, Round, RoundEnd, SatClient
from afm_cli.search.sat.parameters import SatParameters
from afm_cli.search.sat.program import Untranslatable
from afm_cli.search.sat.translation import Translation


class SatSearch(Subsolver):
    def __init__(
        self, space: Space, connect: Callable[[], SatClient], parameters: SatParameters
    ) -> None:
        self._space, self._connect, self._parameters = space, connect, parameters

    def steps(self) -> Steps:
        with suppress(Untranslatable), closing(self._connect()) as client:
            spent = 0.0
            for strategy in cycle(self._parameters.strategies):
                round_ = self._round(client.translation, strategy, self._length_after(spent))
                end = yield from client.run(round_)
                spent += round_.work
                if client.translation.is_trusted:
                    self._take_its_word(client.translation, end)
                if end.finish != Finish.OPEN:
                    return
                yield

    def _length_after(self, spent: float) -> float:
        own, budget = self._parameters, self._space.budget
        early = min(own.first_round + own.early_growth * spent, own.usual_round)
        left = max(budget.most_work - budget.work, budget.most_work / 2)
        return min(max(early, own.late_growth * spent), left)

    def _round(self, translation: Translation, strategy: str, work: float) -> Round:
        """A round from the best point. It may tie with that, and so begins with a solution."""
        run, (least, most) = self._space.run, translation.cost_reach
        run.check_pending()
        if not run.ranking.solutions:
            return Round(strategy, work, (least, most))
        best = run.ranking.solutions[0]
        most = min(most, translation.total_at_most(just_above(best.cost)))
        hint = translation.values_at(np.array(best.point))
        return Round(strategy, work, (least, max(most, least)), hint)

    def _take_its_word(self, translation: Translation, end: RoundEnd) -> None:
        """Takes the bound of a round, unless the exact check contradicts it."""
        run, bound = self._space.run, self._space.bound
        if end.found and run.submit(end.found.point).cost is None:
            bound.distrust()
        elif end.finish == Finish.EMPTY:
            bound.vouch(math.inf)
        elif end.found and translation.cost.weights:
            bound.vouch(translation.true_cost(end.least_total))
        elif end.found:
            bound.vouch(translation.true_cost(0))
