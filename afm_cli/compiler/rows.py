"""Constraints as rows: an expression that has to lie between two numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from afm_cli.expressions.graph import TRUE, Node, conjuncts
from afm_cli.model.problem import Constraint
from afm_cli.operators.numbers import Number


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
        if node.op == "at_most":
            expression, limit = node.args[0], node.args[1].value
            if expression.op == "abs":
                yield Row(expression.args[0], -limit, limit)
            else:
                yield Row(expression, -math.inf, limit)
        elif node.op == "not" and node.args[0].op == "at_most":
            expression, threshold = node.args[0].args
            yield Row(expression, threshold.value, math.inf, strict=True)
        else:
            yield Row(node, 0.5, math.inf, logical=True)


def all_rows(constraints: Sequence[Constraint]) -> list[Row]:
    return [row for constraint in constraints for row in rows_of(constraint.condition)]
