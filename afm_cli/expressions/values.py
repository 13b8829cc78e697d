"""What an expression expands to: one node, or nested lists of them."""

from collections.abc import Callable
from typing import TypeAlias

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.graph import Node

Expanded: TypeAlias = "Node | list[Expanded]"


def scalar(value: Expanded) -> Node:
    if isinstance(value, list):
        raise ExpressionError(
            "a list stands where one number is needed",
            "Pick an entry, as in x[0], or combine them, as in sum(x). Write a half as 0.5.",
        )
    return value


def listed(value: Expanded) -> list[Expanded]:
    if not isinstance(value, list):
        raise ExpressionError(
            "one number stands where a list is needed", "Give an array, a list or range(n)."
        )
    return value


def leaves(value: Expanded, spend: Callable[[int], None]) -> list[Node]:
    """The nodes of nested lists. Lists of shared lists can be vast, so each is walked only once,
    and `spend` hears of its repeats before they are copied."""
    nodes: list[Node] = []
    walked: dict[int, slice] = {}
    stack = [(0, 0, iter([value]))]
    while stack:
        identity, start, items = stack[-1]
        for item in items:
            if not isinstance(item, list):
                spend(1)
                nodes.append(item)
            elif span := walked.get(id(item)):
                spend(span.stop - span.start)
                nodes += nodes[span]
            else:
                stack.append((id(item), len(nodes), iter(item)))
                break
        else:
            walked[identity] = slice(start, len(nodes))
            stack.pop()
    return nodes


def whole_number(value: Expanded, what: str) -> int:
    node = scalar(value)
    if not build.is_constant(node):
        raise ExpressionError(f"{what} depends on a variable", "Use numbers and parameters only.")
    if type(node.value) is not int and node.value != int(node.value):
        raise ExpressionError(
            f"{what} is {float(node.value):g}, not a whole number", "Use // to divide down."
        )
    return int(node.value)
