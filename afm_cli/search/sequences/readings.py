"""Finds where a model asks about an item: its place in the order, or a value at that place.

Both are sums over all the places, as `index` is. Each becomes a variable of its own, a reading.
"""

from collections import defaultdict
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.nodes import Node, ValueTest, constant, postorder, variable
from afm_cli.presolve.facts import variables_under
from afm_cli.presolve.substitution import substituted
from afm_cli.search.sequences.order import Order
from afm_cli.search.sequences.sums import summands

PLACE = -1  # stands for an array's number, in a reading of the place itself
_MOST_INDEX_NODES = 12


class Reading(NamedTuple):
    item: int  # counted among the order's items
    array: int


class Readings:
    def __init__(self, order: Order) -> None:
        self._place_of = {node: place for place, node in enumerate(order.places)}
        self._item_of = {value: item for item, value in enumerate(order.items)}
        self.of: dict[Node, Reading] = {}
        self._nodes: dict[Reading, Node] = {}
        self.arrays: list[list[Node]] = []  # each has an entry for each place
        self._numbers: dict[tuple[object, ...], int] = {}

    def put_into(self, roots: list[Node]) -> list[Node]:
        """The same expressions, with readings for what they ask about items."""
        for reading_for in (self._for_a_sum, self._for_an_element):
            found = {node: new for node in postorder(roots, False) if (new := reading_for(node))}
            roots = substituted(roots, found) if found else roots
        return roots

    def _for_a_sum(self, node: Node) -> Node | None:
        """Reads a sum that has a term for each place, which counts only if one item is there."""
        if node.op not in ("add", "polynomial") or 2 * len(node.args) < len(self._place_of):
            return None
        fixed, wanted, factors_at = [], set[int](), defaultdict(list)
        for term in summands(node):
            factors = term.args if term.op == "multiply" else (term,)
            test = next((each for each in factors if self._is_a_test_of_a_place(each)), None)
            if isinstance(test, ValueTest):
                wanted.add(test.wanted)
                rest = build.multiply([each for each in factors if each is not test])
                factors_at[self._place_of[test.variable]].append(rest)
            elif build.is_constant(term):
                fixed.append(term)
            else:
                return None
        if len(wanted) != 1:
            return None
        if (item := self._item_of.get(wanted.pop())) is None:
            return build.add(fixed)
        entries = [build.add(factors_at[place]) for place in range(len(self._place_of))]
        return build.add([*fixed, self._entry_at(item, entries)])

    def _is_a_test_of_a_place(self, node: Node) -> bool:
        return isinstance(node, ValueTest) and node.variable in self._place_of

    def _for_an_element(self, node: Node) -> Node | None:
        """Reads an element whose index is an item's place, or that plus a number."""
        inside = variables_under(node.args[0], _MOST_INDEX_NODES) if node.op == "element" else None
        if not inside or len(inside) > 1 or not (reading := self.of.get(inside[0])):
            return None
        index, entries = node.args[0], node.args[1:]
        evaluate, places = ExactEvaluator([index]), range(len(self._place_of))
        picked = [evaluate({inside[0].value: place})[index] for place in places]
        if reading.array != PLACE or None in picked:
            return None
        return self._entry_at(reading.item, [entries[int(at or 0)] for at in picked])

    def _entry_at(self, item: int, entries: list[Node]) -> Node:
        """The entry at the item's place."""
        if all(build.is_constant(each) and each.denominator for each in entries):
            first, step = entries[0].value, entries[1].value - entries[0].value
            if all(each.value == first + step * place for place, each in enumerate(entries)):
                place = self._node_for(Reading(item, PLACE), 1)
                return build.add([constant(first), build.multiply([constant(step), place])])
        key = tuple(each.value if build.is_constant(each) else each for each in entries)
        if key not in self._numbers:
            self._numbers[key] = len(self.arrays)
            self.arrays.append(entries)
        denominator = build.operation("max", *entries).denominator
        return self._node_for(Reading(item, self._numbers[key]), denominator)

    def _node_for(self, reading: Reading, denominator: int) -> Node:
        if reading not in self._nodes:
            self._nodes[reading] = node = variable(-1 - len(self._nodes), denominator)
            self.of[node] = reading
        return self._nodes[reading]
