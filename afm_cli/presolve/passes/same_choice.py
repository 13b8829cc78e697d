"""Joins the rules that two choices are not both k, for every k, into one: they differ.

The rules may share other alternatives, as when two tasks on the same line must not overlap.
"""

from collections import defaultdict
from collections.abc import Hashable

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, operands
from afm_cli.presolve.change import Change
from afm_cli.presolve.comparisons import is_equation
from afm_cli.presolve.facts import Facts

_Test = tuple[Node, int]  # a variable and one of its values


def run(facts: Facts) -> Change | None:
    if "equal" not in facts.ops or len(facts.conditions) < 2:
        return None
    families: dict[Hashable, dict[int, Node]] = defaultdict(dict)
    merged: dict[Hashable, tuple[Node, Node, list[Node]]] = {}
    for condition in facts.conditions:
        if condition not in facts.plain and (found := _clash(facts, condition)):
            a, b, value, others = found
            key: Hashable = a, b, frozenset(map(facts.meaning, others))
            families[key][value], merged[key] = condition, (a, b, others)
    replaced: dict[Node, Node | None] = {}
    for key, rules in families.items():
        a, b, others = merged[key]
        if len(rules) > 1 and _covers_common_values(facts, a, b, rules):
            replaced |= dict.fromkeys(rules.values())
            differ = build.compare("!=", 0, a, b)
            replaced[next(iter(rules.values()))] = build.connect("or", differ, *others)
    conditions = (replaced.get(each, each) for each in facts.conditions)
    return Change([each for each in conditions if each]) if replaced else None


def _clash(facts: Facts, condition: Node) -> tuple[Node, Node, int, list[Node]] | None:
    """The two variables, the value that they may not share, and the other alternatives."""
    tests: list[_Test] = []
    others = []
    for part in operands(condition, "or"):
        if denied := _denied_tests(facts, part):
            tests += denied
        else:
            others.append(part)
    if len(tests) != 2 or tests[0][1] != tests[1][1] or tests[0][0] is tests[1][0]:
        return None
    a, b = sorted((variable for variable, _ in tests), key=lambda each: each.value)
    return (a, b, tests[0][1], others) if facts.ranges.of(condition) else None


def _denied_tests(facts: Facts, node: Node) -> list[_Test]:
    """The tests of which the node says just that not all hold."""
    if (test := facts.test(node)) and test.atom.op == "variable":
        return [] if test.is_equal else [test[:2]]
    comparison = None if node in facts.plain or is_equation(node) else facts.comparison(node)
    if not comparison or len(comparison.gap.weights) > 2:
        return []
    tests = [facts.test(atom) for atom in comparison.gap.weights]
    denied = [test[:2] for test in tests if test and test.is_equal and test.atom.op == "variable"]
    if len(denied) < len(tests) or not (row := facts.row(node)) or row.is_hole:
        return []
    is_denial = set(row.weights.values()) == {1} and (row.low, row.high) == (0, len(denied) - 1)
    return denied if is_denial and len(row.weights) == len(denied) else []


def _covers_common_values(facts: Facts, a: Node, b: Node, rules: dict[int, Node]) -> bool:
    first, second = facts.ranges.of(a), facts.ranges.of(b)
    assert first and second
    low, high = max(first.low, second.low), min(first.high, second.high)
    return sum(low <= value <= high for value in rules) == high - low + 1
