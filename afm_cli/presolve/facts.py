"""What the passes ask about a problem, each worked out once."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import TRUE, Node, ValueTest, conjuncts, postorder
from afm_cli.model.problem import Problem
from afm_cli.model.ranges import Ranges
from afm_cli.operators.numbers import Exact
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.presolve.comparisons import (
    Comparison,
    WholeRow,
    comparison_of,
    is_equation,
    whole_row_of,
)
from afm_cli.support.interruption import checkpoint

_ARITHMETIC = {"add", "negate", "multiply", "divide", "polynomial"}
_PLAIN_ATOMS = {"variable", "constant", "look_up", "element"}
_DEEPEST_SPELLING, _WIDEST_SPELLING = 4, 3


class Test(NamedTuple):
    """The comparison `atom == value`, or `atom != value`, of a whole atom."""

    atom: Node
    value: int
    is_equal: bool


class Facts:
    def __init__(self, problem: Problem, earlier: "Facts | None" = None) -> None:
        """`earlier` is about a problem with the same variables, whose nodes this may share."""
        self.problem = problem
        parts = (part for each in problem.constraints for part in conjuncts(each.condition))
        self.conditions = [part for part in dict.fromkeys(parts) if part is not TRUE]
        self.ranges: Ranges = earlier.ranges if earlier else Ranges(problem.grids)
        self._comparisons: dict[Node, Comparison | None] = earlier._comparisons if earlier else {}
        self._alike: dict[Hashable, Node] = earlier._alike if earlier else {}
        self._tests: dict[Node, Test | None] = earlier._tests if earlier else {}
        self._rows: dict[Node, WholeRow | None] = earlier._rows if earlier else {}

    @property
    def roots(self) -> list[Node]:
        objective = self.problem.objective
        return [objective, *self.conditions] if objective else self.conditions

    @cached_property
    def nodes(self) -> list[Node]:
        """All the nodes of the objective and the constraints, each after its arguments."""
        return postorder(self.roots, opens_tests=False)

    @cached_property
    def always_worked_out(self) -> set[Node]:
        """The nodes that lie in no branch which may be skipped, and so need a value."""
        reached = set(self.roots)
        for node in reversed(self.nodes):
            if node in reached and node.args:
                reached.update(node.args[:1] if OPERATORS[node.op].selects else node.args)
        return reached

    @cached_property
    def ops(self) -> set[str]:
        return {node.op for node in self.nodes}

    @cached_property
    def uses(self) -> Counter[Node]:
        return Counter(arg for node in self.nodes for arg in node.args)

    @cached_property
    def binaries(self) -> set[Node]:
        return {node for node in self.nodes if node.op == "variable" and self.ranges.is_truth(node)}

    @cached_property
    def plain(self) -> set[Node]:
        """The comparisons of sums and products of variables and look-ups. They hide no logic."""
        numbers, comparisons = set[Node](), set[Node]()
        for node in self.nodes:
            if node.op in _PLAIN_ATOMS or (
                node.op in _ARITHMETIC and numbers.issuperset(node.args)
            ):
                numbers.add(node)
            elif type(node) is ValueTest or (node.op in COMPARISONS and node.args[0] in numbers):
                comparisons.add(node)
        return comparisons

    def comparison(self, node: Node) -> Comparison | None:
        checkpoint()
        if node not in self._comparisons:
            found = comparison_of(node)
            if found and any(atom.args for atom in found.gap.weights):
                found = found._replace(gap=self._with_first_alike(found.gap))
            self._comparisons[node] = found
        return self._comparisons[node]

    def _with_first_alike(self, form: Linear) -> Linear:
        """An atom that was written twice is two nodes. Here the first stands for both."""
        weights: dict[Node, Exact] = {}
        for atom, weight in form.weights.items():
            atom = self._alike.setdefault(_spelling(atom, _DEEPEST_SPELLING), atom)
            weights[atom] = weights.get(atom, 0) + weight
        return Linear(weights, form.offset)

    def row(self, node: Node) -> WholeRow | None:
        if node not in self._rows:
            comparison = self.comparison(node)
            self._rows[node] = comparison and whole_row_of(comparison, self.ranges)
        return self._rows[node]

    def test(self, node: Node) -> Test | None:
        if type(inner := node.args[0] if node.op == "not" else node) is ValueTest:
            return Test(inner.variable, inner.wanted, inner is node)
        if not is_equation(node):
            return None
        if node not in self._tests:
            comparison = self.comparison(node)
            self._tests[node] = comparison and _test_of(comparison)
        return self._tests[node]

    def meaning(self, condition: Node) -> Hashable:
        """A key that is equal for comparisons that say the same, however they are spelled."""
        if row := self.row(condition):
            return frozenset(row.weights.items()), row.low, row.high, row.is_hole
        comparison = self.comparison(condition)
        return (comparison.gap.key, *comparison[1:]) if comparison else condition


def _test_of(comparison: Comparison) -> Test | None:
    if not comparison.is_equation or len(comparison.gap.weights) != 1:
        return None
    ((atom, weight),), offset = comparison.gap.weights.items(), comparison.gap.offset
    if atom.denominator != 1 or comparison.limit >= max(weight, -weight) or offset % weight:
        return None
    return Test(atom, int(-offset // weight), not comparison.is_negated)


def _spelling(node: Node, depth: int) -> Hashable:
    """A key that is equal for small nodes that are written alike."""
    if node.op == "constant" and node.denominator:
        return node.value
    if type(node) is ValueTest:
        return node.variable, node.wanted
    if not depth or node.op == "polynomial" or not 0 < len(node.args) <= _WIDEST_SPELLING:
        return node
    return node.op, node.value, *(_spelling(arg, depth - 1) for arg in node.args)


def variables_under(root: Node, most_nodes: int) -> list[Node] | None:
    """The variables that a small expression holds; None if it has more nodes than that."""
    checkpoint()
    seen, pending = {root: None}, [root]
    while pending:
        fresh = [arg for arg in pending.pop().args if arg not in seen]
        seen.update(dict.fromkeys(fresh))
        if len(seen) > most_nodes:
            return None
        pending += fresh
    return [node for node in seen if node.op == "variable"]
