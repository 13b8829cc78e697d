"""Cuts a model into a stage for each place of its order, and finds that most stages are alike.

A stage has all that can be worked out once the item at its place is known. It reads that item's
features, and what the stage before it carries over, such as the time and the load so far. So the
model is an automaton, and a stretch of the order costs the same wherever it meets the same carries.
What asks about items, and not about places, is a tie.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import groupby
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, constant, postorder
from afm_cli.presolve.substitution import with_inputs
from afm_cli.search.sequences.order import Irregular, Order
from afm_cli.search.sequences.programs import FEATURE, INPUT, Instruction, Program, ProgramWriter
from afm_cli.search.sequences.readings import Reading, Readings
from afm_cli.search.sequences.sums import as_running_total, cost_terms

_NOWHERE = -1  # the place of a constant
_MOST_CARRIES, _MOST_ARRAYS = 24, 6
_MOST_RULES = 6  # of a stage, and kinds of tie; further ones share the last one's weight
_LONGEST_ENDS = 16  # the stages before and after those that are alike


class Layout(NamedTuple):
    """A program gives its cost, a condition for each rule, an entry for each array, and carries."""

    rules: int
    arrays: int


class Tie(NamedTuple):
    program: Program
    readings: list[Reading]  # its inputs


class Stages(NamedTuple):
    head: list[Program]
    middle: Program
    tail: list[Program]
    ties: list[Tie]
    features: list[Program]  # each has the item's value as its input
    layout: Layout
    has_rules: bool


def stages_of(order: Order) -> Stages:
    """Cuts the model into a stage for each place.

    Raises Irregular if the places are not treated alike, or too much is carried along.
    """
    readings = Readings(order)
    cost, *conditions = readings.put_into([order.cost, *order.conditions])
    if len(readings.arrays) > _MOST_ARRAYS:
        raise Irregular
    return _Cutter(order, readings).cut(list(cost_terms(cost, conditions)), conditions)


class _Cutter:
    def __init__(self, order: Order, readings: Readings) -> None:
        self._readings, self._count = readings, len(order.places)
        self._tied = self._count  # the place of what depends on readings
        self._writer = ProgramWriter()
        # The first and the last place that a node depends on.
        self._spans = {node: (place, place) for place, node in enumerate(order.places)}
        self._spans |= dict.fromkeys(readings.of, (self._tied, self._tied))
        self._features: dict[Program, int] = {}
        self._feature_of: dict[Node, int] = {}

    def cut(self, terms: list[Node], conditions: list[Node]) -> Stages:
        arrays = self._readings.arrays
        new = self._with_running_totals([*terms, *conditions, *(e for own in arrays for e in own)])
        terms_at, conditions_at = (self._by_place(map(new.get, own)) for own in (terms, conditions))
        stage_rules = min(max(len(conditions_at[k]) for k in range(self._count)), _MOST_RULES)
        tied = self._by_kind(conditions_at[self._tied])
        self._layout = Layout(max(stage_rules + len(tied), 1), len(arrays))

        programs, carries = list[Program](), list[Node]()
        for place in reversed(range(self._count)):
            entries = [new[own[place]] for own in arrays]
            if any(self._place(entry) > place for entry in entries):
                raise Irregular
            rules = _at_most(stage_rules, conditions_at[place])
            outputs = self._outputs(terms_at[place], rules, entries)
            program, carries = self._stage(place, [*outputs, *carries])
            programs.append(program)
        ties = [self._tie(self._outputs([term], [], [])) for term in terms_at[self._tied]]
        for kind, own in enumerate(tied, stage_rules):
            ties += [self._tie(self._outputs([], [*[TRUE] * kind, each], [])) for each in own]
        head, middle, tail = _ends_and_middle(programs[::-1])
        has_rules = bool(stage_rules or ties)
        return Stages(head, middle, tail, ties, list(self._features), self._layout, has_rules)

    def _with_running_totals(self, roots: list[Node]) -> dict[Node, Node]:
        new: dict[Node, Node] = {}
        for node in postorder(roots, opens_tests=False):
            rebuilt = with_inputs(node, new)
            new[node] = as_running_total(rebuilt, self._place)
            self._place(new[node])
        return new

    def _place(self, root: Node) -> int:
        """The last place that an expression depends on."""
        spans, pending = self._spans, [root]
        while root not in spans:
            node = pending[-1]
            if waiting := [arg for arg in node.args if arg not in spans]:
                pending += waiting
                continue
            own = [spans[arg] for arg in node.args if spans[arg][1] != _NOWHERE]
            first = min((span[0] for span in own), default=_NOWHERE)
            last = max((span[1] for span in own), default=_NOWHERE)
            if node.op == "variable" or first < last == self._tied:
                raise Irregular
            spans[pending.pop()] = first, last
        return spans[root][1]

    def _by_place(self, nodes: "map[Node | None]") -> dict[int, list[Node]]:
        found = defaultdict(list)
        for node in filter(None, nodes):
            found[max(self._place(node), 0)].append(node)
        return found

    def _by_kind(self, conditions: list[Node]) -> list[list[Node]]:
        kinds: dict[Program, int] = {}
        found = defaultdict(list)
        for condition in conditions:
            kind = kinds.setdefault(self._tie([condition]).program, len(kinds))
            found[min(kind, _MOST_RULES - 1)].append(condition)
        return list(found.values())

    def _outputs(self, terms: list[Node], rules: list[Node], entries: list[Node]) -> list[Node]:
        cost = build.operation("add", *terms) if terms[1:] else build.add(terms)
        idle_rules = [TRUE] * (self._layout.rules - len(rules))
        no_entries = [constant(0)] * (self._layout.arrays - len(entries))
        return [cost, *rules, *idle_rules, *entries, *no_entries]

    def _stage(self, place: int, outputs: list[Node]) -> tuple[Program, list[Node]]:
        """A place's program, and what the stage before it has to carry over."""
        inputs: dict[Hashable, tuple[int, Node]] = {}

        def leaf_for(node: Node) -> Instruction | None:
            if (own := self._place(node)) == _NOWHERE:
                return None
            feature = self._feature(node) if self._spans[node][0] == own else None
            if own == place:
                return None if feature is None else Instruction(FEATURE, feature, node.denominator)
            key = node if feature is None else (own, feature)
            number, _ = inputs.setdefault(key, (len(inputs), node))
            if number >= _MOST_CARRIES:
                raise Irregular
            return Instruction(INPUT, number, node.denominator)

        program = self._writer.program(outputs, leaf_for)
        return program, [node for _, node in inputs.values()]

    def _feature(self, node: Node) -> int:
        """The number of an expression of one item."""
        if node not in self._feature_of:
            item = Instruction(INPUT, 0, 1)
            program = self._writer.program([node], lambda n: item if n.op == "variable" else None)
            self._feature_of[node] = self._features.setdefault(program, len(self._features))
        return self._feature_of[node]

    def _tie(self, outputs: list[Node]) -> Tie:
        numbers: dict[Reading, int] = {}

        def leaf_for(node: Node) -> Instruction | None:
            if not (reading := self._readings.of.get(node)):
                return None
            return Instruction(INPUT, numbers.setdefault(reading, len(numbers)), node.denominator)

        program = self._writer.program(outputs, leaf_for)
        if len(numbers) > _MOST_CARRIES:
            raise Irregular
        return Tie(program, list(numbers))


def _at_most(count: int, conditions: list[Node]) -> list[Node]:
    if len(conditions) <= count:
        return conditions
    return [*conditions[: count - 1], build.connect("and", *conditions[count - 1 :])]


def _ends_and_middle(programs: list[Program]) -> tuple[list[Program], Program, list[Program]]:
    runs = [len(list(own)) for _, own in groupby(programs)]
    longest = runs.index(max(runs))
    first, stop = sum(runs[:longest]), sum(runs[: longest + 1])
    if len(programs) - runs[longest] > min(_LONGEST_ENDS, runs[longest]):
        raise Irregular
    return programs[:first], programs[first], programs[stop:]
