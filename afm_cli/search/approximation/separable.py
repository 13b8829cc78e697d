"""The separable approximation around one design, and the design that is best by it."""

from collections.abc import Sequence

import numpy as np

from afm_cli.search.approximation.analysis import Design
from afm_cli.search.approximation.annealing import Annealing
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats
from afm_cli.support.work import Work

_SET_UP_WORK = Work(250, 1 / 100)  # by the effects
_MOVE_WORK = Work(1 / 30, 1 / 1200)  # by the responses that matter


class SeparableModel:
    """Forecasts the responses as those of a design plus the effect of each change on its own."""

    def __init__(self, design: Design, cost_pieces: int) -> None:
        self._design, self._cost_pieces = design, cost_pieces
        self._variables: list[int] = []
        self._first: list[int] = []  # each variable's first option, which is to stay
        self._values: list[float] = []
        self._effects: list[Floats] = []

    def add_variable(self, variable: int) -> None:
        self._variables.append(variable)
        self._first.append(len(self._values))
        self.add_option(self._design.values[variable], np.zeros(len(self._design.responses)))

    def add_option(self, value: float, effect: Floats) -> None:
        """Another value for the variable that was added last."""
        self._values.append(value)
        self._effects.append(effect)

    def best_values(self, space: Space, visited: Sequence[Floats], effort: int) -> Floats:
        """The values of the best design that is none of those visited, as far as it finds one."""
        totals, effects = self._scaled()
        moves, first = effort * len(effects), np.array([*self._first, len(effects)])
        annealing = Annealing(space.new_generator(), effects, first, self._cost_pieces)
        choices = [choice for values in visited if (choice := self._choice_of(values))]
        best = annealing.best_choice(totals, np.array(choices), moves)
        space.budget.work += _SET_UP_WORK(effects.size) + moves * _MOVE_WORK(len(totals))
        values = self._design.values.copy()
        values[self._variables] = np.array(self._values)[best]
        return values

    def _scaled(self) -> tuple[Floats, Floats]:
        """The responses and their effects, in units of a usual effect.

        Limits that no choice can break, or that none changes, are left out.
        """
        totals, effects = self._design.responses, np.array(self._effects)
        changes = np.count_nonzero(effects, axis=0)
        units = np.abs(effects).sum(axis=0) / changes.clip(1)
        units[: self._cost_pieces] = units[: self._cost_pieces].max() or 1
        highest = totals + np.maximum.reduceat(effects, self._first).sum(axis=0)
        matters = (highest > 0) & (changes > 0)
        matters[: self._cost_pieces] = True
        units = units[matters]
        return totals[matters] / units, np.ascontiguousarray(effects[:, matters] / units)

    def _choice_of(self, values: Floats) -> list[int] | None:
        """The options that give these values, if the model has them all."""
        ends = [*self._first[1:], len(self._values)]
        try:
            return [
                self._values.index(values[variable], first, end)
                for variable, first, end in zip(self._variables, self._first, ends)
            ]
        except ValueError:
            return None
