"""Expands comparisons, `and`, `or` and conditionals."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Protocol

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, TRUE, Node
from afm_cli.graph.terms import Terms
from afm_cli.language import columns, comparisons, dates, names
from afm_cli.language.blanks import Blank
from afm_cli.language.broadcasting import refuse_typed_lists
from afm_cli.language.builtins import lists, membership, ranking
from afm_cli.language.context import Context
from afm_cli.language.errors import ExpressionError
from afm_cli.language.item_columns import ItemColumn, for_distinct
from afm_cli.language.parser import Syntax, is_tuple
from afm_cli.language.values import (
    Array,
    Expanded,
    Missing,
    NoNumber,
    OneByOne,
    Scalar,
    leaves,
    listed,
    scalar,
    single,
)


class LogicContext(Context, Protocol):
    doubts: set[str]

    def value(self, syntax: Syntax) -> Expanded: ...
    def number(self, syntax: Syntax) -> Scalar: ...
    def as_number(self, value: Expanded, syntax: Syntax) -> Scalar: ...
    def test(self, syntax: Syntax) -> Scalar: ...
    def skippable(self) -> AbstractContextManager[None]: ...
    def each(
        self,
        make: Callable[..., Node],
        *args: Scalar,
        at_once: Callable[..., Terms | None] | None = None,
    ) -> Scalar: ...


class Logic:
    def __init__(self, expander: LogicContext) -> None:
        self._expander = expander
        self._tests: dict[tuple[Node, str, int], Node] = {}  # of a variable against a number

    def compare(self, syntax: Syntax) -> Expanded:
        if syntax.value[:2] == ["!=", "!="]:
            self._expander.doubts.add("a != b != c lets a equal c; alldifferent(a, b, c) does not")
        sides = [self._expander.value(part) for part in syntax.parts]
        if syntax.value in (["=="], ["!="]) and all(part.kind == "list" for part in syntax.parts):
            return self.relation(
                sides[0], "in" if syntax.value == ["=="] else "not", Array(sides[1:])
            )
        if all(map(is_tuple, syntax.parts)) and all(sign[0] in "<>" for sign in syntax.value):
            if self._expander.turns:
                raise OneByOne
            order = partial(ranking.precedes, self._expander)
            return build.connect("and", *map(order, sides, syntax.value, sides[1:]))
        has_membership = {"in", "not"} & set(syntax.value)
        if not has_membership and any(isinstance(side, Array) for side in sides):
            refuse_typed_lists(syntax, sides)
            return self._expander.entrywise(partial(self._chain, syntax), *sides)
        return self._chain(syntax, *sides)

    def _chain(self, syntax: Syntax, *values: Expanded) -> Scalar:
        sides = list(values)
        has_text = any(isinstance(side, names.Text) for side in sides)
        for k, (side, part) in enumerate(zip(sides, syntax.parts)):
            is_compared = not {"in", "not"} & set(syntax.value[max(k - 1, 0) : k + 1])
            is_tested = has_text and isinstance(side, Blank)
            if is_compared and isinstance(side, Array | Missing) and not is_tested:
                sides[k] = self._expander.as_number(side, part)
        relations = list(map(self.relation, sides, syntax.value, sides[1:]))
        return relations[0] if len(relations) == 1 else self.connected("and", *relations)

    def relation(self, left: Expanded, relation: str, right: Expanded) -> Scalar:
        if isinstance(left, ItemColumn) or isinstance(right, ItemColumn):
            self._expander.spend_cells(self._expander.turns)
            found = for_distinct(lambda a, b: self.relation(a, relation, b), (left, right))
            return scalar(found)
        if relation not in ("in", "not"):
            if isinstance(left, NoNumber) or isinstance(right, NoNumber):
                return comparisons.compare(relation, self._expander.tolerance, left, right)
            make = partial(self._compared, relation)
            at_once = partial(columns.compare, relation, self._expander.tolerance)
            return self._expander.each(make, scalar(left), scalar(right), at_once=at_once)
        if (
            isinstance(left, names.Text)
            and isinstance(right, names.Keyed)
            and right.turns() is not right
        ):
            return TRUE if (left.text in right.keys) == (relation == "in") else FALSE
        among: Scalar
        if (is_listed := membership.looked_up(left, right)) is not None:
            return TRUE if is_listed == (relation == "in") else FALSE
        if isinstance(left, Array):
            if self._expander.turns:
                raise OneByOne
            among = lists.is_a_row(self._expander, left, listed(right))
        else:
            self._expander.spend((right := listed(right).turns()).size)
            among = self._is_among(left, list(leaves(right)))
        return among if relation == "in" else self._expander.each(build.opposite, among)

    def _compared(self, relation: str, a: Node, b: Node) -> Node:
        """A large model makes the same test of a variable in many rules, and they share it."""
        if a.op != "variable" or b.op != "constant" or type(b.value) is not int:
            return build.compare(relation, self._expander.tolerance, a, b)
        if (key := (a, relation, b.value)) not in self._tests:
            self._tests[key] = build.compare(relation, self._expander.tolerance, a, b)
        return self._tests[key]

    def _is_among(self, value: Expanded, entries: list[Expanded]) -> Scalar:
        return self.connected("or", *(self.relation(value, "==", each) for each in entries))

    def connected(self, op: str, *values: Scalar) -> Scalar:
        return self._expander.each(
            partial(build.connect, op), *values, at_once=partial(columns.connect, op)
        )

    def connect(self, syntax: Syntax, is_test: bool = False) -> Scalar:
        operands: list[Scalar] = []
        for part in syntax.parts:
            is_open = any(not isinstance(o, Node) or not build.is_constant(o) for o in operands)
            # Python would pass on the operand itself, as in `a and 50`.
            is_passed_on = not is_test and (syntax.kind == "or" or part is syntax.parts[-1])
            as_test = not is_passed_on and part.kind != "number"
            operand = (
                self._branch(part, as_test)
                if is_open
                else self._expander.test(part)
                if as_test
                else self._expander.number(part)
            )
            numbers = (
                build.nodes(operand) if isinstance(operand, Terms) and not as_test else [operand]
            )
            if any(
                isinstance(n, Node) and build.is_constant(n) and n.value not in (0, 1)
                for n in numbers
            ):
                raise ExpressionError(
                    f"'{syntax.kind}' gives 1 or 0, never this number",
                    "Write (50 if a else 0) for an amount, and x in [1, 2] for a choice.",
                    part.token,
                )
            operands.append(operand)
            if (
                isinstance(operand, Node)
                and build.truth(operand) is (FALSE, TRUE)[syntax.kind == "or"]
            ):
                break  # so `i > 0 and x[i - 1] > 0` never reads x[-1]
        return self.connected(syntax.kind, *operands)

    def conditional(self, syntax: Syntax) -> Expanded:
        test, then, otherwise = syntax.parts
        condition = self._expander.test(test)
        if isinstance(condition, Node) and build.is_constant(condition):
            return self._expander.value(then if condition.value else otherwise)
        with self._expander.skippable():
            branches = [self._expander.value(then), self._expander.value(otherwise)]
            if named := _either_name(condition, branches):
                return named
            numbers = map(self._expander.as_number, branches, (then, otherwise))
            return self._expander.each(partial(build.operation, "if"), condition, *numbers)

    def _branch(self, syntax: Syntax, is_test: bool = False) -> Scalar:
        with self._expander.skippable():
            return self._expander.test(syntax) if is_test else self._expander.number(syntax)


def _either_name(condition: Scalar, branches: list[Expanded]) -> "Expanded | None":
    """A conditional between two names or two dates. None if it is between numbers."""
    if any(isinstance(branch, dates.OpenDate) for branch in branches):
        return dates.combined(partial(build.operation, "if", single(condition)), branches)
    named = [branch for branch in branches if isinstance(branch, names.Text | names.Choice)]
    if len(named) < len(branches):
        return None
    numbering = names.Numbering()
    node = build.operation("if", single(condition), *numbering.of_all(named))
    return names.Choice("(... if ... else ...)", node, numbering.names)
