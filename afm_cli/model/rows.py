"""Constraints as rows: an expression that has to lie between two numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, conjuncts
from afm_cli.model.problem import Constraint
from afm_cli.operators.numbers import Number
from afm_cli.operators.table import COMPARISONS


class Row(NamedTuple):
    expression: Node
    lhs: Number
    rhs: Number
    strict: bool = False  # the expression has to stay above `lhs`
    logical: bool = False  # the expression is a truth value, so it tells no distance


def rows_of(condition: Node) -> Iterator[Row]:
    for node in conjuncts(condition):
        if node is TRUE:
            continue
        comparison = node.args[0] if node.op == "not" else node
        if comparison.op in COMPARISONS:
            yield _row_of(comparison, must_hold=comparison is node)
        else:
            yield Row(node, 0.5, math.inf, logical=True)


def _row_of(comparison: Node, must_hold: bool) -> Row:
    gap, limit = comparison.args[0], comparison.args[1].value
    is_equation = comparison.op == "equal"
    if must_hold:
        return Row(gap, -limit if is_equation else -math.inf, limit)
    return Row(build.operation("abs", gap) if is_equation else gap, limit, math.inf, strict=True)


def all_rows(constraints: Sequence[Constraint]) -> list[Row]:
    return [row for constraint in constraints for row in rows_of(constraint.condition)]
