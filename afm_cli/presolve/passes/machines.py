"""Finds machines: tasks of which no two may overlap become one `cumulative` in place of pairs.

Where a pair may overlap if their two choices differ, each value of those choices is a machine.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import combinations, islice, permutations
from typing import Any, NamedTuple

from afm_cli.graph import build
from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import ONE, Node, constant, operands
from afm_cli.operators.numbers import Number, ratio
from afm_cli.presolve.change import Change
from afm_cli.presolve.cliques import Pair, covering_cliques
from afm_cli.presolve.comparisons import Comparison, is_equation
from afm_cli.presolve.facts import Facts, variables_under

_FEWEST = 3  # tasks
_MOST_NODES = 30  # of a choice of machine, or of a duration that depends on it
_MOST_PARTS = 3  # of an `or`
_MOST_MODES = 200
_MOST_LENGTHS = 2  # of a task, on average
_FINEST = 10**6


class _Job(NamedTuple):
    start: Node
    duration: Linear
    machine: Node | None = None  # its choice of one, if it has any


class _Rivalry(NamedTuple):
    """A condition that two tasks do not overlap, unless these two choices differ."""

    condition: Node
    tasks: tuple[_Job, _Job]
    choices: tuple[Node, ...]


def run(facts: Facts) -> Change | None:
    ors = [each for each in facts.conditions if each.op == "or"]
    if not (rivalries := [found for each in ors if (found := _rivalry(facts, each))]):
        return None
    rules, needless = _MachineFinder(facts, rivalries).rules()
    kept = [each for each in facts.conditions if each not in needless]
    return Change(kept + rules) if rules else None


def _rivalry(facts: Facts, condition: Node) -> _Rivalry | None:
    nodes = list(islice(operands(condition, "or"), _MOST_PARTS + 1))
    if len(nodes) > _MOST_PARTS or sum(not is_equation(node) for node in nodes) != 2:
        return None
    parts = list(map(facts.comparison, nodes))
    orders = [_excess(part) for part in parts if part and not part.is_equation]
    excuses = [part for part in parts if part and _is_a_difference(facts, part)]
    if len(orders) != 2 or len(excuses) > 1 or len(parts) != 2 + len(excuses):
        return None
    first, second = orders
    if first is None or second is None:
        return None
    starts = [
        atom
        for atom, weight in first.weights.items()
        if atom.op == "variable" and abs(weight) == 1 and second.weights.get(atom) == -weight
    ]
    if len(starts) != 2 or first.weights[starts[0]] == first.weights[starts[1]]:
        return None
    a, b = sorted(starts, key=first.weights.__getitem__, reverse=True)
    tasks = _Job(a, first.without(a, b)), _Job(b, second.without(a, b))
    if not all((own := facts.ranges.of_sum(task.duration)) and own.low > 0 for task in tasks):
        return None
    return _Rivalry(condition, tasks, tuple(excuses[0].gap.weights) if excuses else ())


def _is_a_difference(facts: Facts, comparison: Comparison) -> bool:
    """Whether it says that two whole values differ."""
    (weights, offset), limit = comparison.gap, comparison.limit
    are_whole = all(atom.denominator == 1 and facts.ranges.of(atom) for atom in weights)
    is_plain = not offset and limit < 1 and sorted(weights.values()) == [-1, 1]
    return comparison.is_equation and comparison.is_negated and are_whole and is_plain


def _excess(order: Comparison) -> Linear | None:
    """A sum on a grid that is at most 0 just where an inequality holds."""
    gap = order.gap
    steps = [atom.denominator * weight.denominator for atom, weight in gap.weights.items()]
    scale = math.lcm(gap.offset.denominator, *steps)
    if not 0 < scale < _FINEST:
        return None
    last = ratio(math.floor(order.limit * scale), scale)  # the greatest value within the limit
    if order.is_negated:
        return gap.times(-1).plus(Linear({}, last + ratio(1, scale)))
    return gap.plus(Linear({}, -last))


class _MachineFinder:
    def __init__(self, facts: Facts, rivalries: list[_Rivalry]) -> None:
        self._facts = facts
        self._tasks: list[_Job] = []
        self._numbers: dict[Hashable, int] = {}
        self._rules_on: dict[Pair, list[Node]] = defaultdict(list)
        self._beside: dict[Node, Counter[Node]] = defaultdict(Counter)  # the choices, by start
        for _, tasks, choices in rivalries:
            for task in tasks:
                self._beside[task.start].update(choices)
        for condition, (a, b), choices in rivalries:
            if choices := self._own_choices(a, b, choices):
                a, b = a._replace(machine=choices[0]), b._replace(machine=choices[1])
            first, second = sorted(map(self._number, (a, b)))
            self._rules_on[first, second].append(condition)

    def _own_choices(self, a: _Job, b: _Job, choices: tuple[Node, ...]) -> tuple[Node, ...]:
        """Which variable chooses each of two tasks' machines.

        Each task's own choice is the one that stands beside it most often.

        A rule names none if both can take only one machine, the same.
        """
        of_a, of_b = self._beside[a.start], self._beside[b.start]
        if choices:
            return max(permutations(choices), key=lambda own: of_a[own[0]] + of_b[own[1]])
        usual = tuple(choice for own in (of_a, of_b) for choice, _ in own.most_common(1))
        ends = {end for choice in usual for end in self._facts.ranges.of(choice) or ()}
        return usual if len(usual) == 2 and len(ends) == 1 else ()

    def _number(self, task: _Job) -> int:
        key = task.start, task.duration.key, task.machine
        if key not in self._numbers:
            self._numbers[key] = len(self._tasks)
            self._tasks.append(task)
        return self._numbers[key]

    def rules(self) -> tuple[list[Node], set[Node]]:
        """The machines, and the conditions that they make needless."""
        modes, later = list(map(self._modes, self._tasks)), self._successors()
        pairs_on: dict[Number | None, set[Pair]] = defaultdict(set)
        for a, b in self._rules_on:
            for machine in modes[a].keys() & modes[b].keys():
                pairs_on[machine].add((a, b))
        rules, open_pairs = [], {pair for pair in self._rules_on if not all(modes[k] for k in pair)}
        for machine, pairs in pairs_on.items():
            on_it = {task for pair in pairs for task in pair}
            ordered = {(a, b) for a in on_it for b in later[a] & on_it}
            cliques = [] if self._has_set_ups(on_it) else list(covering_cliques(pairs, ordered))
            for clique in cliques:
                if len(clique) >= _FEWEST or machine is not None:
                    uses = [self._use(self._tasks[k], machine, modes[k][machine]) for k in clique]
                    rules.append(_cumulative(uses))
                    pairs -= set(combinations(clique, 2))
            open_pairs |= pairs
        needless = (own for pair, own in self._rules_on.items() if pair not in open_pairs)
        return rules, {condition for own in needless for condition in own}

    def _has_set_ups(self, tasks: set[int]) -> bool:
        """Whether a task's length depends on its rival. Pairs then say it in the fewest words."""
        starts = {self._tasks[task].start for task in tasks}
        return len(tasks) > _MOST_LENGTHS * len(starts)

    def _successors(self) -> list[set[int]]:
        """For each task, those that start after its end. No rule needs to keep them apart."""
        starting: dict[Node, list[int]] = defaultdict(list)
        for number, task in enumerate(self._tasks):
            starting[task.start].append(number)
        following: list[set[int]] = [set() for _ in self._tasks]
        for comparison in filter(None, map(self._facts.comparison, self._facts.conditions)):
            if comparison.is_equation or (excess := _excess(comparison)) is None:
                continue
            starts = {w: atom for atom, w in excess.weights.items() if atom in starting}
            for k in starting[starts[1]] if starts.keys() == {1, -1} else ():
                wait = excess.without(*starts.values()).plus(self._tasks[k].duration.times(-1))
                if (own := self._facts.ranges.of_sum(wait)) and own.low >= 0:
                    following[k].update(starting[starts[-1]])
        return [_reached(following, task) for task in range(len(following))]

    def _modes(self, task: _Job) -> dict[Number | None, Node]:
        """A task's duration on each machine that it can take.

        None stands for the one that it must.
        """
        duration = task.duration.node()
        if task.machine is None:
            return {None: duration}
        variables = variables_under(task.machine, _MOST_NODES) or []
        grid = self._facts.problem.grids[variables[0].value] if len(variables) == 1 else None
        if grid is None or not grid.is_bounded or grid.size > _MOST_MODES:
            return {}
        is_tied = variables_under(duration, _MOST_NODES) == variables
        evaluate = ExactEvaluator([task.machine, *[duration] * is_tied])
        lengths: dict[Any, set[Any]] = defaultdict(set)
        for value in map(grid.value, range(grid.size)):
            known = evaluate({variables[0].value: value})
            lengths[known[task.machine]].add(known.get(duration, 0))
        return {
            machine: constant(min(own)) if is_tied and len(own) == 1 else duration
            for machine, own in lengths.items()
        }

    def _use(self, task: _Job, machine: Number | None, duration: Node) -> list[Node]:
        if task.machine is None or machine is None:
            return [task.start, duration, ONE]
        return [task.start, duration, build.compare("==", 0, task.machine, constant(machine))]


def _cumulative(uses: list[list[Node]]) -> Node:
    args = [*(node for use in uses for node in use), ONE]
    return build.operation("cumulative", *args, value=math.lcm(*(a.denominator for a in args)))


def _reached(following: list[set[int]], first: int) -> set[int]:
    found, pending = set[int](), [first]
    while pending:
        fresh = following[pending.pop()] - found
        found |= fresh
        pending += fresh
    return found - {first}
