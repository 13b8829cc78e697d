"""The best solution that a walk has seen, and the point that broke the fewest rows. Compiled."""

import numpy as np

from afm_cli.engines.evaluation.state import State
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats

_DRIFT = tolerances.DRIFT


class Record:
    """Most records are beaten at once, so the point is copied only when the walk leaves it."""

    def __init__(self, state: State, is_cost_exact: bool) -> None:
        self._state: State = state
        self._drift: float = 0.0 if is_cost_exact else _DRIFT
        self.cost: float = libm.INFINITY  # to beat
        self.goal: float = -libm.INFINITY  # the cost at which the walk stops at once
        self.point: Floats = np.zeros(state.variables)
        self.is_pending: bool = False  # the walk is at a record that has not been copied
        self.fewest_broken: int = state.nodes + 1
        self.closest: Floats = np.zeros(state.variables)

    def forget(self) -> None:
        self.cost = libm.INFINITY

    def stop_at(self, goal: float) -> None:
        self.goal = goal

    def look(self) -> None:
        """Keeps the state's point if it is the best so far. No move may be in hand."""
        is_feasible = self._state.penalties.broken_count + self._state.penalties.undefined == 0
        self.is_pending = is_feasible and self._state.value[self._state.cost] < self.cost

    def keep(self) -> None:
        """Copies the state's point if it is a record of either kind."""
        broken = self._state.penalties.broken_count + self._state.penalties.undefined
        if self.is_pending:
            self.keep_point_before(self._state.value[self._state.cost])
        elif broken < self.fewest_broken:
            self.fewest_broken = broken
            for j in range(self._state.variables):
                self.closest[j] = self._state.value[j]

    def keep_point_before(self, cost: float) -> None:
        """Copies the point before the move in hand, which has this cost."""
        for j in range(self._state.variables):
            has_changed = self._state.values.saved_in[j] == self._state.values.move
            self.point[j] = self._state.values.before[j] if has_changed else self._state.value[j]
        self._state.values.work += self._state.variables
        self.is_pending = False
        self.cost = cost - self._drift * libm.fabs(cost)
