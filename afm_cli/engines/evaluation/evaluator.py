"""Scores batches of points in floating point."""

import math

import numpy as np

from afm_cli.engines.evaluation.axes import Axes
from afm_cli.engines.evaluation.programs import Programs
from afm_cli.graph import build
from afm_cli.graph.nodes import constant
from afm_cli.model.problem import Problem
from afm_cli.model.rows import Row, all_rows
from afm_cli.operators.numbers import to_float
from afm_cli.support.arrays import Floats, Ints, Points
from afm_cli.support.tolerances import EPSILON

_TABLE_CELLS = 120_000  # about a megabyte, which stays in the processor's cache


class Evaluator:
    is_dear = False  # whether a point should be scored only once it is sure to be needed

    def __init__(self, problem: Problem) -> None:
        objective, rows = problem.objective or constant(0), all_rows(problem.constraints)
        cost = build.negate(objective) if problem.maximize else objective
        self.axes = Axes(problem.grids)
        programs = Programs([cost, *(row.expression for row in rows)], len(problem.grids))
        self._programs = programs
        limits = np.array([_float_limits(row) for row in rows]).reshape(-1, 2)
        self.lhs, self.rhs = limits[:, :1], limits[:, 1:]
        height, steps = programs.height, programs.calls
        # With many small steps, wider tables save more in calls than they lose in cache misses.
        self.width = max(2, _TABLE_CELLS // height, min(8 * steps, 32 * _TABLE_CELLS // height))
        # Estimated microseconds, for the run's clock.
        self.call_work = 20 + 8 * steps
        self.point_work = (programs.operations + 2 * height + 6 * len(rows) + 10) / 1300

    def rows(self, points: Points) -> Floats:
        """The cost, then each row's expression. NaN marks what is undefined."""
        if points.shape[1] > self.width:
            parts = np.array_split(points, math.ceil(points.shape[1] / self.width), axis=1)
            return np.concatenate([self.rows(part).copy() for part in parts], axis=1)
        table = np.empty((self._programs.height, points.shape[1]))
        self.axes.values(points, out=table[: len(points)])
        return self._run(table)

    def rows_after_moves(self, points: Ints, axes: Ints, targets: Ints) -> Floats:
        """The same for each point j with its coordinate axes[k] set to targets[k, j], k by k."""
        table = np.empty((self._programs.height, *targets.shape))
        table[: len(points)] = self.axes.values(points)[:, None]
        table[axes, np.arange(len(axes))] = self.axes.values_along(axes, targets)
        return self._run(table.reshape(len(table), -1))

    def _run(self, table: Floats) -> Floats:
        if table.shape[1] == 1:  # NumPy sums a lone column in another order, so other last bits
            return self._run(table.repeat(2, axis=1))[:, :1]
        self._programs.run(table)
        return table[self._programs.outputs]

    def excess(self, rows: Floats) -> Floats:
        """By how much each constraint row is broken; NaN if it is undefined or infinite."""
        return np.maximum(np.maximum(self.lhs - rows[1:], rows[1:] - self.rhs), 0)

    def totals(self, rows: Floats) -> tuple[Floats, Floats]:
        """Cost and total violation, both infinite where anything is undefined."""
        cost = rows[0]
        violation = self.excess(rows).sum(axis=0) if len(rows) > 1 else np.zeros(len(cost))
        if math.isfinite(cost.sum() + violation.sum()):
            return cost, violation
        defined = np.isfinite(cost) & np.isfinite(violation)
        return np.where(defined, cost, np.inf), np.where(defined, violation, np.inf)

    def score(self, points: Points) -> tuple[Floats, Floats]:
        return self.totals(self.rows(points))


def _float_limits(row: Row) -> tuple[float, float]:
    """A row's two sides in doubles.

    Where no decimal lattice keeps values clear of the limit, a tie gets the benefit of the doubt,
    or loses it if the row is strict. The exact check settles the matter.
    """
    low, high = to_float(row.lhs), to_float(row.rhs)
    if 0 < row.expression.denominator < 10**9:
        return low, high
    terms = row.expression.args if row.expression.op == "add" else ()
    doubt = 8 * EPSILON * sum(abs(to_float(t.value)) for t in terms if t.op == "constant")
    return (np.nextafter(low + doubt, np.inf), high) if row.strict else (low - doubt, high + doubt)
