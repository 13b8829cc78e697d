"""The default tolerance is there for rounding, so a solution should not gain from it.

A file is read with the tolerance in every comparison. Where an inequality involves a real, the
stricter readings here take it out again.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from afm_cli.expressions.graph import Node, constant, postorder
from afm_cli.model.problem import Problem

_ZERO = constant(0)


def readings(problem: Problem) -> list[Problem]:
    """From the strictest: as written, with the tolerance in constraints only, and as it was read.

    A reading that is no different from the next is left out.
    """
    if problem.has_own_tolerance or not any(grid.is_real for grid in problem.grids):
        return [problem]
    rewriter = _Rewriter(problem)
    found = [rewriter.reading(is_tolerant=False), rewriter.reading(is_tolerant=True), problem]
    return [a for a, b in pairwise(found) if a.roots != b.roots] + [problem]


def within_tolerance(problem: Problem) -> Problem:
    """The reading in which branches go as written and constraints may use the tolerance."""
    return problem if problem.has_own_tolerance else _Rewriter(problem).reading(is_tolerant=True)


class _Rewriter:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._nodes = postorder(problem.roots)
        self._made: dict[tuple[Node, tuple[Node, ...]], Node] = {}
        self._inequalities = self._real_inequalities()
        self._as_written: dict[Node, Node] = {}  # only the nodes that change
        for node in self._nodes if self._inequalities else ():
            args = [self._as_number(arg) for arg in node.args]
            if node in self._inequalities:
                args[1] = _ZERO
            if (changed := self._with_args(node, args)) is not node:
                self._as_written[node] = changed

    def _real_inequalities(self) -> set[Node]:
        grids, with_reals, found = self._problem.grids, set[Node](), set()
        for node in self._nodes:
            is_real = node.op == "variable" and grids[node.value].is_real
            if is_real or not with_reals.isdisjoint(node.args):
                with_reals.add(node)
            if node.op == "at_most" and node in with_reals:
                gap, limit = node.args
                if limit.value == self._problem.tolerance and gap.op != "abs":  # or it is an ==
                    found.add(node)
        return found

    def _as_number(self, node: Node) -> Node:
        return self._as_written.get(node, node)

    def _with_args(self, node: Node, args: Sequence[Node]) -> Node:
        if tuple(args) == node.args:
            return node
        changed = Node(node.op, tuple(args), node.value, node.denominator)
        return self._made.setdefault((node, changed.args), changed)

    def reading(self, is_tolerant: bool) -> Problem:
        problem, required = self._problem, self._as_constraints(is_tolerant)
        return replace(
            problem,
            objective=problem.objective and self._as_number(problem.objective),
            objectives=tuple(
                each._replace(node=self._as_number(each.node)) for each in problem.objectives
            ),
            constraints=tuple(
                each._replace(condition=required(each.condition)) for each in problem.constraints
            ),
            definitions=tuple((name, self._as_number(node)) for name, node in problem.definitions),
        )

    def _as_constraints(self, is_tolerant: bool) -> Callable[[Node], Node]:
        """An inequality that has to fail is a strict one, and keeps the tolerance as its gap."""
        to_hold: dict[Node, Node] = {}
        to_fail: dict[Node, Node] = {}
        for node in self._as_written:
            args = [self._as_number(arg) for arg in node.args]
            for own, opposite in ((to_hold, to_fail), (to_fail, to_hold)):
                if node in self._inequalities and (is_tolerant or own is to_fail):
                    own[node] = self._with_args(node, args)
                elif node.op in ("and", "or", "not"):
                    parts = opposite if node.op == "not" else own
                    own[node] = self._with_args(node, [parts.get(arg, arg) for arg in node.args])
                elif node.op == "if":
                    branches = [own.get(arg, arg) for arg in node.args[1:]]
                    own[node] = self._with_args(node, [args[0], *branches])
                else:
                    own[node] = self._as_written[node]
        return lambda node: to_hold.get(node, node)
