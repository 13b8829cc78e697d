"""Evaluates the file's items as expressions, and puts a line to what goes wrong in them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate

from afm_cli.formats.yaml.items import IndexedList, Item, NumberList
from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language import dates, dialects, tokens
from afm_cli.language.bare_hours import (
    WRITE_A_TIME,
    are_mostly_times,
    bare_number,
    could_be_a_time,
)
from afm_cli.language.builtins.catalogue import CONSTANTS, FUNCTIONS
from afm_cli.language.calendar import TimeKind, is_moment
from afm_cli.language.errors import ExpressionError
from afm_cli.language.expand import Expander
from afm_cli.language.names import Keyed, Keys, Text
from afm_cli.language.parser import TOO_DEEP, Syntax, parse, parts_of
from afm_cli.language.slips import lacks_commas
from afm_cli.language.values import Array, Expanded, leaves, single
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Axis, AxisKey
from afm_cli.operators.numbers import Exact
from afm_cli.operators.reals import as_fraction


class Scope:
    def __init__(self) -> None:
        self.expander = Expander()
        self.warnings: list[str] = []
        self.typed: dict[str, Item] = {}  # the parameters that a person has typed
        self.function_items: dict[object, Item] = {}  # where each of the user's own is written

    def declare(self, name: str, item: Item, value: Expanded) -> None:
        self.check_name(name, item)
        self.expander.names[name] = value

    def check_name(self, name: str, item: Item) -> None:
        if name in tokens.KEYWORDS:
            raise item.key_error(f"'{name}' is a word of the language", "Choose another name.")
        if not tokens.is_name(name):
            cure = "Use letters, digits and _, starting with a letter. An array takes 'size'."
            if ":" in name or name[:1].isdigit():
                cure = "Write 'name: value' with a space, 0.5 for a half and 1000 for a thousand."
            raise item.key_error(f"'{name}' cannot be a name", cure)
        if name in self.expander.names:
            raise item.key_error(
                f"the name '{name}' is used twice",
                "Parameters, variables and definitions each need a name of their own.",
            )

    def expand(self, item: Item, what: str, labels: list[str] | None = None) -> Expanded:
        if isinstance(item, IndexedList):
            return self.indexed(item, self.expand(item.entries, what))
        if isinstance(item, NumberList) and (numbers := Terms.of_decimals(item.texts)):
            return Array(numbers)
        if isinstance(item.value, str) and is_moment(item.value):
            return Text(item.value.strip())
        if isinstance(item.value, list) and item.value and all(map(_is_moment, item.value)):
            among = Keys([entry.text(what).strip() for entry in item.value])
            return Array([Text(str(text), among, family=among) for text in among.keys])
        if isinstance(item.value, list):
            refuse_bare_hours(item.value)
            for entry in item.value:
                _refuse_joined_numbers(entry)
            entries = [self.expand(entry, what) for entry in item.value]
            return entries[0] if _is_comprehension(item) else Array(entries)
        with self.placing_errors(item):
            return self.expander.expand(_text(item, what), labels)

    def indexed(self, item: IndexedList, entries: Expanded) -> Expanded:
        """The entries of a Series, with the names of its index if it has any."""
        if not item.names or not isinstance(entries, Array):
            return entries
        return Keyed(entries.items, Keys(item.names), has_positions=True)

    def parsed(self, item: Item, what: str = "the definition") -> Syntax:
        with self.placing_errors(item):
            return parse(_text(item, what))

    @contextmanager
    def placing_errors(self, item: Item) -> Iterator[None]:
        """Gives the item's line to any error that is raised while its text is expanded."""
        try:
            yield
        except RecursionError:
            raise item.error(TOO_DEEP, "Name its parts under 'definitions'.") from None
        except ExpressionError as error:
            raise self._placed(error, item) from None
        while self.expander.doubts:
            self.warnings.append(f"{item.place()}: {self.expander.doubts.pop()}")

    def _placed(self, error: ExpressionError, item: Item) -> ProblemError:
        cause, cure = error.cause, error.cure
        if error.function:
            caller, item = item.place(), self.function_items[error.function]
            cause += f", in the call on line {caller.line}" if caller.line else ""
        text = item.text("the expression")
        if not _parses(text):
            cure = (
                dialects.cure_for_syntax(
                    text, frozenset([*FUNCTIONS, *CONSTANTS, *self.expander.names])
                )
                or cure
            )
        return ProblemError(cause, cure, item.place(tokens.offset_of(text, error.token or 0)))

    def entries(self, item: Item, value: Expanded) -> list[Node]:
        try:
            self.expander.spend_cells(value.size if isinstance(value, Array) else 1)
            return list(map(single, leaves(value)))
        except ExpressionError as error:
            raise item.error(error.cause, error.cure) from None

    def numbers(self, item: Item, what: str) -> list[Exact]:
        """The constants that an item holds, lists flattened."""
        return self._exact(item, what, self.expand(item, what))

    def number(self, item: Item, what: str) -> Exact:
        value = self.expand(item, what)
        if isinstance(value, Array):
            raise item.error(f"{what} must be one number, not a list", "Remove the brackets.")
        return self._exact(item, what, value)[0]

    def is_word(self, item: Item) -> bool:
        """Whether it is plain text that has no meaning as an expression."""
        if isinstance(item, NumberList) or not isinstance(item.value, str) or item.is_empty:
            return False
        words = item.value.split()
        is_known = any(each in self.expander.names or each in CONSTANTS for each in words[:1])
        return (
            bool(re.fullmatch(r"[^\W\d][\w ]*", item.value)) and not is_known and words[0] != "not"
        )

    def are_names(self, entries: list[Item]) -> bool:
        """Whether the entries of a list or a table are names, and not formulas."""
        if all(map(self.is_word, entries)):
            return bool(entries)
        if not all(isinstance(each.value, str) and not each.is_empty for each in entries):
            return False
        if all(map(_is_moment, entries)):
            return True
        if all(each.line is None or each.style for each in entries):  # quoted, or from Python
            return any(
                re.search(r"[^\W\d_]", str(e.value)) and not self._is_formula(e) for e in entries
            )
        return all(self._looks_like_a_name(each) and not self._is_formula(each) for each in entries)

    def _looks_like_a_name(self, item: Item) -> bool:
        found = re.fullmatch(r"([^\W\d]\w*)[\w .&'/-]*", str(item.value))
        return found is not None and found[1] not in self.expander.names

    def _is_formula(self, item: Item) -> bool:
        """Whether it is an expression in which each name is known."""
        if tokens.may_be_a_label(text := str(item.value)) or not _parses(text):
            return False
        parts = list(parts_of(parse(text)))
        bound = {
            name for p in parts if p.kind == "generator" for loop in p.value for name in loop.names
        }
        known = {*self.expander.names, *CONSTANTS, *bound}
        return all(part.value in known for part in parts if part.kind == "name") and all(
            part.value.lower() in FUNCTIONS or part.value in known
            for part in parts
            if part.kind == "call"
        )

    def spread(self, item: Item, what: str, axes: tuple[Axis, ...]) -> list[Expanded]:
        """One value for each entry of an array, from a flat list, nested lists or one for all."""
        shape = tuple(axis.length for axis in axes)
        try:
            value, count = _aligned(self.expand(item, what), axes), math.prod(shape)
            self.expander.spend_cells(value.size if isinstance(value, Array) else 1)
        except ExpressionError as error:
            raise item.error(error.cause, error.cure) from None
        if not isinstance(value, Array):
            return [value] * count
        if not shape:
            raise item.error(f"{what} must be one number, not a list", "For an array, add 'size'.")
        entries = list(leaves(value))
        if not _has_shape(value, shape) and not _has_shape(value, (count,)):
            raise item.error(
                f"{what} is a list of the wrong length: {len(entries)} values"
                + (" in rows of other lengths" if len(entries) == count else ""),
                f"Give {' × '.join(map(str, shape))} values, or one number for all.",
            )
        return entries

    def in_unit(
        self, item: Item, what: str, values: list[Expanded], kind: TimeKind | None
    ) -> list[Exact]:
        """The numbers that a variable of this kind holds for these values."""
        distinct = list({id(value): value for value in values}.values())
        try:
            nodes = [dates.in_unit(value, kind) for value in distinct]
        except ExpressionError as error:
            raise item.error(error.cause, error.cure) from None
        numbers = dict(zip(map(id, distinct), self._exact(item, what, Array(list(nodes)))))
        return [numbers[id(value)] for value in values]

    def _exact(self, item: Item, what: str, value: Expanded) -> list[Exact]:
        nodes = self.entries(item, value)
        if not all(map(build.is_constant, nodes)):
            raise item.error(
                f"{what} depends on a variable", "Use numbers and parameters, or a constraint."
            )
        return [as_fraction(node.value) for node in nodes]


def refuse_bare_hours(entries: list[Item]) -> None:
    """Refuses a number such as 9 in a list that mostly holds times."""
    texts = {
        each: each.value for each in entries if type(each) is Item and isinstance(each.value, str)
    }
    if any(":" in text for text in texts.values()) and are_mostly_times(texts.values()):
        for entry, text in texts.items():
            number = Terms.of_decimals([text])
            if number and could_be_a_time(number.constants()[0].value):
                raise entry.error(bare_number(text), WRITE_A_TIME)


def _is_moment(item: Item) -> bool:
    return (
        not isinstance(item, NumberList) and isinstance(item.value, str) and is_moment(item.value)
    )


def _text(item: Item, what: str) -> str:
    if not (text := item.text(what)).strip():
        raise item.key_error(f"{what} has no value", "Give it one, or remove it.")
    return text


def _parses(text: str) -> bool:
    """A long text was written by a program, and is taken to."""
    try:
        return len(text) > tokens.LONG or bool(parse(text))
    except (ExpressionError, RecursionError):
        return False


def _is_comprehension(item: Item) -> bool:
    """YAML takes the brackets of [i*i for i in range(4)] for a list of its own."""
    if item.style != "[" or not isinstance(item.value, list) or len(item.value) != 1:
        return False
    (entry,) = item.value
    if isinstance(entry, NumberList) or not isinstance(entry.value, str) or entry.style:
        return False
    return parse(entry.value).kind == "generator" and not _is_in_parentheses(entry.value)


def _is_in_parentheses(text: str) -> bool:
    depths = list(accumulate({"(": 1, ")": -1}.get(letter, 0) for letter in text))
    return all(depths[:-1])


def _refuse_joined_numbers(entry: Item) -> None:
    if isinstance(entry.value, str) and " " in entry.value and not _is_moment(entry):
        lines = [line.strip() for line in entry.lines()]
        is_indented = len(lines) > 1 and all(re.fullmatch(r"- +[-+.\de]+", line) for line in lines)
        if is_indented or lacks_commas(entry.value):
            cure = "Put commas between entries, or indent every '- ' alike. Or write a - b in ( )."
            raise entry.error("this could be one entry or several", cure)


def _aligned(value: Expanded, axes: tuple[Axis, ...]) -> Expanded:
    """A table's entries in the order of a variable's names, where both have names."""
    if not isinstance(value, Keyed) or not axes:
        return value
    if axes[0].keys and value.keys.keys:
        rows = (_at(value, key) for key in axes[0].keys)
        return Array([_aligned(_repeated(row, axes[1:]), axes[1:]) for row in rows])
    if not value.has_positions and value.length:
        raise ExpressionError("a table with keys has no order", "Declare the array with 'over'.")
    return value


def _at(table: Keyed, key: AxisKey) -> Expanded:
    """The entry at a key, or at a row of keys as far as the table goes by them."""
    entry: Expanded = table
    for part in key if isinstance(key, tuple) else [key]:
        entry = entry.entry(part, "the table") if isinstance(entry, Keyed) else entry
    return entry


def _repeated(value: Expanded, axes: tuple[Axis, ...]) -> Expanded:
    """Repeats one number to fill a whole row."""
    if isinstance(value, Array) or not axes:
        return value
    return Array([_repeated(value, axes[1:])] * axes[0].length)


def _has_shape(value: Expanded, shape: tuple[int, ...]) -> bool:
    if not isinstance(value, Array) or not shape:
        return not isinstance(value, Array) and not shape
    return value.length == shape[0] and all(_has_shape(row, shape[1:]) for row in value.items)
