"""Samples where a model of the mean hopes for most, and at last samples its choice afresh.

No single value decides anything, as the best one so far is only the luckiest.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from afm_cli.calls.ledger import CallsEnded
from afm_cli.calls.oracle import Answer
from afm_cli.calls.problems import with_results
from afm_cli.checking.checker import Checker
from afm_cli.model.problem import Problem
from afm_cli.search.black_box.box import Region
from afm_cli.search.black_box.candidates import Candidates
from afm_cli.search.black_box.census import Census
from afm_cli.search.black_box.forecast import Forecast
from afm_cli.search.black_box.moves import Moves
from afm_cli.search.core.budget import Budget, Stop
from afm_cli.search.core.options import Options
from afm_cli.search.core.space import Space
from afm_cli.search.noisy.parameters import NoiseParameters
from afm_cli.search.noisy.samples import Samples, mean_results
from afm_cli.support.arrays import Floats


class Pick(NamedTuple):
    point: Floats
    samples: list[Answer]  # all that it has
    fresh: list[Answer]  # those that were taken after it was picked
    stop_reason: str


class NoisySearch:
    def __init__(
        self, problem: Problem, plain: Space, options: Options, budget: Budget, own: NoiseParameters
    ) -> None:
        """`plain` is the space of the constraints that call nothing."""
        assert budget.ledger is not None
        self._problem, self._options, self._budget, self._own = problem, options, budget, own
        self._ledger, self._rng = budget.ledger, plain.rng
        self._box = box = Region(problem, plain)
        self._samples = Samples(problem, self._ledger, budget)
        self._forecast = Forecast(problem, box, self._samples, plain.rng, own.model)
        self._candidates = Candidates(plain, box, self._forecast, Census(plain, box, ()))
        self._moves = Moves(box, plain.rng, self._candidates.is_constrained)
        self._centre = box.start  # the best point by the model
        self._stale: int | None = None  # how many samples it had when it was picked

    def pick(self) -> Pick:
        """Searches, and gives the best point with its samples.

        The start must meet the plain constraints.
        """
        try:
            self._samples.recall_the_log()
            self._spread()
            while self._may_search:
                self._take(self._most_promising())
            self._confirm()
            stop_reason = self._shares_spent()[1]
        except (Stop, CallsEnded) as stop:
            stop_reason = str(stop)
        except KeyboardInterrupt as interrupt:
            self._ledger.interrupt = interrupt
            stop_reason = str(self._ledger.end("interrupted"))
        if stop_reason == "interrupted":
            self._ledger.end(stop_reason)
        self._samples.finish()
        if not self._samples.at(self._centre) or self._stale is None:
            self._stale = None
            self._recentre()
        samples = self._samples.at(self._centre)
        fresh = [] if self._stale is None else samples[self._stale :]
        return Pick(self._centre, samples, fresh, stop_reason)

    def _shares_spent(self) -> tuple[float, str]:
        """The share spent of the budget that is nearest to its end, with its stop_reason."""
        options, sent = self._options, self._samples.sent
        shares = [
            (spent / limit, stop_reason)
            for spent, limit, stop_reason in (
                (self._ledger.made, options.max_calls, "max_calls"),
                (self._budget.seconds, options.time_limit, "time_limit"),
                (sent, options.max_evaluations, "max_evaluations"),
            )
            if limit
        ]
        default = self._own.samples + self._own.samples_for_each * len(self._box.free)
        return max(shares, default=(sent / default, "max_calls"))

    @property
    def _left(self) -> float:
        """The samples that the budget still allows, at the rate so far."""
        spent = self._shares_spent()[0]
        sent = self._samples.sent
        return round(sent * (1 - spent) / spent, 6) if spent and sent else math.inf

    @property
    def _may_search(self) -> bool:
        """Whether more is left than the fresh samples need. The first calls misjudge the rate."""
        own, total = self._own, self._samples.sent + self._left
        reserve = min(max(own.fresh_share * total, own.fewest_fresh), own.most_fresh)
        return self._left > reserve or self._shares_spent()[0] < own.least_search_share

    def _take(self, point: Floats) -> None:
        made, sent = self._ledger.made, self._samples.sent
        self._samples.take(point)
        self._budget.tick()
        if not made and not self._ledger.made and sent > self._own.samples:
            raise Stop("no_escape")  # no point needs a call

    def _spread(self) -> None:
        own, box, count = self._own, self._box, len(self._box.free)
        self._take(box.start)
        wanted = min(own.design_share * self._left, own.most_design_for_each * count)
        size = int(max(wanted, own.least_design + count)) - len(self._samples.history)
        size = max(size, self._ledger.most_at_once)
        for point in self._candidates.allowed(box.spread(self._rng, size), box.start, size).T:
            if self._may_search:
                self._take(point)

    def _recentre(self) -> None:
        if self._samples.history:
            self._forecast.focus(self._centre, self._own.caution)
            known = self._samples.points
            self._centre = known[:, np.lexsort(self._forecast.cautious_score(known))[0]].copy()

    def _most_promising(self) -> Floats:
        """The point to sample next, which may have samples already."""
        own, rng = self._own, self._rng
        self._recentre()
        self._forecast.hope_for(own.optimism[rng.integers(len(own.optimism))])
        radius = own.radii[rng.integers(len(own.radii))] if self._samples.history else 1
        parents = self._centre[:, None]
        for _ in range(own.generations):
            moved = self._moves.around(parents, own.candidates, radius)
            points = np.hstack([self._candidates.allowed(moved, self._centre), parents])
            parents = points[:, np.lexsort(self._forecast.score(points))[: own.parents]]
        return parents[:, 0].copy()

    def _confirm(self) -> None:
        """Fresh samples at the pick. If a rule fails on the first few, it picks again."""
        own = self._own
        while True:
            self._samples.finish()
            self._recentre()
            self._stale = len(self._samples.at(self._centre))
            wanted = int(min(self._left, own.most_fresh))
            trial = min(max(int(own.trial_share * wanted), own.fewest_fresh), wanted)
            for _ in range(trial):
                self._take(self._centre)
            if self._left < own.fewest_fresh or self._keeps_the_rules():
                break
        with suppress(CallsEnded):
            for _ in range(wanted - trial):
                self._take(self._centre)

    def _keeps_the_rules(self) -> bool:
        if not self._samples.oracle.has_dear_rules:
            return True
        self._samples.finish()
        at_the_means = with_results(self._problem, mean_results(self._samples.at(self._centre)))
        return Checker(at_the_means).admits(self._problem.values(self._centre.tolist()))
