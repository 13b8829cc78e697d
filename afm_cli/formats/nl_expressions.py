"""The operators of the .nl format, and expressions made from their prefix form."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.operators.numbers import Exact

ANY = 0  # number of arguments, which then follows the opcode
INFINITY = 10**200  # stands in for an infinite constant, where only its order matters
_LARGEST_FINITE = 10**150
_RELATIONS = {22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">", 30: "!="}
_IFS = (35, 72)
_MIN, _MAX = 11, 12
_SELECTIONS = (_MIN, _MAX, *_IFS)
_SUMS = (0, 1, 16, 54)


class Token(NamedTuple):
    letter: str  # "o" for an operator, "v" for a variable, any other for a number
    value: Exact
    arguments: int = 0


class InfiniteOperand(Exception):
    """An infinite constant is used in a way that gives no number."""


def _truncated(a: Node) -> Node:
    return build.multiply([build.sign(a), build.rounded("floor", build.operation("abs", a))])


def _if(test: Node, then: Node, otherwise: Node) -> Node:
    return build.operation("if", build.truth(test), then, otherwise)


_FUNCTIONS = "tanh tan sqrt sinh sin log10 log exp cosh cos atanh atan2 atan asinh asin acosh acos"
_OPERATIONS: dict[int, tuple[int, Callable[..., Node]]] = {
    0: (2, lambda *terms: build.add(terms)),
    1: (2, build.subtract),
    2: (2, lambda *factors: build.multiply(factors)),
    3: (2, build.divide),
    4: (2, lambda a, b: build.subtract(a, build.multiply([b, _truncated(build.divide(a, b))]))),
    **dict.fromkeys([5, 76, 78], (2, build.power)),
    6: (2, lambda a, b: build.operation("max", build.subtract(a, b), constant(0))),
    11: (ANY, lambda *args: build.operation("min", *args) if args[1:] else args[0]),
    12: (ANY, lambda *args: build.operation("max", *args) if args[1:] else args[0]),
    13: (1, partial(build.rounded, "floor")),
    14: (1, partial(build.rounded, "ceil")),
    15: (1, partial(build.operation, "abs")),
    16: (1, build.negate),
    20: (2, partial(build.connect, "or")),
    21: (2, partial(build.connect, "and")),
    **{code: (2, partial(build.compare, sign, None)) for code, sign in _RELATIONS.items()},
    34: (1, lambda a: build.opposite(build.truth(a))),
    **dict.fromkeys(_IFS, (3, _if)),
    **{
        code: (1 + (name == "atan2"), partial(build.operation, name))
        for code, name in enumerate(_FUNCTIONS.split(), 37)
    },
    54: (ANY, lambda *terms: build.add(terms)),
    55: (2, lambda a, b: _truncated(build.divide(a, b))),
    70: (ANY, partial(build.connect, "and")),
    71: (ANY, partial(build.connect, "or")),
    73: (2, lambda a, b: build.compare("==", 0, build.truth(a), build.truth(b))),
    77: (1, lambda a: build.power(a, constant(2))),
}
UNSUPPORTED = {
    57: "round",
    58: "trunc",
    59: "count",
    60: "numberof",
    64: "piecewise-linear terms",
    74: "alldiff",
}


def arity(opcode: int) -> int | None:
    """How many arguments an operator takes. None for one that afm lacks."""
    return _OPERATIONS[opcode][0] if opcode in _OPERATIONS else None


class _Operand(NamedTuple):
    node: Node
    may_be_infinite: bool = False
    is_infinite: bool = False


def expression(tokens: list[Token], variables: Mapping[int, Node], segment: str) -> Node:
    """Builds an expression from its tokens in prefix order.

    `segment` is the letter of the part of the file that holds it.
    """
    stack: list[_Operand] = []
    for token in reversed(tokens):
        if token.letter == "o":
            operands = [stack.pop() for _ in range(token.arguments)]
            stack.append(_applied(int(token.value), operands))
        elif token.letter == "v":
            stack.append(_Operand(variables[int(token.value)]))
        else:
            is_infinite = abs(token.value) == INFINITY
            stack.append(_Operand(constant(token.value), is_infinite, is_infinite))
    (result,) = stack
    if not result.may_be_infinite or segment in "CL":  # a constraint only compares it
        return result.node
    if result.is_infinite or segment != "O":
        raise InfiniteOperand
    is_finite = build.at_most(build.operation("abs", result.node), _LARGEST_FINITE)
    return _if(is_finite, result.node, build.UNDEFINED)


def _applied(opcode: int, operands: list[_Operand]) -> _Operand:
    if opcode in (_MIN, _MAX):
        never_chosen = INFINITY if opcode == _MIN else -INFINITY
        operands = [each for each in operands if each.node.value != never_chosen] or operands
    nodes = [operand.node for operand in operands]
    node = _OPERATIONS[opcode][1](*nodes)
    infinite = [operand for operand in operands if operand.may_be_infinite]
    if not infinite or opcode in _RELATIONS:
        return _Operand(node)
    if opcode in _SELECTIONS:
        return _Operand(node, may_be_infinite=True)
    if opcode in _SUMS and len(infinite) == 1:
        return infinite[0]._replace(node=node)
    raise InfiniteOperand
