"""Finds a network of tasks in a graph, and drops the rows that its decoder will keep true."""

from collections import defaultdict
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.engines.assembly import Box
from afm_cli.operators import opcodes
from afm_cli.search.scheduling.calendars import CalendarFinder
from afm_cli.search.scheduling.linear import FlatSum, LinearReader
from afm_cli.search.scheduling.network import NO_TASK, Arc, Network, Pair, Resource, Use
from afm_cli.structure.disjunctions import is_disjunction
from afm_cli.structure.resources import Cumulative, resources_of
from afm_cli.support.arrays import Bools

_LIKE_A_TIME = 0.5  # of a task's range, that a variable before it needs to be a task too


class _Disjunction(NamedTuple):
    row: int
    a: int
    b: int
    a_first: FlatSum
    b_first: FlatSum
    excuses: list[int]  # its other parts


class _Side(NamedTuple):
    """One side of a row, as a sum that has to be at most 0."""

    row: int
    is_lhs: bool
    excess: FlatSum


def may_have_tasks(graph: Graph) -> bool:
    return bool(is_disjunction(graph).any() or resources_of(graph))


class Finder:
    def __init__(
        self, rewriting: Rewriting, enclosure: Box, is_open: Bools, is_costly: Bools
    ) -> None:
        """`is_open` marks the variables that may be tasks, and `is_costly` those in the cost."""
        self._rewriting, self._graph = rewriting, rewriting.graph
        self._reader, (self._lower, self._upper) = LinearReader(self._graph), enclosure
        width = (self._graph.upper - self._graph.lower)[: len(is_open)]
        is_wide = is_open & (self._graph.is_real | (width > 1))
        self._width = {j: width[j] for j in np.flatnonzero(is_wide).tolist()}
        self._is_costly = is_costly.tolist()
        self._tasks: set[int] = set()
        self._is_timed: list[bool] = []  # by node: whether it depends on a task

    def network(self) -> Network | None:
        graph = self._graph
        rows, cumulatives = np.flatnonzero(is_disjunction(graph)).tolist(), resources_of(graph)
        disjunctions = list(filter(None, map(self._disjunction, rows)))
        starts = [list(map(self._reader.read, each.starts.tolist())) for each in cumulatives]
        self._tasks = {task for each in disjunctions for task in (each.a, each.b)}
        self._tasks |= {self._time_in(start) for own in starts for start in own}
        self._tasks.discard(NO_TASK)
        if not self._tasks:
            return None
        sides = self._sides()
        self._add_predecessors(sides)
        self._is_timed = graph.above(np.isin(range(graph.nodes + 1), list(self._tasks))).tolist()
        pairs = list(filter(None, map(self._pair, disjunctions)))
        resources = list(filter(None, map(self._resource, cumulatives, starts)))
        if not pairs and not resources:
            return None
        arcs = self._arcs(sides)
        timed_rows = self._rewriting.rows_left & np.array(self._is_timed[: graph.nodes])
        calendars = CalendarFinder(self._rewriting, self._tasks)
        closures = calendars.closures(np.flatnonzero(timed_rows))
        lengths = self._lengths(arcs, pairs, resources)
        return Network(sorted(self._tasks), arcs, pairs, resources, closures, lengths)

    def _lengths(
        self, arcs: list[Arc], pairs: list[Pair], resources: list[Resource]
    ) -> dict[int, int]:
        lengths = {arc.before: arc.lag for arc in arcs}
        for a, b, lag_to_b, lag_to_a, _ in pairs:
            lengths[a], lengths[b] = lag_to_b, lag_to_a
        uses = defaultdict(list)
        for resource in resources:
            for use in resource.uses:
                uses[use.task].append(use)
        lengths |= {task: self._duration(own) for task, own in uses.items()}
        lengths.pop(NO_TASK, None)
        return lengths

    def _duration(self, uses: list[Use]) -> int:
        """A task's duration. If it chooses among machines, that on the one which it takes."""
        lower, upper, rewriting = self._lower, self._upper, self._rewriting
        is_chosen = all(lower[use.need] == 0 and upper[use.need] == 1 for use in uses)
        are_known = all(lower[use.duration] == upper[use.duration] for use in uses)
        if not (is_chosen and are_known) or len({use.duration for use in uses}) == 1:
            return uses[-1].duration
        on_each = [rewriting.sum([Term(use.need, lower[use.duration])]) for use in uses]
        return rewriting.node(opcodes.MAX, on_each)

    def _disjunction(self, row: int) -> _Disjunction | None:
        """Two of its parts order two variables in opposite ways. Of several such, as in a packing
        of rectangles, it takes those that the cost sees."""
        parts, found = self._graph.args(row).tolist(), []
        seen: dict[tuple[int, int], tuple[int, FlatSum]] = {}
        for part in parts:
            excess = self._reader.read(part)
            for a, b in self._differences(excess):
                seen[a, b] = part, excess
                if (b, a) in seen:
                    excuses = [each for each in parts if each not in (part, seen[b, a][0])]
                    found.append(_Disjunction(row, a, b, excess, seen[b, a][1], excuses))
        return max(found, key=lambda each: self._is_costly[each.a], default=None)

    def _differences(self, excess: FlatSum) -> list[tuple[int, int]]:
        own = [(node, weight) for node, weight in excess.weights.items() if node in self._width]
        return [(a, b) for a, up in own for b, down in own if up == -down > 0]

    def _time_in(self, start: FlatSum) -> int:
        rising = [j for j, weight in start.weights.items() if weight > 0 and j in self._width]
        return max(rising, key=self._width.__getitem__, default=NO_TASK)

    def _sides(self) -> list[_Side]:
        graph, sides = self._graph, []
        for row in np.flatnonzero(graph.is_row & (graph.op == opcodes.SUM)).tolist():
            weights, constant = self._reader.read(row)
            if graph.rhs[row] < np.inf:
                sides.append(_Side(row, False, FlatSum(weights, constant - graph.rhs[row])))
            if graph.lhs[row] > -np.inf:
                sides.append(
                    _Side(row, True, FlatSum(weights, constant - graph.lhs[row]).times(-1))
                )
        return sides

    def _add_predecessors(self, sides: list[_Side]) -> None:
        """Such as milestones, which use no resource."""
        before = defaultdict(list)
        for side in sides:
            for a, b in self._differences(side.excess):
                is_like_a_time = self._width[a] >= _LIKE_A_TIME * self._width[b]
                if a == self._time_in(side.excess) and is_like_a_time:
                    before[b].append(a)
        pending = list(self._tasks)
        while pending:
            fresh = set(before[pending.pop()]) - self._tasks
            self._tasks |= fresh
            pending += fresh

    def _rest(self, linear: FlatSum, tasks: tuple[int, ...], divisor: float) -> int | None:
        """The node of what is left without these tasks; None if that depends on a time."""
        terms = [Term(j, w / divisor) for j, w in linear.weights.items() if j not in tasks]
        if any(self._is_timed[term.arg] for term in terms):
            return None
        return self._rewriting.sum(terms, linear.constant / divisor)

    def _lag(self, excess: FlatSum, before: int, after: int) -> int | None:
        lag = self._rest(excess, (before, after), -excess.weights[after])
        is_whole = self._graph.is_whole[after] and (
            before == NO_TASK or self._graph.is_whole[before]
        )
        return self._rewriting.rounded(opcodes.CEIL, lag) if lag is not None and is_whole else lag

    def _pair(self, disjunction: _Disjunction) -> Pair | None:
        row, a, b, a_first, b_first, excuses = disjunction
        to_b, to_a = self._lag(a_first, a, b), self._lag(b_first, b, a)
        if to_b is None or to_a is None or any(self._is_timed[part] for part in excuses):
            return None
        self._rewriting.release(row)
        condition = (
            self._rewriting.node(opcodes.MIN, excuses) if excuses else self._rewriting.number(1)
        )
        return Pair(a, b, to_b, to_a, condition)

    def _resource(self, cumulative: Cumulative, starts: list[FlatSum]) -> Resource | None:
        row, limit = cumulative.row, cumulative.limit
        durations, needs = cumulative.durations.tolist(), cumulative.needs.tolist()
        tasks = list(map(self._time_in, starts))
        scales = [start.weights[task] for start, task in zip(starts, tasks) if task != NO_TASK]
        offsets = [self._rest(start, (task,), 1) for start, task in zip(starts, tasks)]
        has_own_tasks = len(set(tasks) - {NO_TASK}) == len(scales) and len(set(scales)) == 1
        is_timed = any(self._is_timed[node] for node in (*durations, *needs, limit))
        if not has_own_tasks or is_timed or None in offsets or self._lower[needs].min() < 0:
            return None
        self._rewriting.release(row)
        for need in set(needs):
            if self._upper[need] > self._lower[limit]:
                self._rewriting.require(
                    self._rewriting.sum([Term(need), Term(limit, -1)]), -np.inf, 0
                )
        uses = map(Use._make, zip(tasks, offsets, durations, needs))
        return Resource([use for use in uses if self._upper[use.need] > 0], limit, scales[0])

    def _arcs(self, sides: list[_Side]) -> list[Arc]:
        found = [(arc, side) for side in sides if (arc := self._arc(side.excess))]
        in_order = _in_order([arc for arc, _ in found])
        kept = [(arc, side) for arc, side in found if arc.before in in_order]
        for _, side in kept:
            self._rewriting.release(side.row, side.is_lhs, not side.is_lhs)
        return [arc for arc, _ in kept]

    def _arc(self, excess: FlatSum) -> Arc | None:
        """A longest wait would close a cycle, so its row stays."""
        own = {task: weight for task, weight in excess.weights.items() if task in self._tasks}
        if not own:
            return None
        after, *others = sorted(own, key=own.__getitem__)
        is_difference = not others or (len(others) == 1 and own[others[0]] == -own[after])
        is_longest_wait = others and len(excess.weights) == len(own) and excess.constant < 0
        if own[after] > 0 or not is_difference or is_longest_wait:
            return None
        before = others[0] if others else NO_TASK
        lag = self._lag(excess, before, after)
        return None if lag is None else Arc(before, after, lag)


def _in_order(arcs: list[Arc]) -> set[int]:
    """The tasks that come after no cycle."""
    sorter, found = TopologicalSorter[int](), set[int]()
    for before, after, _ in arcs:
        sorter.add(after, before)
    with suppress(CycleError):
        sorter.prepare()
    while ready := sorter.get_ready():
        found.update(ready)
        sorter.done(*ready)
    return found
