"""Turns a solver's doubles into short decimals that meet the inequalities exactly.

A solver leaves a row that binds a rounding error inside or outside. Rounding the reals often lands
on the exact vertex. If not, a small linear program steps inside all such rows at once.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.gradients import Gradients, TooDense
from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import Rows
from afm_cli.search.space import Space
from afm_cli.tolerances import NEGLIGIBLE_GAIN, ROW_NOISE, TINY
from afm_cli.work import Work

_FEW_DIGITS, _DIGITS = 6, 10
_DECIMALS = 9
# How far inside a row to step, for its size: enough to round to _DIGITS, or only to print.
_ROOM_TO_ROUND, _ROOM_TO_PRINT = 6e-10, 1e-14
_NEAR = 1e-4  # a row with less slack than this is watched
_CLEAN_DIGITS, _CLEAN_DECIMALS = 15, 100
_NOISY_BITS, _NEARLY_WHOLE = 2, 1e-11
_OF_THE_WIDTH = 0.25  # the most room that a side of an equality gets
_CORRECTABLE = 1e-2
_SMALLEST_SIZE = 1e-3  # a variable at 0 moves as if it were this large
_REACH = 1000  # the longest step, in units of the shortest that could do
_STEPS = 3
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
        dearer = []
        if self._excess(short) > 0 or self._excess(values) > 0:
            inside = self._stepped_inside(values, _ROOM_TO_ROUND)
            if self._serves(rounded := self._rounded(inside, _DIGITS), most_cost):
                yield rounded
            else:
                dearer = [rounded, inside]
        yield from self._in_full(values)
        yield from self._in_full(self._stepped_inside(values, _ROOM_TO_PRINT))
        yield from (each for each in dearer if self._serves(each, np.inf))

    def _in_full(self, values: Floats) -> Iterator[Floats]:
        """First without the noise of its last bits, as a row may pin a real to a long number."""
        is_whole = np.abs(values - values.round()) < _NEARLY_WHOLE
        snapped = np.where(is_whole, values.round(), values)
        clean = self._clipped(self._rounded(snapped, _CLEAN_DIGITS, _CLEAN_DECIMALS))
        return (each for each in (clean, values) if self._serves(each, np.inf))

    def _clipped(self, values: Floats) -> Floats:
        """Each real that alone breaks a row by more than its last bits moves just inside it."""
        activity = self._space.scorer.measure(values)[self._rows]
        excess = activity - activity.clip(self._lhs, self._rhs)
        if not len(broken := np.flatnonzero(excess)) or self._gradients is None:
            return values
        row, column, slope = self._slopes(self._rows[broken])
        step, last_bit = -excess[broken][row] / slope, np.spacing(np.abs(values[column]))
        moves = (np.bincount(row)[row] == 1) & (np.abs(step) > _NOISY_BITS * last_bit)
        clipped = values.copy()
        clipped[column[moves]] += (step + np.sign(step) * last_bit)[moves]
        return clipped

    def corrected(self, values: Floats) -> Floats:
        """For a point that a solver has left just outside, by its own tolerance."""
        is_near = self._excess(values) < _CORRECTABLE
        return self._stepped_inside(values, _ROOM_TO_ROUND) if is_near else values

    def nearest(self, points: Iterable[Floats]) -> Floats:
        """The point that comes nearest to meeting every row."""
        return min(points, key=self._excess)

    def _rounded(self, values: Floats, digits: int, decimals: int = _DECIMALS) -> Floats:
        short = [float(f"{round(value, decimals):.{digits}g}") for value in values.tolist()]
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
        slacks = np.append(activity - self._lhs, self._rhs - activity)  # of the sides
        near = np.flatnonzero(slacks < _NEAR)
        if not len(near) or self._gradients is None:
            return None
        is_rhs, rows = np.divmod(near, len(self._rows))
        row, column, slope = self._slopes(self._rows[rows])
        sizes = np.abs(values).clip(_SMALLEST_SIZE)
        slope *= sizes[column]
        row_size = np.bincount(row, np.abs(slope), len(near)) + TINY
        rooms = np.minimum(room, _OF_THE_WIDTH * (self._rhs - self._lhs)[rows] / row_size)
        slack, can_move = slacks[near] / row_size, row_size > TINY
        shortfall = np.where(can_move & (slack < rooms / 2), rooms - slack, 0)
        if not 0 < (unit := shortfall.max()) < _NEAR:
            return None
        slack = np.where(can_move, slack.clip(-unit, 2 * _REACH * unit) / unit, _REACH)
        slope *= np.where(is_rhs, 1, -1)[row] / row_size[row]
        low, high = (
            (end[: space.n] - values) / (sizes * unit) for end in (space.lower, space.upper)
        )
        step = _shortest_step(row, column, slope, slack, rooms / unit, low, high)
        space.budget.work += _STEP_WORK(len(slope))
        return None if step is None or not step.any() else step * sizes * unit

    def _slopes(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Against the reals at the point last measured: each entry's row, column and value."""
        assert self._gradients
        gradients = self._gradients
        gradients.compute()
        row, entry = gradients.entries_of(rows)
        column, slope = gradients.variable[entry], gradients.value[entry]
        is_kept = self._space.graph.is_real[column] & (slope != 0)
        self._space.budget.work += _SLOPE_WORK(gradients.steps)
        return row[is_kept], column[is_kept], slope[is_kept]

    @cached_property
    def _gradients(self) -> Gradients | None:
        try:
            return Gradients(self._space.graph, self._space.scorer.state.value)
        except TooDense:
            return None


def _shortest_step(
    row: Ints, column: Ints, slope: Floats, slack: Floats, room: Floats, low: Floats, high: Floats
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
    upper = np.concatenate([high.clip(0, _REACH), (-low).clip(0, _REACH), room])
    cost = np.concatenate([np.ones(2 * n), np.full(count, -_ROOM_WORTH)])
    program = LinearProgram(cost, most_iterations=_ITERATIONS * (n + count))
    program.load(matrix, np.append(np.zeros(2 * n), slack.clip(max=0)), upper)
    outcome = program.solve()
    if outcome.point is None or not outcome.is_optimal:
        return None
    return outcome.point[:n] - outcome.point[n : 2 * n]
