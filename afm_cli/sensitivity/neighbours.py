"""Finds the constraints that block a better neighbour, as a discrete model's binding rules do."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from afm_cli.graph.nodes import Node, postorder
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import Value, apply
from afm_cli.support.interruption import checkpoint


class _Point:
    """The exact value of each node at a point, and how those change with one variable."""

    def __init__(self, roots: Sequence[Node], values: Sequence[Number]) -> None:
        self.known: dict[Node, Value] = {}
        self._users = defaultdict[Node, list[Node]](list)
        self._variables = defaultdict[int, list[Node]](list)
        self._order = {node: place for place, node in enumerate(postorder(roots))}
        for node in self._order:
            for arg in node.args:
                self._users[arg].append(node)
            if node.op == "variable":
                self._variables[node.value].append(node)
                self.known[node] = values[node.value]
            else:
                self.known[node] = self._value_of(node, {})

    def _value_of(self, node: Node, changed: Mapping[Node, Value]) -> Value:
        if node.op == "constant":
            return node.value
        return apply(node.op, [changed.get(arg, self.known[arg]) for arg in node.args], node.value)

    def changes_with(self, position: int, value: Number) -> dict[Node, Value]:
        changed: dict[Node, Value] = dict.fromkeys(self._variables[position], value)
        above, pending = set[Node](), list(changed)
        while pending:
            fresh = set(self._users[pending.pop()]) - above
            above |= fresh
            pending += fresh
        for node in sorted(above, key=self._order.__getitem__):
            changed[node] = self._value_of(node, changed)
        return changed


def blocking(problem: Problem, values: Sequence[Number]) -> set[Node]:
    """The conditions that fail at a better point which is one grid step away in one variable."""
    if (objective := problem.objective) is None or problem.functions:
        return set()
    conditions = [each.condition for each in problem.constraints]
    point, sign = _Point([objective, *conditions], values), -1 if problem.maximize else 1
    holding, found = {each for each in conditions if point.known[each] == 1}, set[Node]()
    if (here := point.known[objective]) is None:
        return found
    for position, grid in enumerate(problem.grids):
        checkpoint()
        for value in _beside(grid, values[position]):
            changed = point.changes_with(position, value)
            there = changed.get(objective)
            if there is not None and sign * to_float(there) < sign * to_float(here):
                found |= {each for each in holding & changed.keys() if changed[each] != 1}
    return found


def _beside(grid: Grid, value: Number) -> Iterator[Number]:
    if not grid.is_real:
        index = grid.nearest(value)
        for step in (-1, 1):
            if grid.is_bounded and not 0 <= index + step < grid.size:
                continue
            if grid.nearest(other := grid.value(index + step)) == index + step:
                yield other
