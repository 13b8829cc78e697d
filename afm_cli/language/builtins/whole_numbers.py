"""Bits and divisors of whole numbers, written with floors and remainders."""

import math
from collections.abc import Callable
from functools import partial, reduce

from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant
from afm_cli.language.context import Context, whole_range
from afm_cli.language.errors import ExpressionError
from afm_cli.operators.tables import Table

_NODES_OF_A_STEP = 8
_LONGEST_SHIFT = 1000
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_TWO = constant(2)


def _bit(node: Node, place: int) -> Node:
    shifted = build.quotient("//", node, constant(2**place)) if place else node
    return build.modulo(shifted, _TWO)


def _width(context: Context, node: Node, what: str) -> tuple[int, bool]:
    """How many bits its values need, and whether it may be negative."""
    low, high = whole_range(context, node, what)
    return max(low.bit_length(), high.bit_length()), low < 0


def bitwise_and(context: Context, a: Node, b: Node) -> Node:
    """In two's complement, as in Python: a negative number has ones in all its high places."""
    widths = [_width(context, node, "a side of &, | or xor") for node in (a, b)]
    unsigned = [width for width, is_signed in widths if not is_signed]
    places = min(unsigned) if unsigned else max(widths)[0]
    context.spend(_NODES_OF_A_STEP * places)
    for mask, other in (a, b), (b, a):
        if build.is_constant(mask) and mask.value == 2**places - 1 and unsigned:
            return build.modulo(other, constant(2**places))
    terms = [build.multiply([constant(2**k), _bit(a, k), _bit(b, k)]) for k in range(places)]
    if not unsigned:
        terms.append(build.multiply([constant(-(2**places)), _bit(a, places), _bit(b, places)]))
    return build.add(terms)


def _sum_less_common_bits(times: int, context: Context, a: Node, b: Node) -> Node:
    return build.add([a, b, build.multiply([constant(-times), bitwise_and(context, a, b)])])


bitwise_or = partial(_sum_less_common_bits, 1)
bitwise_xor = partial(_sum_less_common_bits, 2)


def _power_of_two(context: Context, shift: Node) -> Node:
    """It is undefined for a negative shift."""
    _, most = whole_range(context, shift, "a shift")
    if most > _LONGEST_SHIFT:
        raise ExpressionError("this shift is too long", f"Keep it to {_LONGEST_SHIFT} places.")
    powers = Table.of(2**places for places in range(max(most, 0) + 1))
    return build.operation("look_up", shift, value=powers)


def _whole(node: Node, what: str) -> Node:
    if node.denominator != 1:
        raise ExpressionError(f"{what} must be a whole number", "Write floor(a) or round(a).")
    return node


def shifted_left(context: Context, a: Node, shift: Node) -> Node:
    return build.multiply([_whole(a, "what is shifted"), _power_of_two(context, shift)])


def shifted_right(context: Context, a: Node, shift: Node) -> Node:
    return build.quotient("//", _whole(a, "what is shifted"), _power_of_two(context, shift))


OPERATIONS: dict[str, Callable[[Context, Node, Node], Node]] = {
    "&": bitwise_and,
    "|": bitwise_or,
    "<<": shifted_left,
    ">>": shifted_right,
}


def ones_in(context: Context, node: Node) -> Node:
    """Of the number's size, as with Python's int.bit_count."""
    width, is_signed = _width(context, node, "the argument of popcount")
    context.spend(_NODES_OF_A_STEP * width)
    size = build.operation("abs", node) if is_signed else node
    return build.add([_bit(size, place) for place in range(width)])


def _euclid(context: Context, a: Node, b: Node) -> Node:
    """Euclid's algorithm, written out for as many steps as Lamé's theorem allows it."""
    sizes = [max(map(abs, whole_range(context, node, "an argument of gcd"))) for node in (a, b)]
    steps = 2 + math.ceil(math.log(min(sizes) + 1, _GOLDEN_RATIO))
    context.spend(_NODES_OF_A_STEP * steps)
    a, b = build.operation("abs", a), build.operation("abs", b)
    for _ in range(steps):
        remainder = build.modulo(a, build.operation("max", b, ONE))
        a, b = build.operation("if", build.at_most(b, 0), a, b), remainder
    return a


def greatest_divisor(context: Context, *nodes: Node) -> Node:
    return reduce(partial(_euclid, context), nodes[1:], build.operation("abs", nodes[0]))


def least_multiple(context: Context, *nodes: Node) -> Node:
    def of_two(a: Node, b: Node) -> Node:
        divisor = build.operation("max", _euclid(context, a, b), ONE)
        return build.multiply([build.rounded("round", build.divide(a, divisor)), b])

    return build.operation("abs", reduce(of_two, nodes))
