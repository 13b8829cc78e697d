"""A nonlinear program over some of the variables and rows, as a local solver asks for it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.gradients import Gradients, TooDense
from afm_cli.engines.evaluation.hessian import Hessian
from afm_cli.search.core.scorer import Scorer
from afm_cli.support.arrays import Floats, Ints


class Derivatives:
    def __init__(self, graph: Graph, scorer: Scorer) -> None:
        """Raises TooDense if even the first ones are too many."""
        self.graph, self.scorer = graph, scorer
        self.gradients = Gradients(graph, scorer.state.value)
        self.hessian: Hessian | None = None
        with suppress(TooDense):
            self.hessian = Hessian(graph, self.gradients)


def derivatives_of(graph: Graph, scorer: Scorer) -> Derivatives | None:
    try:
        return Derivatives(graph, scorer)
    except TooDense:
        return None


class Sides(NamedTuple):
    nodes: Ints
    lhs: Floats
    rhs: Floats


class NonlinearProgram:
    """The program that a local solver sees. Its point z holds the variables that are free."""

    def __init__(
        self, derivatives: Derivatives, start: Floats, lower: Floats, upper: Floats, rows: Sides
    ) -> None:
        self._graph, self._scorer = derivatives.graph, derivatives.scorer
        self._gradients = gradients = derivatives.gradients
        self._hessian = hessian = derivatives.hessian
        self._values, is_free = start.clip(lower, upper), lower < upper
        self._free, column = np.flatnonzero(is_free), is_free.cumsum() - 1
        self.start, self.lower, self.upper = (x[is_free] for x in (self._values, lower, upper))
        self._at, self._has_gradients = b"?", False
        self._aim: Floats | None = None
        self.magnification = 1.0  # of the cost

        def free_entries(nodes: Ints) -> tuple[Ints, Ints, Ints]:
            row, entry = gradients.entries_of(nodes)
            is_kept = is_free[gradients.variable[entry]]
            return row[is_kept], column[gradients.variable[entry[is_kept]]], entry[is_kept]

        _, self._cost_columns, self._cost_entries = free_entries(np.array([self._graph.cost]))
        can_move = np.bincount(free_entries(rows.nodes)[0], minlength=len(rows.nodes)) > 0
        self.rows = rows = Sides(rows.nodes[can_move], rows.lhs[can_move], rows.rhs[can_move])
        *self.jacobian_pattern, self._row_entries = free_entries(rows.nodes)
        self.hessian_pattern: tuple[Ints, Ints] | None = None
        if hessian:
            self._is_kept = is_free[hessian.row] & is_free[hessian.column]
            self.hessian_pattern = tuple(  # type: ignore[assignment]
                np.append(column[index[self._is_kept]], np.arange(len(self._free)))
                for index in (hessian.row, hessian.column)
            )

    def aim_at(self, values: Floats) -> None:
        """The cost becomes the squared distance of the discrete variables from these values."""
        self._aim, self._is_aimed = values[self._free], ~self._graph.is_real[self._free]

    @property
    def has_aim(self) -> bool:
        return self._aim is not None

    def violation(self, z: Floats) -> float:
        """By how much the row that is broken the most is broken."""
        activities = self.activities(z)
        return np.maximum(self.rows.lhs - activities, activities - self.rows.rhs).max(initial=0)

    def values_at(self, z: Floats) -> Floats:
        """The values of all the variables, with the free ones at z."""
        self._values[self._free] = z[: len(self._free)].clip(self.lower, self.upper)
        return self._values

    def cost(self, z: Floats) -> float:
        if self._aim is not None:
            return float(self._miss(z) @ self._miss(z))
        return self.magnification * self._nodes_at(z)[self._graph.cost]

    def cost_gradient(self, z: Floats) -> Floats:
        if self._aim is not None:
            return 2 * self._miss(z)
        gradient = np.zeros(len(self._free))
        gradient[self._cost_columns] = self.magnification * self._slopes(z)[self._cost_entries]
        return gradient

    def activities(self, z: Floats) -> Floats:
        return self._nodes_at(z)[self.rows.nodes]

    def jacobian(self, z: Floats) -> Floats:
        return self._slopes(z)[self._row_entries]

    def hessian(self, z: Floats, cost_weight: float, multipliers: Floats) -> Floats:
        """The entries of the Lagrangian's Hessian.

        A whole diagonal follows the graph's own entries.
        """
        assert self._hessian
        self._slopes(z)
        weights, diagonal = np.zeros(self._graph.nodes), np.zeros(len(self._free))
        weights[self.rows.nodes] = multipliers[: len(self.rows.nodes)]
        if self._aim is None:
            weights[self._graph.cost] += self.magnification * cost_weight
        else:
            diagonal += 2 * cost_weight * self._is_aimed
        return np.append(self._hessian.values(weights)[self._is_kept], diagonal)

    def _miss(self, z: Floats) -> Floats:
        assert self._aim is not None
        return (z[: len(self._free)] - self._aim) * self._is_aimed

    def _nodes_at(self, z: Floats) -> Floats:
        if z.tobytes() != self._at:
            self._at, self._has_gradients = z.tobytes(), False
            self._nodes = self._scorer.measure(self.values_at(z))
        return self._nodes

    def _slopes(self, z: Floats) -> Floats:
        self._nodes_at(z)
        if not self._has_gradients:
            self._gradients.compute()
            self._has_gradients = True
        return self._gradients.value
