"""The expression graph. Nodes may be shared, so it is walked in order, never by recursion."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from afm_cli.operators.numbers import Number, denominator_of


class Node:
    """An operator of the table with its arguments, a "constant" or a "variable".

    `value` is the constant, the variable's position, or what else the operator needs.
    Every value of the node is a multiple of 1/`denominator`; 0 means none is known.
    `has_real` and `has_call` say that it moves with a real variable, or with the result of a Python
    function. Both end at a node that has a denominator, such as a comparison.
    """

    __slots__ = ("args", "denominator", "has_call", "has_real", "op", "value")

    def __init__(
        self, op: str, args: tuple["Node", ...], value: Any = None, denominator: int = 0
    ) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.denominator = denominator
        self.has_real = self.has_call = False
        if not denominator:
            self.has_real = op == "variable" or any(arg.has_real for arg in args)
            self.has_call = op == "call" or any(arg.has_call for arg in args)


class ValueTest(Node):
    """The comparison `variable == wanted` of whole numbers, in the form of any other.

    Large models consist mostly of these, so those who know them need not look inside.
    """

    __slots__ = ("variable", "wanted")

    def __init__(self, args: tuple[Node, ...], variable: Node, wanted: int) -> None:
        self.op, self.args, self.value, self.denominator = "equal", args, None, 1
        self.has_real = self.has_call = False
        self.variable, self.wanted = variable, wanted


def constant(value: Number) -> Node:
    return Node("constant", (), value, denominator_of(value))


def variable(position: int, denominator: int) -> Node:
    return Node("variable", (), position, denominator)


def postorder(roots: Iterable[Node], opens_tests: bool = True) -> list[Node]:
    """Lists each node under the roots once, after its arguments.

    A ValueTest that is not opened has just its variable.
    """
    done: dict[Node, None] = {}
    stack = [(root, iter(root.args)) for root in roots][::-1]
    while stack:
        node, args = stack[-1]
        for arg in args:
            if arg not in done:
                if type(arg) is ValueTest and not opens_tests:
                    done[arg.variable] = None
                elif arg.args:
                    stack.append((arg, iter(arg.args)))
                    break
                done[arg] = None
        else:
            done[node] = None
            stack.pop()
    return list(done)


def operands(node: Node, op: str, opens: Callable[[Node], bool] | None = None) -> Iterator[Node]:
    """The parts that nested `and`s or `or`s join, each once and from the left.

    An inner one that `opens` refuses stays a part.
    """
    pending, seen = [node], set()
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        if part.op == op and (opens is None or part is node or opens(part)):
            pending += reversed(part.args)
        else:
            yield part


def conjuncts(condition: Node) -> Iterator[Node]:
    """The conditions that must all hold for this one to."""
    return operands(condition, "and")


ONE = constant(1)
# As the limit of a comparison, this 0 lets the exact check forgive the rounding of a point.
BUT_FOR_ROUNDING = constant(0)
TRUE, FALSE = Node("constant", (), True, 1), Node("constant", (), False, 1)
