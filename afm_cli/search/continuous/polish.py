"""Turns a solver's doubles into short decimals that meet the inequalities exactly.

A solver leaves a row that binds a little inside or outside. Rounding the reals often lands on the
exact vertex. If not, Newton's method puts the point on the equalities and just inside the rest.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from afm_cli.engines.evaluation.gradients import Gradients, TooDense
from afm_cli.operators import opcodes
from afm_cli.relaxation.matrix import Rows
from afm_cli.relaxation.shortest_step import shortest_step
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Bools, Floats, Ints, totals
from afm_cli.support.tolerances import (
    EPSILON,
    LAST_DIGITS,
    NEGLIGIBLE_GAIN,
    REAL_MARGIN,
    ROW_NOISE,
    STRICT_GAP,
    TINY,
)
from afm_cli.support.work import Work

_FEW_DIGITS, _DIGITS, _MORE_DIGITS, _CLEAN_DIGITS = 6, 10, 12, 15
_NEAR = 1e-4  # a row with less slack than this is watched
_VANISHING = 1e-7  # a solver means 0 by a value below this,
_CANCELLED = 1e-9  # and so does a step that leaves only this share of one
_PRICE_OF_ZEROS = 0.1 * REAL_MARGIN  # the share of the cost that it is worth to have them
_NOISY_BITS, _NEARLY_WHOLE = 2, 1e-11
_ROUNDING = 2 * EPSILON
_MET = 4  # an equality is mended only if it is off by so many times what it may be
_OF_THE_WIDTH = 0.25  # the most room that a side of a narrow row gets
_CORRECTABLE = 1e-2
_SMALLEST_SIZE = 1e-3  # a variable at 0 moves as if it were this large
_REACH = 1000  # the longest step, in units of the shortest that could do
_STEPS = 4
# Against the length of the step: meeting a row, room inside it, and the middle of an equality.
_MEETING_WORTH, _ROOM_WORTH, _MIDDLE_WORTH = 1000.0 * _REACH, 10.0 * _REACH, 0.1 * _REACH
_STEP_WORK, _SLOPE_WORK = Work(500, 1), Work(0, 1 / 200)


class _Aim(NamedTuple):
    """Where a step puts each row, as shares of its size."""

    inside: float  # an inequality
    off: float  # an equality at most, which makes room for the inequalities that it pins


class _Sides(NamedTuple):
    slack: Floats
    room: Floats  # that is wanted
    worth: Floats  # of each unit of that room


_TO_ROUND, _TO_PRINT, _AT_A_PINCH = _Aim(6e-10, 2.5e-13), _Aim(2e-14, 2.5e-13), _Aim(1e-12, 1e-10)


class Polisher:
    def __init__(self, space: Space, violation: Callable[[Floats], float]) -> None:
        """`violation` is by how much a point breaks the rows without any tolerance."""
        self._space, self._violation, graph = space, violation, space.graph
        self._rows = np.flatnonzero(graph.is_row & (graph.is_whole == 0))
        self._lhs, self._rhs = graph.lhs[self._rows], graph.rhs[self._rows]
        self._is_equality = self._lhs == self._rhs
        is_strict = np.isin(self._rows, space.flat.strict_rows) & (self._lhs == 0)
        self._lhs[is_strict] = STRICT_GAP / 2

    def candidates(self, values: Floats) -> Iterator[Floats]:
        """Points next to this one that may pass the exact check, the shortest to print first."""
        tried = set[bytes]()
        for candidate in self._with_and_without_zeros(values):
            if candidate.tobytes() not in tried:
                tried.add(candidate.tobytes())
                yield candidate

    def _with_and_without_zeros(self, values: Floats) -> Iterator[Floats]:
        """A row whose terms all vanish holds only if they are exactly 0, so that is tried first."""
        lower, upper = self._space.lower[: len(values)], self._space.upper[: len(values)]
        is_zero = (np.abs(values) < _VANISHING) & (lower <= 0) & (upper >= 0)
        with_zeros = np.where(is_zero, 0.0, values)
        price = self._cost_above(values, _PRICE_OF_ZEROS)
        if is_worth_it := self._space.scorer.measure(with_zeros)[self._space.graph.cost] <= price:
            yield from self._near(with_zeros, values, is_zero)
        if is_zero.any() or not is_worth_it:
            yield from self._near(values, values, np.zeros_like(is_zero))
        if not is_worth_it:
            yield from self._near(with_zeros, values, is_zero)

    def _near(self, start: Floats, given: Floats, is_held: Bools) -> Iterator[Floats]:
        """Fewer digits are worth only a trifle of the cost that the `given` point has."""
        same_cost = self._cost_above(given, NEGLIGIBLE_GAIN)
        shortest = self._rounded(start, _FEW_DIGITS)
        is_as_near = self._violation(shortest) <= self._violation(given) + ROW_NOISE
        if is_as_near and self._serves(shortest, same_cost):
            yield shortest
        if self._serves(short := self._rounded(start, _DIGITS), same_cost):
            yield short
        inside = self._stepped_inside(start, _TO_ROUND, is_held)
        if self._serves(rounded := self._rounded(inside, _DIGITS), same_cost):
            yield rounded
        yield from self._in_full(start)
        barely_inside = self._stepped_inside(start, _TO_PRINT, is_held)
        yield from self._in_full(barely_inside)
        yield from filter(
            self._serves, (self._rounded(barely_inside, _MORE_DIGITS), rounded, inside)
        )
        # In a row that cancels badly, only the exact check can tell.
        yield self._stepped_inside(barely_inside, _AT_A_PINCH, is_held)

    def _in_full(self, values: Floats) -> Iterator[Floats]:
        """First without the noise of its last bits, as a row may pin a real to a long number."""
        is_whole = np.abs(values - values.round()) < _NEARLY_WHOLE * np.abs(values.round()).clip(
            max=1
        )
        snapped = np.where(is_whole, values.round(), values)
        clean = self._clipped(self._rounded(snapped, _CLEAN_DIGITS))
        return filter(self._serves, (clean, values))

    def _clipped(self, values: Floats) -> Floats:
        """Moves just inside a row each real that alone breaks it by more than its last bits."""
        activity = self._space.scorer.measure(values)[self._rows]
        excess = np.where(self._is_equality, 0, activity - activity.clip(self._lhs, self._rhs))
        if not len(broken := np.flatnonzero(excess)) or self._gradients is None:
            return values
        row, column, slope = self._slopes(self._rows[broken])
        step, last_bit = -excess[broken][row] / slope, np.spacing(np.abs(values[column]))
        moves = (np.bincount(row)[row] == 1) & (np.abs(step) > _NOISY_BITS * last_bit)
        clipped = values.copy()
        clipped[column[moves]] += (step + np.sign(step) * last_bit)[moves]
        return clipped

    @property
    def can_step(self) -> bool:
        return self._gradients is not None

    def corrected(self, values: Floats) -> Floats:
        """Moves inside the rows a point that a solver has left outside by its own tolerance."""
        is_near = self._excesses(values).max(initial=0) < _CORRECTABLE
        return (
            self._stepped_inside(values, _TO_ROUND, np.zeros(len(values), bool))
            if is_near
            else values
        )

    def nearest(self, points: Iterable[Floats]) -> Floats:
        """The point that comes nearest to meeting every row, for the size of its terms."""

        def worst_share(values: Floats) -> float:
            return (self._excesses(values) / (self._sizes()[self._rows] + _VANISHING)).max(
                initial=0
            )

        return min(points, key=worst_share)

    def _rounded(self, values: Floats, digits: int) -> Floats:
        short = [float(f"{value:.{digits}g}") for value in values.tolist()]
        return np.where(self._space.graph.is_real, np.array(short) + 0.0, values)

    def _cost_above(self, values: Floats, share: float) -> float:
        """The flat cost that is this share above a point's, and its rounding error besides."""
        graph = self._space.graph
        cost = self._space.scorer.measure(values)[graph.cost]
        size = self._sizes()[graph.cost] if graph.op[graph.cost] == opcodes.SUM else 0
        return cost + share * abs(cost) + _MET * _ROUNDING * size

    def _serves(self, values: Floats, most_cost: float = np.inf) -> bool:
        """Whether a point, as doubles see it, has a chance in the exact check."""
        space = self._space
        if space.scorer.violation(values) or not self._nodes[space.graph.cost] <= most_cost:
            return False
        graph, sizes = space.graph, self._sizes()
        inner_sizes = totals(graph.owner, np.abs(graph.weight) * sizes[graph.arg], graph.nodes)
        allowed = LAST_DIGITS * (sizes + inner_sizes)[self._rows]
        allowed += _MET * _TO_PRINT.off * sizes[self._rows] * self._is_equality
        return bool((self._excesses_as_measured() <= allowed).all())

    def _excesses(self, values: Floats) -> Floats:
        self._space.scorer.measure(values)
        return self._excesses_as_measured()

    def _excesses_as_measured(self) -> Floats:
        rows = self._nodes[self._rows]
        return np.maximum(self._lhs - rows, rows - self._rhs)

    def _sizes(self) -> Floats:
        """The total size of each node's terms, at the point last measured."""
        graph, nodes = self._space.graph, np.append(self._nodes, 1)
        terms = np.abs(graph.weight * nodes[graph.arg] * nodes[graph.partner])
        return totals(graph.owner, np.nan_to_num(terms), graph.nodes) + np.abs(graph.constant)

    def _stepped_inside(self, values: Floats, aim: _Aim, is_held: Bools) -> Floats:
        for _ in range(_STEPS):
            if (step := self._step(values, aim, is_held)) is None:
                break
            moved = values + step
            values = np.where(np.abs(moved) < _CANCELLED * np.abs(step), 0.0, moved)
        return values

    def _step(self, values: Floats, aim: _Aim, is_held: Bools) -> Floats | None:
        """A short step towards the aim.

        None if the rows have room enough, or no such step helps.
        """
        space = self._space
        activity = space.scorer.measure(values)[self._rows]
        slacks = np.append(activity - self._lhs, self._rhs - activity)  # of the sides
        near = np.flatnonzero(slacks < _NEAR)
        if not len(near) or self._gradients is None:
            return None
        is_rhs, rows = np.divmod(near, len(self._rows))
        row, column, slope = self._slopes(self._rows[rows])
        own_size = np.bincount(row, np.abs(slope * values[column]), len(near))
        is_equality, terms = self._is_equality[rows], self._sizes()[self._rows[rows]]
        noise = np.maximum(_ROUNDING * own_size, aim.off * terms) * is_equality
        rooms = np.minimum(aim.inside * own_size, _OF_THE_WIDTH * (self._rhs - self._lhs)[rows])
        is_short = slacks[near] < rooms / 2 - _MET * noise

        # The program is in units of each real's size, each row's slopes and the largest shortfall.
        sizes = np.abs(values).clip(_SMALLEST_SIZE)
        slope *= sizes[column]
        row_size = np.bincount(row, np.abs(slope), len(near)) + TINY
        slack = (slacks[near] + noise) / row_size
        rooms = (rooms + noise) / row_size  # an equality's room is the way to its middle
        slack = np.where(is_equality & ~is_short, slack.clip(0), slack)
        can_move = row_size > TINY
        if not 0 < (unit := np.where(can_move & is_short, rooms - slack, 0).max()) < _NEAR:
            return None
        slack = np.where(can_move, slack.clip(-unit, 2 * _REACH * unit) / unit, _REACH)
        slope *= np.where(is_rhs, 1, -1)[row] / row_size[row]
        bounds = space.graph.lower[: space.n], space.graph.upper[: space.n]
        low, high = (np.where(is_held, 0, end - values) / (sizes * unit) for end in bounds)
        rooms = (rooms / unit).clip(max=_REACH)
        worth = np.where(is_equality, _MIDDLE_WORTH, _ROOM_WORTH)
        step = _step_with_most_room(row, column, slope, _Sides(slack, rooms, worth), low, high)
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
    def _nodes(self) -> Floats:
        """A view of the values at the point last measured."""
        return np.asarray(self._space.scorer.state.value)[: self._space.graph.nodes]

    @cached_property
    def _gradients(self) -> Gradients | None:
        try:
            return Gradients(self._space.graph, self._space.scorer.state.value)
        except TooDense:
            return None


def _step_with_most_room(
    row: Ints, column: Ints, slope: Floats, sides: _Sides, low: Floats, high: Floats
) -> Floats | None:
    """A step with slopes·step <= slack - room, or with as much of the room as each row can have.

    After the variables' columns come two for each row: for meeting it, and for its room. Meeting
    it is worth more, or two rows that oppose each other would gain nothing by it.
    """
    slack, room, worth = sides
    n, count = len(low), len(slack)
    rows = np.concatenate([row, np.arange(count), np.arange(count)])
    order = rows.argsort(kind="stable")
    matrix = Rows(
        np.bincount(rows),
        np.append(column, np.arange(2 * count) + n)[order],
        np.append(slope, np.ones(2 * count))[order],
        np.full(count, -np.inf),
        slack,
    )
    lower = np.concatenate([low.clip(-_REACH, 0), slack.clip(max=0), np.zeros(count)])
    upper = np.concatenate([high.clip(0, _REACH), np.zeros(count), room])
    rewards = np.concatenate([np.zeros(n), np.full(count, _MEETING_WORTH), worth])
    step = shortest_step(matrix, lower, upper, rewards)
    return None if step is None else step[:n]
