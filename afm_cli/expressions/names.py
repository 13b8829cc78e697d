"""Text in expressions: keys, choices by name, and the tables that they index."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeGuard

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError, did_you_mean
from afm_cli.expressions.graph import FALSE, TRUE, Node, constant
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.text_order import require_plain_order
from afm_cli.expressions.values import Array, Expanded, NoNumber
from afm_cli.operators.numbers import Number
from afm_cli.operators.tables import Table

Key = str | Number


def loosely(key: Key) -> Key:
    """Without letter case, padding, or the midnight that some programs add to a date."""
    if not isinstance(key, str):
        return key
    return " ".join(key.casefold().split()).removesuffix(" 00:00:00")


class Keys:
    """The names along one edge of a table. Padding and letter case count only where they must."""

    def __init__(
        self, keys: Sequence[Key], where: Callable[[int], str] = "entry {}".format
    ) -> None:
        self.keys = keys
        self._where = where

    @cached_property
    def _places(self) -> dict[Key, int]:
        exact = dict(zip(self.keys, range(len(self.keys))))
        return {loosely(key): place for key, place in exact.items()} | exact

    @cached_property
    def repeat(self) -> str:
        """What is wrong if a name repeats."""
        first: dict[Key, int] = {}
        for place, key in enumerate(self.keys):
            if (earlier := first.setdefault(key, place)) != place:
                return f"'{key}' names both {self._where(earlier)} and {self._where(place)}"
        return ""

    def __contains__(self, key: Key) -> bool:
        return key in self._places or loosely(key) in self._places

    def place(self, key: Key, owner: str) -> int:
        if key not in self:
            raise unknown(key, owner, self.keys)
        return self._places[key if key in self._places else loosely(key)]

    def unique(self) -> "Keys":
        if self.repeat:
            raise ExpressionError(self.repeat, "Rename one, or use positions in place of names.")
        return self


def unknown(key: Key, owner: str, keys: Sequence[Key]) -> ExpressionError:
    known = [each if isinstance(each, str) else f"{float(each):g}" for each in keys[:5000]]
    close = did_you_mean(key, known) if isinstance(key, str) else ""
    shown = f"'{key}'" if isinstance(key, str) else f"key {float(key):g}"
    return ExpressionError(f"{owner} has no {shown}", close or f"It has {', '.join(known[:20])}.")


class Text(NoNumber):
    def __init__(
        self, text: str, among: Keys | None = None, where: str = "", family: object = None
    ) -> None:
        self.text = text
        self.among = among  # the names that it is one of
        self.family = family  # the table or list in which it is a name, and not just data
        self._where = where

    def error(self) -> ExpressionError:
        if self._where:
            return ExpressionError(
                f"{self._where} holds '{self.text}', not a number", "Put a number there."
            )
        cure = "Text can be compared with ==, or index a table, as in price['steel']."
        return ExpressionError(f"the text '{self.text}' stands where a number is needed", cure)


class Choice(NoNumber):
    """A variable whose values are names. Its node is the place of the one chosen."""

    def __init__(self, name: str, node: Node, among: Keys) -> None:
        self.name, self.node, self.among = name, node, among

    def error(self) -> ExpressionError:
        example = f"price[{self.name}] or {self.name} == '{self.among.keys[0]}'"
        return ExpressionError(
            f"{self.name} is a choice by name, not a number", f"Write {example}."
        )


class Keyed(Array):
    """A list whose entries have names. A mapping has no positions, and a `for` takes its keys."""

    has_only_labels = False  # its names work as indexes, but results go by position

    def __init__(
        self,
        content: "list[Expanded] | Terms",
        keys: Keys,
        has_positions: bool,
        is_mapping: bool = False,
    ) -> None:
        super().__init__(content)
        self.keys, self.has_positions, self.is_mapping = keys, has_positions, is_mapping

    @property
    def possible_keys(self) -> Keys:
        """Those that may be asked for, whether or not they have an entry."""
        return self.keys

    def turns(self) -> Array:
        return self._key_values if self.is_mapping else self

    def with_items(self, items: list[Expanded]) -> Array:
        return Keyed(items, self.keys, self.has_positions, self.is_mapping)

    @cached_property
    def _key_values(self) -> Array:
        return Array(list(map(self.as_value, self.keys.keys)))

    def as_value(self, key: Key) -> Expanded:
        return Text(key, self.keys, family=self.keys) if isinstance(key, str) else constant(key)

    def entry(self, key: Key, name: str) -> Expanded:
        return self.items[self.keys.unique().place(key, f"'{name}'")]


def compare(relation: str, left: Expanded, right: Expanded) -> Node:
    """Where at least one side is not a number."""
    if isinstance(left, Text) and isinstance(right, Choice):
        left, right = right, left
    if not (isinstance(left, Text | Choice) and isinstance(right, Text | Choice)):
        raise next(side for side in (left, right) if isinstance(side, NoNumber)).error()
    for side, other in ((left, right), (right, left)):
        if (
            isinstance(side, Text)
            and not side.among
            and other.among
            and side.text not in other.among
        ):
            raise unknown(side.text, getattr(other, "name", "the table"), other.among.keys)
    if isinstance(left, Text) and isinstance(right, Text):
        a, b = (
            str(loosely(each.text) if not each.among or not other.among else each.text)
            for each, other in ((left, right), (right, left))
        )
        if relation not in ("==", "!=") and a != b:
            require_plain_order(a, b, left.family is not None and left.family == right.family)
        return build.compare(relation, 0, constant((a > b) - (a < b)), constant(0))
    assert isinstance(left, Choice)
    if relation not in ("==", "!="):
        raise left.error()
    if isinstance(right, Choice):
        return build.compare(relation, 0, *numbered([left, right]))
    if right.text not in left.among:
        return TRUE if relation == "!=" else FALSE
    return build.compare(relation, 0, left.node, constant(left.among.place(right.text, left.name)))


def numbered(choices: Iterable[Choice]) -> list[Node]:
    """Nodes that are equal just where the names are."""
    numbers: dict[Key, int] = {}
    nodes = []
    for choice in choices:
        own = [numbers.setdefault(key, len(numbers)) for key in choice.among.keys]
        is_same = own == list(range(len(own)))
        nodes.append(
            choice.node if is_same else build.operation("look_up", choice.node, value=Table.of(own))
        )
    return nodes


def is_by_name(array: Array) -> TypeGuard[Keyed]:
    return isinstance(array, Keyed) and bool(array.keys.keys) and not array.has_only_labels


def in_order_of(model: Array, array: Array) -> Array:
    """The array's entries, to be paired with the model's: by name if both have the same names."""
    if is_by_name(model) and is_by_name(array) and not model.keys.repeat:
        if model.length == array.length and all(key in array.keys for key in model.keys.keys):
            return Array([array.entry(key, "the table") for key in model.keys.keys])
        if not (model.has_positions and array.has_positions):
            raise ExpressionError(
                "the two tables have different keys", "Loop over the keys of one."
            )
    return Array(array.items) if isinstance(array, Keyed) else array
