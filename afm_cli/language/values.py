"""What an expression expands to: a node, a list, or inside a loop a column of nodes."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from typing import NamedTuple, TypeAlias

from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language.calendar import TimeKind
from afm_cli.language.errors import ExpressionError
from afm_cli.operators.numbers import Number

Scalar: TypeAlias = Node | Terms  # Terms hold one value for each turn of a loop
Expanded: TypeAlias = "Node | Terms | Array | NoNumber"


_FIXED_SIZES = (
    "afm fixes all sizes before it searches. Only in sum, prod, count, any and all may a range end "
    "at a variable: sum(c[i] for i in range(z))."
)


class OneByOne(Exception):
    """Raised where a part of a loop cannot be expanded for all its turns at once."""


class Timed(NamedTuple):
    """A time or a date as a number."""

    kind: TimeKind
    node: Node


class NoNumber:
    """Text, a choice or a flawed cell. It is an error only where a number is needed."""

    def error(self) -> ExpressionError:
        raise NotImplementedError

    def timed(self) -> Timed | None:
        """The time or the date that it stands for, if any."""
        return None


def date_error(what: str) -> ExpressionError:
    return ExpressionError(
        f"{what} stands where a number is needed",
        "Subtract a first day, as in due - '2026-03-01'. The difference is in days, or in minutes "
        "if a date has a time.",
    )


class Missing(NoNumber):
    """An entry that an array lacks. Where variables may choose it or not, it is undefined."""

    def __init__(self, cause: Callable[[], str], cure: str) -> None:
        self._cause, self._cure = cause, cure

    def error(self) -> ExpressionError:
        return ExpressionError(self._cause(), self._cure)


class Array:
    """A list. It is given as its items, or as Terms if it is rectangular, and gives either."""

    has_positions = True
    has_key_tuples = False  # a `for` over it takes several keys at a time
    holds_tuples = False  # its rows are tuples, also where it is given as Terms
    is_sparse = False  # it has entries for only some combinations of its keys
    key_titles: tuple[str, ...] = ()  # of a data file: the headers of its rows' names
    is_lasting = False  # it is not made anew for each use, so what is found out about it is kept

    def __init__(self, content: "list[Expanded] | Terms") -> None:
        self.length = len(content)
        self.is_bulk = isinstance(content, Terms)
        if isinstance(content, Terms):
            self.terms, self.size = content, int(content.weights.size)
        else:
            self.items = content
            self.size = sum(item.size or 1 if isinstance(item, Array) else 1 for item in content)

    def has_row(self, keys: "Sequence[str | Number]") -> bool | None:
        """Whether a sparse one has an entry for these keys. None if it cannot tell."""
        return None

    def columns(self) -> "dict[str, Array]":
        """The columns of a data file, by their headers."""
        return {}

    def turns(self) -> "Array":
        """The values that a `for` over this array takes."""
        return self

    def with_items(self, items: "list[Expanded]") -> "Array":
        """An array of these items, with this one's keys if it has any."""
        return Array(items)

    def mapped(self, change: "Callable[[Expanded], Expanded]") -> "Array":
        """The same array with each item changed."""
        return self.with_items(list(map(change, self.items)))

    @cached_property
    def items(self) -> "list[Expanded]":
        assert self.terms is not None
        if self.terms.weights.ndim == 1:
            return list(build.nodes(self.terms))
        kind = Tuple if self.holds_tuples else Array
        return [kind(self.terms[k]) for k in range(self.length)]

    @cached_property
    def terms(self) -> Terms | None:
        nodes = [item for item in self.items if isinstance(item, Node)]
        if len(nodes) == self.length:
            return Terms.of(nodes)
        lists = [row for row in self.items if isinstance(row, Array) and row.has_positions]
        rows = [row.terms for row in lists if row.terms is not None]
        if len(rows) < self.length or len({row.weights.shape for row in rows}) > 1:
            return None
        return Terms.joined([row[None] for row in rows])


class Tuple(Array):
    """A list in round brackets, or a row of a `zip`. `alldifferent` compares it whole."""


def undefined_if_missing(value: Expanded) -> Expanded:
    return build.UNDEFINED if isinstance(value, Missing) else value


def scalar(value: Expanded) -> Scalar:
    if isinstance(value, NoNumber):
        if (timed := value.timed()) and timed.kind is TimeKind.CLOCK:
            return timed.node
        raise value.error()
    if isinstance(value, Array):
        raise ExpressionError(
            "a list stands where one number is needed",
            "Pick an entry, as in x[0], or combine them, as in sum(x). Write a half as 0.5.",
        )
    return value


def single(value: Expanded) -> Node:
    if isinstance(node := scalar(value), Terms):
        raise OneByOne
    return node


def listed(value: Expanded) -> Array:
    if isinstance(value, NoNumber) and not hasattr(value, "among"):
        raise value.error()
    if isinstance(value, Node) and value.op == "call":
        name = value.value.function
        raise ExpressionError(
            f"afm cannot tell how many entries {name} returns",
            f"List them, as in [{name}(x)[k] for k in range(3)], or take them whole with "
            "max, min, sum, prod, mean, all or any.",
        )
    if not isinstance(value, Array):
        raise ExpressionError(
            "one number stands where a list is needed", "Give an array, a list or range(n)."
        )
    return value


def leaves(value: Expanded) -> Iterator[Expanded]:
    stack = [iter([value])]
    while stack:
        for item in stack[-1]:
            if isinstance(item, Array):
                stack.append(iter(item.items))
                break
            yield item
        else:
            stack.pop()


def each(make: Callable[..., Node], *args: Scalar) -> Scalar:
    """Lifts a function of nodes, so that it also takes a column with a value for each turn."""
    if not any(isinstance(arg, Terms) for arg in args):
        return make(*args)
    columns = (build.nodes(arg) if isinstance(arg, Terms) else repeat(arg) for arg in args)
    nodes = [make(*row) for row in zip(*columns)]
    if not all(map(build.is_sound, nodes)):
        raise OneByOne
    return Terms.of(nodes)


def whole_number(value: Expanded, what: str) -> int:
    node = single(value)
    if not build.is_constant(node):
        raise ExpressionError(f"{what} depends on a variable", _FIXED_SIZES)
    if type(node.value) is not int and node.value != int(node.value):
        raise ExpressionError(
            f"{what} is {float(node.value):g}, not a whole number", "Use // to divide down."
        )
    return int(node.value)
