"""Turns the points of a relaxation into solutions."""

import math
from typing import Protocol

import numpy as np

from afm_cli.operators.numbers import to_float
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.tree.parameters import BranchAndBoundParameters
from afm_cli.support.arrays import Floats


class Completer(Protocol):
    """Finds the reals for a choice of the discrete variables."""

    def complete(self, values: Floats) -> Scored: ...
    def stretched(self, values: Floats) -> Scored | None: ...
    def submit(self, found: Scored) -> bool: ...


class RelaxedPoints:
    def __init__(
        self, space: Space, completer: Completer | None, parameters: BranchAndBoundParameters
    ) -> None:
        self._space, self._completer, self._parameters = space, completer, parameters
        self._tried: set[bytes] = set()
        # The best point that uses up the tolerance. It is reported only if that ends the proof.
        self._stretched: Scored | None = None

    @property
    def stretched_cutoff(self) -> float:
        """The cut-off that there would be with that point."""
        cutoff = self._space.cutoff
        own = cutoff.to_beat(self._stretched.cost) if self._stretched else math.inf
        return min(cutoff.now(), own)

    def submit_stretched(self) -> None:
        if self._completer and self._stretched:
            self._completer.submit(self._stretched)

    def try_point(self, point: Floats) -> None:
        """A choice that has been tried is tried again now and then, as reals have many minima."""
        space, is_real = self._space, self._space.graph.is_real
        point = np.where(is_real, point, point.round())
        choice = point[~is_real].tobytes()
        if choice in self._tried and space.rng.random() >= self._parameters.retry_chance:
            return
        self._tried.add(choice)
        if self._completer:
            self._complete(self._completer, point)
        else:
            space.run.offer(space.scorer.scored(point))

    def _complete(self, completer: Completer, point: Floats) -> None:
        ranking, found = self._space.run.ranking, completer.complete(point)
        size = max(abs(found.cost), to_float(self._space.flat.unit))
        reach = self._parameters.worth_stretching * size
        if ranking.wanted == 1 and not found.violation and found.cost < ranking.cutoff + reach:
            stretched = completer.stretched(self._space.flat.values(found.point))
            if stretched and not stretched.violation:
                self._stretched = min(self._stretched or stretched, stretched, key=lambda s: s.cost)
