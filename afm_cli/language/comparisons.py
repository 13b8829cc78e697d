"""Comparisons in which a side is no plain number: a name, a time, a date or an empty cell."""

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, TRUE, Node, constant
from afm_cli.language import dates
from afm_cli.language.blanks import Blank, Unlimited
from afm_cli.language.calendar import is_moment
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Choice, Text, loosely, numbered, unknown
from afm_cli.language.text_order import require_plain_order
from afm_cli.language.values import Expanded, NoNumber, single
from afm_cli.operators.numbers import Number

_EQUALITIES = ("==", "!=")
_MIRRORED = str.maketrans("<>", "><")


def compare(relation: str, tolerance: Number | None, left: Expanded, right: Expanded) -> Node:
    if (
        relation == "=="
        and type(left) is Choice
        and type(right) is Text
        and right.text in left.among
    ):
        return left.equals(right.text)  # by far the most usual case
    if relation in _EQUALITIES and (is_equal := _equals_blank(left, right)) is not None:
        return TRUE if is_equal == (relation == "==") else FALSE
    if isinstance(left, Unlimited):
        return _with_limit(relation.translate(_MIRRORED), tolerance, right, left)
    if isinstance(right, Unlimited):
        return _with_limit(relation, tolerance, left, right)
    if isinstance(left, Text) and isinstance(right, Text):
        return build.compare(relation, 0, constant(_order(relation, left, right)), constant(0))
    is_equality = relation in _EQUALITIES
    if is_equality and isinstance(left, Text | Choice) and isinstance(right, Text | Choice):
        return _of_choice(relation, left, right)
    found = dates.all_dates([left, right])
    return build.compare(relation, tolerance, *(found[1] if found else map(single, (left, right))))


def _equals_blank(left: Expanded, right: Expanded) -> bool | None:
    """Decides a test for an empty cell, such as `cell == ''`. None for any other comparison."""
    for text, other in (left, right), (right, left):
        if isinstance(text, Text) and isinstance(other, Blank):
            return not text.text
        if isinstance(text, Text) and not text.text:
            if isinstance(other, Text):
                return not other.text
            if isinstance(other, Node) and other.op == "constant":
                return False
            if isinstance(other, Node | Unlimited):
                raise ExpressionError(
                    "only a cell with fixed indexes can be tested for being empty",
                    "Write 'blank: undefined' beside 'file', and a variable avoids such cells.",
                )
    return None


def _with_limit(relation: str, tolerance: Number | None, value: Expanded, limit: Unlimited) -> Node:
    """Compares a value with a limit that may be a blank cell's infinity."""
    if isinstance(value, Unlimited):
        if value.guard is not TRUE or limit.guard is not TRUE:
            raise value.error()
        return build.compare(relation, 0, constant(value.sign), constant(limit.sign))
    holds_if_infinite = build.compare(relation, 0, constant(0), constant(limit.sign))
    if limit.guard is TRUE:
        if not dates.date_in(value) and (node := single(value)).op != "constant":
            # It still has to have a value, and a constraint has to stay one.
            return build.compare(
                "<=" if holds_if_infinite is TRUE else ">", 0, _nought(node), constant(0)
            )
        return holds_if_infinite
    is_plain = not isinstance(value, NoNumber) and not isinstance(limit.otherwise, NoNumber)
    if is_plain:
        finite = build.compare(relation, tolerance, single(value), single(limit.otherwise))
    else:
        finite = compare(relation, tolerance, value, limit.otherwise)
    return limit.unless_infinite(holds_if_infinite is TRUE, finite)


def _nought(node: Node) -> Node:
    """0 wherever the node has a value."""
    return build.multiply([constant(0), node])


def _order(relation: str, left: Text, right: Text) -> int:
    """-1, 0 or 1. Times and dates go by the calendar, and other texts by the alphabet."""
    a, b = left.text, right.text
    are_names = left.family is not None and left.family == right.family
    if a != b and is_moment(a) and is_moment(b):
        first, second = left.sure_moment, right.sure_moment
        if first and second and first.kind is second.kind:
            return (first.value > second.value) - (first.value < second.value)
        if relation not in _EQUALITIES and not are_names:
            dates.all_dates([left, right])  # which says what is wrong
    _require_known(left, right)
    if not left.among or not right.among:
        a, b = str(loosely(a)), str(loosely(b))
    if relation not in _EQUALITIES and a != b and not are_names:
        require_plain_order(a, b)
    return (a > b) - (a < b)


def _require_known(left: Text | Choice, right: Text | Choice) -> None:
    """Refuses a text that is typed, and is none of the names that the other side can have."""
    for side, other in (left, right), (right, left):
        is_typed = isinstance(side, Text) and not side.among and not side.sure_moment
        if is_typed and isinstance(side, Text) and other.among and side.text not in other.among:
            raise unknown(side.text, getattr(other, "name", "the table"), other.among.keys)


def _of_choice(relation: str, left: Text | Choice, right: Text | Choice) -> Node:
    """== or != of a choice and a name or another choice."""
    _require_known(left, right)
    choice, other = (left, right) if isinstance(left, Choice) else (right, left)
    assert isinstance(choice, Choice)
    if isinstance(other, Choice):
        return build.compare(relation, 0, *numbered([choice, other]))
    is_equal = choice.equals(other.text)
    return is_equal if relation == "==" else build.opposite(is_equal)
