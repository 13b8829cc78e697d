"""The expression graph. Nodes may be shared, so it is walked in order, never by recursion."""

from collections.abc import Iterable, Iterator
from typing import Any

from afm_cli.operators.numbers import Number, denominator_of


class Node:
    """An operator of the table with its arguments, a "constant" or a "variable".

    `value` is the constant, the variable's position, or what else the operator needs.
    Every value of the node is a multiple of 1/`denominator`; 0 means none is known.
    """

    __slots__ = ("args", "denominator", "op", "value")

    def __init__(
        self, op: str, args: tuple["Node", ...], value: Any = None, denominator: int = 0
    ) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.denominator = denominator


def constant(value: Number) -> Node:
    return Node("constant", (), value, denominator_of(value))


def variable(position: int, denominator: int) -> Node:
    return Node("variable", (), position, denominator)


def postorder(roots: Iterable[Node]) -> list[Node]:
    """Each node once, after its arguments."""
    done: dict[Node, None] = {}
    stack = [(root, iter(root.args)) for root in roots][::-1]
    while stack:
        node, args = stack[-1]
        for arg in args:
            if arg not in done:
                if arg.args:
                    stack.append((arg, iter(arg.args)))
                    break
                done[arg] = None
        else:
            done[node] = None
            stack.pop()
    return list(done)


def conjuncts(condition: Node) -> Iterator[Node]:
    """The parts that `and` joins, each once and from the left."""
    pending, seen = [condition], set()
    while pending:
        node = pending.pop()
        if node in seen:
            continue
        seen.add(node)
        if node.op == "and":
            pending += reversed(node.args)
        else:
            yield node


ONE = constant(1)
TRUE, FALSE = Node("constant", (), True, 1), Node("constant", (), False, 1)
