"""Turns a solver's doubles into short decimals that meet the inequalities exactly.

A solver leaves a row that binds a rounding error inside or outside. Rounding the reals often lands
on the exact vertex. If not, a small linear program steps inside all such rows at once.
"""

from collections.abc import Callable, Iterator

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.gradients import Gradients
from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import Rows
from afm_cli.search.space import Space
from afm_cli.tolerances import NEGLIGIBLE_GAIN, ROUNDING_ERROR, ROW_NOISE, TINY
from afm_cli.work import Work

_FEW_DIGITS, _DIGITS = 6, 10
_DECIMALS = 9
# How far inside a row to step, for its size: enough to round to _DIGITS, or only to print.
_ROOM_TO_ROUND, _ROOM_TO_PRINT = 6e-10, 1e-14
_NEAR = 1e-4  # a row with less slack than this is watched
_SMALLEST_SIZE = 1e-3  # a variable at 0 moves as if it were this large
_REACH = 1000  # the longest step, in units of the shortest that could do
_STEPS = 3
_MOST_SLOPES = 2_000_000  # held at a time
_ROOM_WORTH = 10.0 * _REACH  # against the length of the step
_ITERATIONS = 10  # for each row and variable
_STEP_WORK, _SLOPE_WORK = Work(500, 1), Work(0, 1 / 200)


class Polisher:
    def __init__(self, space: Space, violation: Callable[[Floats], float]) -> None:
        """`violation` is by how much a point breaks the rows without any tolerance."""
        self._space, self._violation = space, violation
        self._rows = np.flatnonzero(space.graph.is_row & (space.graph.is_whole == 0))
        self._lhs, self._rhs = space.graph.lhs[self._rows], space.graph.rhs[self._rows]

    def candidates(self, values: Floats) -> Iterator[Floats]:
        """Points next to this one that may pass the exact check, the shortest to print first."""
        cost, violation = self._space.scorer.scored(values).cost, self._violation(values)
        most_cost = cost + NEGLIGIBLE_GAIN * max(1, abs(cost))
        shortest = self._rounded(values, _FEW_DIGITS)
        if self._violation(shortest) <= violation + ROW_NOISE and self._serves(shortest, most_cost):
            yield shortest
        short = self._rounded(values, _DIGITS)
        if not np.array_equal(short, shortest) and self._serves(short, most_cost):
            yield short
        if self._excess(short) > 0 or self._excess(values) > 0:
            inside = self._rounded(self._stepped_inside(values, _ROOM_TO_ROUND), _DIGITS)
            if self._serves(inside, most_cost):
                yield inside
        if self._serves(values, np.inf):
            yield values
        if self._serves(inside := self._stepped_inside(values, _ROOM_TO_PRINT), np.inf):
            yield inside

    def fails_by_rounding(self, values: Floats) -> bool:
        return self._excess(values) <= ROUNDING_ERROR

    def _rounded(self, values: Floats, digits: int) -> Floats:
        short = [float(f"{round(value, _DECIMALS):.{digits}g}") for value in values.tolist()]
        return np.where(self._space.graph.is_real, np.array(short) + 0.0, values)

    def _serves(self, values: Floats, most_cost: float) -> bool:
        """Whether doubles leave it a chance in the exact check."""
        found, noise = self._space.scorer.scored(values), ROW_NOISE * max(1, np.abs(values).max())
        return not found.violation and found.cost <= most_cost and self._excess(values) <= noise

    def _excess(self, values: Floats) -> float:
        rows = self._space.scorer.measure(values)[self._rows]
        return float(np.maximum(self._lhs - rows, rows - self._rhs).max(initial=-np.inf))

    def _stepped_inside(self, values: Floats, room: float) -> Floats:
        for _ in range(_STEPS):
            if (step := self._step(values, room)) is None:
                break
            values = values + step
        return values

    def _step(self, values: Floats, room: float) -> Floats | None:
        """None if every row has half of its room already, or if no short step helps."""
        space = self._space
        activity = space.scorer.measure(values)[self._rows]
        below, above = activity - self._lhs, self._rhs - activity
        near = np.flatnonzero(np.minimum(below, above) < _NEAR)
        if not len(near):
            return None
        row, column, slope = self._slopes(self._rows[near])
        sizes = np.abs(values).clip(_SMALLEST_SIZE)
        slope *= sizes[column]
        row_size = np.bincount(row, np.abs(slope), len(near)) + TINY
        below, above = below[near] / row_size, above[near] / row_size
        shortfall = np.where(row_size > TINY, room - np.minimum(below, above), 0)
        if not room / 2 < (unit := shortfall.max()) < _NEAR:
            return None
        is_rhs = above < below
        slack = np.minimum(below, above).clip(-unit, 2 * _REACH * unit) / unit
        slack[row_size <= TINY] = _REACH
        slope *= np.where(is_rhs, 1, -1)[row] / row_size[row]
        low, high = (
            (end[: space.n] - values) / (sizes * unit) for end in (space.lower, space.upper)
        )
        step = _shortest_step(row, column, slope, slack, room / unit, low, high)
        space.run.work += _STEP_WORK(len(slope))
        return None if step is None or not step.any() else step * sizes * unit

    def _slopes(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Against the reals at the point last measured: each entry's row, column and value."""
        space, parts = self._space, []
        at_a_time = max(_MOST_SLOPES // space.n, 1)
        for first in range(0, len(rows), at_a_time):
            gradients = Gradients(space.graph, space.scorer.state, rows[first : first + at_a_time])
            gradients.compute()
            matrix = np.asarray(gradients.matrix).reshape(-1, space.n) * space.graph.is_real
            row, column = matrix.nonzero()
            parts.append((row + first, column, matrix[row, column]))
            space.run.work += _SLOPE_WORK(matrix.size)
        row, column, slope = map(np.concatenate, zip(*parts))
        return row, column, slope


def _shortest_step(
    row: Ints, column: Ints, slope: Floats, slack: Floats, room: float, low: Floats, high: Floats
) -> Floats | None:
    """A step with slopes·step <= slack - room, or with as much of the room as each row can have.

    The columns are the rise and the fall of each variable, and the room that each row gets.
    """
    n, count = len(low), len(slack)
    own = np.arange(count)
    rows = np.concatenate([row, row, own])
    order = rows.argsort(kind="stable")
    matrix = Rows(
        np.bincount(rows),
        np.concatenate([column, column + n, own + 2 * n])[order],
        np.concatenate([slope, -slope, np.ones(count)])[order],
        np.full(count, -np.inf),
        slack,
    )
    upper = np.concatenate([high.clip(0, _REACH), (-low).clip(0, _REACH), np.full(count, room)])
    cost = np.concatenate([np.ones(2 * n), np.full(count, -_ROOM_WORTH)])
    program = LinearProgram(cost, most_iterations=_ITERATIONS * (n + count))
    program.load(matrix, np.zeros(len(cost)), upper)
    outcome = program.solve()
    if outcome.point is None or not outcome.is_optimal:
        return None
    return outcome.point[:n] - outcome.point[n : 2 * n]
