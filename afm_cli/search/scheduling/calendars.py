"""Finds calendars: rows that bar a task from some times, whatever the other tasks do.

Such a row holds just the task's time, and perhaps one choice, as of a machine with its own shifts.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from afm_cli.compiler.rewriting import Rewriting
from afm_cli.engines.evaluation.sweep import Sweep
from afm_cli.operators import opcodes
from afm_cli.search.scheduling.network import Closure
from afm_cli.support.arrays import Ints

_MOST_NODES = 200  # of a row
_MOST_CHOICES = 30
_MOST_STEPS = 2e8  # nodes times values, for all tasks together


class CalendarFinder:
    def __init__(self, rewriting: Rewriting, tasks: Collection[int]) -> None:
        self._rewriting, self._graph, self._tasks = rewriting, rewriting.graph, tasks
        self._steps_left = _MOST_STEPS

    def closures(self, rows: Ints) -> list[Closure]:
        """What those of the rows say that are calendars. The rewriting drops them."""
        by_variables: dict[tuple[int, ...], dict[int, set[int]]] = defaultdict(dict)
        for row in rows.tolist():
            nodes = set(self._graph.nodes_under(row, most=_MOST_NODES))
            if nodes and (variables := self._task_and_choice(nodes)):
                by_variables[variables][row] = nodes
        sweep, found = Sweep(self._graph), list[Closure]()
        for (task, *choices), own in by_variables.items():
            found += self._swept(sweep, task, choices, own)
        return found

    def _task_and_choice(self, nodes: set[int]) -> tuple[int, ...] | None:
        graph = self._graph
        variables = [node for node in nodes if node < graph.variables]
        tasks = [each for each in variables if each in self._tasks]
        choices = [each for each in variables if each not in self._tasks]
        ops = set(graph.op[list(nodes)].tolist())
        is_a_formula = max(ops) < opcodes.FIRST_GLOBAL and not ops <= set(opcodes.LINEAR)
        if len(tasks) != 1 or choices[1:] or not is_a_formula or graph.is_real[variables].any():
            return None
        has_few_choices = all(self._count(each) <= _MOST_CHOICES for each in choices)
        return (*tasks, *choices) if has_few_choices else None

    def _count(self, variable: int) -> float:
        return self._graph.upper[variable] - self._graph.lower[variable] + 1

    def _swept(
        self, sweep: Sweep, task: int, choices: list[int], rows: dict[int, set[int]]
    ) -> Iterator[Closure]:
        graph, rewriting = self._graph, self._rewriting
        steps = sum(map(len, rows.values())) * math.prod(map(self._count, [task, *choices]))
        if steps > self._steps_left:
            return
        self._steps_left -= steps
        for row in rows:
            rewriting.release(row)
        first, roots = graph.lower[task], list(rows)
        starts = np.arange(first, graph.upper[task] + 1)[:, None]
        for condition in self._each_choice(sweep, choices):
            values = sweep.table(roots, [task], starts)
            holds = ((graph.lhs[roots] <= values) & (values <= graph.rhs[roots])).all(axis=1) * 1
            changes = first + np.flatnonzero(np.diff(holds, prepend=1, append=1))
            yield Closure(task, condition, changes[::2], changes[1::2])

    def _each_choice(self, sweep: Sweep, choices: list[int]) -> Iterator[int]:
        """Sets each value of the choice, if there is one, and gives a node that tests for it."""
        rewriting = self._rewriting
        if not choices:
            yield rewriting.number(1)
        for choice in choices:
            for value in np.arange(self._count(choice)) + self._graph.lower[choice]:
                sweep.value[choice] = value
                yield rewriting.is_at(choice, value)
