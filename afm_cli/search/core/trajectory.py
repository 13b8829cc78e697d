"""The current point of a search that takes large steps, and sometimes follows a worse point."""

import math
from collections import deque
from statistics import median

from afm_cli.search.chance.metropolis import Metropolis
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space

_MEMORY = 31  # rises


class Trajectory:
    def __init__(self, space: Space, heat: float, patience: float) -> None:
        """The temperature is `heat` times the usual rise. After `patience` steps, or when the run
        has a new best point, it goes back to the best."""
        self._run, self._heat, self._patience = space.run, heat, patience
        self._metropolis = Metropolis(space.new_generator())
        self._rises: deque[float] = deque(maxlen=_MEMORY)
        self._anchor = self.current = space.run.best
        self.steps = 0  # since it was last at the best point
        self.allowed_cost = math.inf  # in this step

    def begin_step(self) -> None:
        if self._run.best is not self._anchor or self.steps >= self._patience:
            self._anchor = self.current = self._run.best
            self.steps = 0
        self.steps += 1
        temperature = self._heat * median(self._rises or [0.0])
        self.allowed_cost = self.current.cost + self._metropolis.allowed_rise(temperature)

    def consider(self, candidate: Scored) -> bool:
        """Moves to a candidate by the Metropolis rule, and says whether it did.

        It does on a tie, so that it can cross a plateau.
        """
        current = self.current
        if candidate.violation == current.violation and current.cost < candidate.cost < math.inf:
            self._rises.append(candidate.cost - current.cost)
        is_accepted = not current._replace(cost=self.allowed_cost).beats(candidate)
        if is_accepted:
            self.current = candidate
        return is_accepted
