"""The Gauss-Newton model at a point: linear residuals, among them the limits that would bind."""

from typing import NamedTuple

import numpy as np

from afm_cli.engines.evaluation.gradients import Gradients
from afm_cli.search.core.space import Space
from afm_cli.search.valleys.residuals import Residuals
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import Work

_STIFFNESS = 10  # of a limit that binds, in steepest slopes
_ROUNDS_FOR_A_VARIABLE = 3
_ROUND_WORK = Work(100, 1 / 8)  # by the matrix's entries


class LeastSquares(NamedTuple):
    """After a step the residuals are values + slopes @ step."""

    values: Floats
    slopes: Floats

    def beside(self, values: Floats, slopes: Floats) -> "LeastSquares":
        return LeastSquares(np.append(self.values, values), np.vstack([self.slopes, slopes]))


class Linearisation:
    def __init__(self, space: Space, residuals: Residuals) -> None:
        """Raises TooDense if the gradients are."""
        self._space, self._residuals = space, residuals
        self._gradients = Gradients(space.graph, space.scorer.state.value)
        is_limited = space.graph.is_row.copy()
        is_limited[: space.n] = True
        self._limited = limited = np.flatnonzero(is_limited)
        self._lower, self._upper = space.graph.lhs[limited], space.graph.rhs[limited]
        self._lower[: space.n] = space.lower[: space.n]
        self._upper[: space.n] = space.upper[: space.n]

    def at(self, values: Floats, damping: float) -> LeastSquares | None:
        """None if the residuals are flat or undefined there.

        The step itself counts as a residual, whose slope is `damping` times the steepest one.
        """
        node_values, (nodes, scales) = self._space.scorer.measure(values), self._residuals
        self._gradients.compute()
        own = LeastSquares(node_values[nodes] * scales, self._slopes(nodes) * scales[:, None])
        steepest = np.linalg.norm(own.slopes, axis=0).max()
        if not (0 < steepest < np.inf and np.isfinite(own.values).all()):
            return None
        count = self._space.n
        own = own.beside(np.zeros(count), damping * steepest * np.eye(count))
        slopes = self._slopes(self._limited)
        lengths = np.linalg.norm(slopes, axis=1)
        weights = _STIFFNESS * steepest / np.where(lengths > 0, lengths, np.inf)
        limited = LeastSquares(node_values[self._limited], slopes)
        return self._with_binding_limits(own, limited, weights)

    def _slopes(self, nodes: Ints) -> Floats:
        rows, entries = self._gradients.entries_of(nodes)
        slopes = np.zeros((len(nodes), self._space.n))
        slopes[rows, self._gradients.variable[entries]] = self._gradients.value[entries]
        return slopes

    def _with_binding_limits(
        self, own: LeastSquares, limited: LeastSquares, weights: Floats
    ) -> LeastSquares:
        """Lets go of a limit that no longer binds, or else adds the most broken one, until neither
        is left.
        """
        model, binds = own, np.zeros(len(weights), dtype=bool)
        sides, stiff_slopes = np.zeros(len(weights)), weights[:, None] * limited.slopes
        for _ in range(_ROUNDS_FOR_A_VARIABLE * self._space.n):
            step = np.linalg.lstsq(model.slopes, -model.values, rcond=None)[0]
            self._space.budget.work += _ROUND_WORK(model.slopes.size)
            self._space.budget.tick()
            reached = limited.values + limited.slopes @ step
            excess = weights * np.maximum(self._lower - reached, reached - self._upper)
            if (binds & (excess < 0)).any():
                binds[np.where(binds, excess, 0).argmin()] = False
            elif (~binds & (excess >= 0) & (weights > 0)).any():
                worst = np.where(~binds & (weights > 0), excess, -np.inf).argmax()
                binds[worst] = True
                sides[worst] = reached[worst].clip(self._lower[worst], self._upper[worst])
            else:
                break
            model = own.beside((weights * (limited.values - sides))[binds], stiff_slopes[binds])
        return model
