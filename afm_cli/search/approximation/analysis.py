"""The analysis of a design: its states, and then its responses."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from afm_cli.search.approximation.responses import Responses
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import Work

if TYPE_CHECKING:
    from afm_cli.search.approximation.states import Factors, StateEquations

_FINE, _COARSE = 1e-10, 1e-6  # residuals, for a design and for a forecast
_NOISE = 1e-8  # by which a limit may seem broken; the exact check has the last word
_WORK = Work(12, 1 / 200)  # by the responses


class Design(NamedTuple):
    values: Floats  # of all variables
    responses: Floats
    factors: "Factors | None"


class Analysis:
    def __init__(self, space: Space, states: "StateEquations | None") -> None:
        self._space, self._states = space, states
        equations: Ints = states.equations if states else np.empty(0, dtype=int)
        self._responses = Responses(space.graph, equations)
        self.cost_pieces = self._responses.cost_pieces

    def of(self, values: Floats, near: Design | None = None) -> Design | None:
        """The search for the states starts from those in `values`. None if there is no answer."""
        return self._analysed(values.copy(), near.factors if near else None, _FINE)

    def effect(self, design: Design, variable: int, value: float) -> Floats | None:
        """What it does to each response if one variable takes another value."""
        values = design.values.copy()
        values[variable] = value
        changed = self._analysed(values, design.factors, _COARSE)
        return changed.responses - design.responses if changed else None

    def merit(self, design: Design) -> tuple[float, float]:
        """Its violation and its cost."""
        cost_pieces, limits = np.split(design.responses, [self.cost_pieces])
        violation = limits.max(initial=0)
        return (violation if violation > _NOISE else 0), cost_pieces.max()

    def _analysed(
        self, values: Floats, factors: "Factors | None", tolerance: float
    ) -> Design | None:
        if self._states is None:
            node_values = self._space.scorer.measure(values)
        elif solved := self._states.solve(values, factors, tolerance):
            node_values, factors = solved
        else:
            return None
        responses = self._responses.at(node_values)
        self._space.budget.count(1, _WORK(len(responses)))
        return Design(values, responses, factors) if np.isfinite(responses).all() else None
