"""Makes nodes. Constants fold exactly, and decisions on decimals move off the knife's edge.

If a value is always a multiple of 1/D, then `value <= 3` and `value <= 3 + 1/(2D)` agree at
every point, and only the second survives rounding errors. Floors and ceilings shift alike.
"""

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from afm_cli.graph.nodes import BUT_FOR_ROUNDING, FALSE, ONE, TRUE, Node, ValueTest, constant
from afm_cli.graph.rounded_data import allowance_between, allowance_for_data
from afm_cli.graph.terms import Terms
from afm_cli.operators.numbers import LARGEST_DENOMINATOR, Number, fits_float, ratio
from afm_cli.operators.reals import apply, settled
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.operators.tables import Table

UNDEFINED = Node("undefined", (constant(0),))
_LOGICAL = {*COMPARISONS, "not", "and", "or", *(k for k, v in OPERATORS.items() if v.is_global)}
_LONGEST_PLAIN_SUM = 8
_HALF = constant(Fraction(1, 2))

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def is_constant(node: Node) -> bool:
    return node.op == "constant"


def is_sound(node: Node) -> bool:
    return fits_float(node.value) if node.op == "constant" else node is not UNDEFINED


def is_condition(node: Node) -> bool:
    """Whether the node was written as a statement that holds or fails."""
    outcomes = {node}
    while branching := {outcome for outcome in outcomes if outcome.op in ("if", "element")}:
        outcomes = (outcomes - branching) | {arg for each in branching for arg in each.args[1:]}
    return all(each.op in _LOGICAL or each is TRUE or each is FALSE for each in outcomes)


def operation(op: str, *args: Node, value: Any = None) -> Node:
    selects = OPERATORS[op].selects
    if selects and is_constant(args[0]) and is_sound(args[0]):
        return args[selects(args[0].value)]
    if UNDEFINED in (args[:1] if selects else args):
        return UNDEFINED
    for arg in args:
        if arg.op != "constant":
            break
    else:
        result = settled(apply(op, [arg.value for arg in args], value))
        if result is None:
            return UNDEFINED
        if op in _LOGICAL and result == result:
            return TRUE if result == 1 else FALSE
        return constant(result)
    scales = [arg.denominator for arg in args]
    rule = OPERATORS[op].denominator
    denominator = rule(*scales) if value is None else rule(*scales, value)
    return Node(op, args, value, denominator if denominator <= LARGEST_DENOMINATOR else 0)


def _split(op: str, args: Sequence[Node], neutral: int) -> tuple[list[Node], list[Node]]:
    """The constant arguments folded into at most one, and the others."""
    fixed: list[Node] = []
    others: list[Node] = []
    for arg in args:
        (fixed if arg.op == "constant" else others).append(arg)
    if len(fixed) > 1:
        fixed = [operation(op, *fixed)]
    is_neutral = fixed and fixed[0].denominator == 1 and fixed[0].value == neutral
    return [] if is_neutral else fixed, others


def _joined(op: str, args: list[Node], neutral: int) -> Node:
    if len(args) > 1:
        return operation(op, *args)
    return args[0] if args else constant(neutral)


def add(terms: Sequence[Node]) -> Node:
    fixed, others = _split("add", terms, 0)
    if len(others + fixed) > _LONGEST_PLAIN_SUM:
        return total(Terms.of_products(others + fixed))
    return _joined("add", others + fixed, 0)


def total(terms: Terms) -> Node:
    if not terms.factors:
        return constant(ratio(sum(terms.weights), terms.scale))
    if len(terms) <= _LONGEST_PLAIN_SUM:
        return add(nodes(terms))
    args, products = terms.products()
    return operation("polynomial", *args, value=products)


def nodes(terms: Terms) -> list[Node]:
    weights = terms.constants()
    if not terms.factors:
        return weights
    return [
        (row[0] if row[1] is ONE else row[1])
        if len(row) == 2 and (row[1] is ONE or row[0].value == 1)
        else multiply(row)
        for row in zip(weights, *terms.factors)
    ]


def multiply(factors: Sequence[Node]) -> Node:
    fixed, others = _split("multiply", factors, 1)
    if len(set(others)) < len(others):  # as a square, x*x has bounds that are never negative
        counts = dict.fromkeys(others, 0)
        for factor in others:
            counts[factor] += 1
        others = [power(factor, constant(count)) for factor, count in counts.items()]
    return _joined("multiply", fixed + others, 1)


def negate(node: Node) -> Node:
    if node.op == "negate":
        return node.args[0]
    if node.op == "multiply" and is_constant(node.args[0]):
        return Node("multiply", (negate(node.args[0]), *node.args[1:]), None, node.denominator)
    return operation("negate", node)


def subtract(a: Node, b: Node) -> Node:
    return add([a, negate(b)])


def divide(a: Node, b: Node) -> Node:
    if is_constant(b) and b.value == 0:
        return UNDEFINED
    node = operation("divide", a, b)
    if node.op == "divide" and is_constant(b) and b.denominator:
        scale = a.denominator * abs(b.value.numerator)
        node.denominator = scale if scale <= LARGEST_DENOMINATOR else 0
    return node


def modulo(a: Node, b: Node) -> Node:
    scale = math.lcm(a.denominator, b.denominator)
    if scale <= 1:
        return operation("modulo", a, b)
    whole = [operation("round", multiply([constant(scale), side])) for side in (a, b)]
    return divide(operation("modulo", *whole), constant(scale))


def quotient(sign: str, a: Node, b: Node) -> Node:
    """/, // or %."""
    if is_constant(b) and b.value == 0:
        return UNDEFINED
    result = modulo(a, b) if sign == "%" else divide(a, b)
    return rounded("floor", result) if sign == "//" else result


def power(base: Node, exponent: Node) -> Node:
    whole = is_constant(exponent) and exponent.denominator == 1 and 0 < abs(exponent.value) < 2**31
    if is_constant(base) or not whole:
        return operation("power", base, exponent)
    count = abs(int(exponent.value))
    result = base if count == 1 else operation("whole_power", base, value=count)
    return result if exponent.value > 0 else divide(constant(1), result)


def rounded(op: str, node: Node) -> Node:
    """floor, ceil or round."""
    if node.denominator == 1:
        return node
    if node.denominator and op != "round":
        node = add([node, constant(Fraction(1 if op == "floor" else -1, 2 * node.denominator))])
    return operation(op, node)


def sign(node: Node) -> Node:
    if not node.denominator:
        return operation("sign", node)
    return subtract(opposite(at_most(node, 0)), opposite(at_most(negate(node), 0)))


def at_most(node: Node, limit: Number) -> Node:
    if node.op == "abs" and node.denominator:
        return equal(node.args[0], limit)
    return operation("at_most", node, _limit_for(node, limit))


def equal(gap: Node, limit: Number = 0) -> Node:
    """The condition that the gap is no further from 0 than the limit."""
    return operation("equal", gap, _limit_for(gap, limit))


def _limit_for(node: Node, limit: Number) -> Node:
    return _between_values(limit, node.denominator) if node.denominator else constant(limit)


@lru_cache(maxsize=256)
def _between_values(limit: Number, scale: int) -> Node:
    return constant(Fraction(2 * math.floor(Fraction(limit) * scale) + 1, 2 * scale))


def opposite(condition: Node) -> Node:
    return condition.args[0] if condition.op == "not" else operation("not", condition)


def compare(relation: str, tolerance: Number | None, a: Node, b: Node) -> Node:
    """The node for a comparison. With no tolerance, it is exact but for rounding."""
    if is_constant(a) and is_constant(b):
        if a.denominator == b.denominator == 1:
            return TRUE if _RELATIONS[relation](a.value, b.value) else FALSE  # as in `if i < j`
        tolerance = allowance_between(a, b) if tolerance is None else tolerance
    is_equation = relation in ("==", "!=")
    if is_equation and (test := _value_test(a, b)) and not int(tolerance or 0):
        return test if relation == "==" else Node("not", (test,), None, 1)
    gap = subtract(b, a) if relation in (">=", "<") else subtract(a, b)
    if tolerance is None and (gap.has_call or (gap.has_real and is_equation)):
        holds = operation("equal" if is_equation else "at_most", gap, BUT_FOR_ROUNDING)
    else:
        if tolerance is None:
            tolerance = 0 if gap.has_real else allowance_for_data(gap)
        holds = equal(gap, tolerance) if is_equation else at_most(gap, tolerance)
    return holds if relation in ("<=", ">=", "==") else opposite(holds)


def _value_test(a: Node, b: Node) -> ValueTest | None:
    if a.op != "variable" or a.denominator != 1 or b.op != "constant" or type(b.value) is not int:
        return None
    gap = Node("add", (a, _whole(-b.value)), None, 1) if b.value else a
    return ValueTest((gap, _HALF), a, b.value)


_whole = lru_cache(maxsize=4096)(constant)


def truth(node: Node) -> Node:
    """1 where the node is not zero."""
    if node.op in _LOGICAL:
        return node
    if node.op == "constant" and node.denominator:
        return TRUE if node.value else FALSE
    return opposite(equal(node))


def element(index: Node, entries: Sequence[Node]) -> Node:
    """The entry at an index. It is undefined where that is no place in the list."""
    return operation("element", place_among(index, len(entries)), *entries)


def place_among(index: Node, count: int) -> Node:
    """The index itself, but undefined where it is no place in a list of this length."""
    return operation("look_up", index, value=_places(count))


@lru_cache(maxsize=256)
def _places(count: int) -> Table:
    return Table.of(range(count))


def connect(op: str, *operands: Node) -> Node:
    """`and` or `or` of any number of operands, as a balanced tree of pairs."""
    if len(operands) <= 1:
        return truth(operands[0]) if operands else TRUE if op == "and" else FALSE
    middle = len(operands) // 2
    left, right = connect(op, *operands[:middle]), connect(op, *operands[middle:])
    return left if right is (TRUE if op == "and" else FALSE) else operation(op, left, right)
