"""The two readings of a problem with reals. The default tolerance is for rounding, not for gain.

1. As written: inequalities and branches are exact, and only an equality may be off. Two
   constraints that close in on one value are an equality too.
2. A point with an equality that is off may not decide a branch by a hair: by less than the
   tolerance, or than the coefficients of the equalities can magnify what it is off.
3. Only a problem with no such point to print is read with the tolerance in every comparison.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from afm_cli.expressions.graph import Node, conjuncts, constant, postorder
from afm_cli.expressions.linear import linear
from afm_cli.model.problem import Problem, Reading
from afm_cli.model.split_equations import halves_of_equations
from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import Value

_ZERO = constant(0)
_STEPS = ("floor", "ceil", "sign")
_LEAST_LEVERAGE = 1000  # for what the coefficients of one equality do not show: chains and curves
_SLACKS_THAT_ADD_UP = 10


def readings(problem: Problem) -> list[Problem]:
    """The problem as written and then within the tolerance, or one problem if they are the same."""
    if problem.reading != Reading.OPEN or not any(grid.is_real for grid in problem.grids):
        return [problem]
    rewriter = _Rewriter(problem)
    if not rewriter.has_decisions:
        return [problem]
    return [rewriter.as_written(), replace(problem, reading=Reading.TOLERANT)]


class KnifeEdges:
    """Finds the points at which the slack of an equality may have decided a branch."""

    def __init__(self, operations: Sequence[Node], tolerance: Number) -> None:
        self._tolerance = to_float(tolerance)
        inexact = [node for node in operations if not node.args[0].denominator]
        comparisons = [node for node in inexact if node.op in ("at_most", "equal")]
        self._residuals = [node.args[0] for node in comparisons if node.args[1].value]
        self._equalities = {node.args[0] for node in comparisons if node.op == "equal"}
        self._gaps = [node.args[0] for node in comparisons if not node.args[1].value]
        self._stepped = [node.args[0] for node in inexact if node.op in _STEPS]

    def are_met(self, known: Mapping[Node, Value]) -> bool:
        """`known` has the value of every node at a point."""

        def values(nodes: list[Node]) -> list[Number]:
            found = ((node, value) for node in nodes if (value := known[node]) is not None)
            return [max(v, -v) if node in self._equalities else v for node, v in found]

        residuals = map(to_float, values(self._residuals))
        slacks = [each for each in residuals if 0 < each <= self._tolerance]
        if not slacks:
            return False
        from_whole = [min(value % 1, -value % 1) for value in values(self._stepped)]
        distances = [each for each in map(to_float, values(self._gaps) + from_whole) if each > 0]
        if not distances:
            return False
        hair = max(self._tolerance, self._leverage * max(slacks))
        return min(distances) <= hair

    @cached_property
    def _leverage(self) -> float:
        """How far a real may move for each unit that an equality is off."""
        equalities = self._equalities.intersection(self._residuals)
        magnification = max(map(_magnification, equalities), default=1)
        return max(_LEAST_LEVERAGE, _SLACKS_THAT_ADD_UP * magnification)


def _magnification(difference: Node) -> float:
    """The most that an equality's real moves to make up for a unit of slack or of another real."""
    terms = linear(difference).weights.items()
    weights = [abs(Fraction(weight)) for atom, weight in terms if weight and not atom.denominator]
    slack_weight = Fraction(1)
    return to_float(max([slack_weight, *weights]) / min(weights, default=slack_weight))


class _Rewriter:
    """Takes the tolerance out of the inequalities that involve a real."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._made: dict[tuple[Node, tuple[Node, ...]], Node] = {}
        with_reals = self._nodes_with_reals()
        self._inequalities = set(filter(self._is_tolerant_inequality, with_reals))
        rows = (part for each in problem.constraints for part in conjuncts(each.condition))
        required = (row for row in rows if row in self._inequalities)
        self._inequalities -= halves_of_equations(required, with_reals, problem.grids)
        self.has_decisions = any(node.op in (*_STEPS, "at_most") for node in with_reals)
        self._exact: dict[Node, Node] = {}  # only the nodes that change
        for node in with_reals if self._inequalities else ():
            args = [self._as_number(arg) for arg in node.args]
            if node in self._inequalities:
                args[1] = _ZERO
            if (changed := self._with_args(node, args)) is not node:
                self._exact[node] = changed

    def _nodes_with_reals(self) -> dict[Node, None]:
        grids, found = self._problem.grids, dict[Node, None]()
        for node in postorder(self._problem.roots):
            is_real = node.op == "variable" and grids[node.value].is_real
            if is_real or not found.keys().isdisjoint(node.args):
                found[node] = None
        return found

    def _is_tolerant_inequality(self, node: Node) -> bool:
        return node.op == "at_most" and node.args[1].value == self._problem.tolerance

    def _as_number(self, node: Node) -> Node:
        return self._exact.get(node, node)

    def _with_args(self, node: Node, args: Sequence[Node]) -> Node:
        if tuple(args) == node.args:
            return node
        changed = Node(node.op, tuple(args), node.value, node.denominator)
        return self._made.setdefault((node, changed.args), changed)

    def as_written(self) -> Problem:
        problem, required = self._problem, self._as_constraints()
        return replace(
            problem,
            reading=Reading.AS_WRITTEN,
            objective=problem.objective and self._as_number(problem.objective),
            objectives=tuple(
                each._replace(node=self._as_number(each.node)) for each in problem.objectives
            ),
            constraints=tuple(
                each._replace(condition=required(each.condition)) for each in problem.constraints
            ),
            definitions=tuple((name, self._as_number(node)) for name, node in problem.definitions),
        )

    def _as_constraints(self) -> Callable[[Node], Node]:
        """An inequality that has to fail is a strict one, and keeps the tolerance as its gap."""
        to_hold: dict[Node, Node] = {}
        to_fail: dict[Node, Node] = {}
        for node in self._exact:
            args = [self._as_number(arg) for arg in node.args]
            for own, opposite in ((to_hold, to_fail), (to_fail, to_hold)):
                if node in self._inequalities and own is to_fail:
                    own[node] = self._with_args(node, args)
                elif node.op in ("and", "or", "not"):
                    parts = opposite if node.op == "not" else own
                    own[node] = self._with_args(node, [parts.get(arg, arg) for arg in node.args])
                elif node.op == "if":
                    branches = [own.get(arg, arg) for arg in node.args[1:]]
                    own[node] = self._with_args(node, [args[0], *branches])
                else:
                    own[node] = self._exact[node]
        return lambda node: to_hold.get(node, node)
