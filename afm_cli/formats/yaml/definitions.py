"""Reads the keys of `definitions` or `parameters`: names, functions, and entries of arrays."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import NamedTuple

from afm_cli.formats.yaml.items import Item, NumberList
from afm_cli.formats.yaml.scope import Scope
from afm_cli.graph.terms import Terms
from afm_cli.language import tokens
from afm_cli.language.builtins.catalogue import FUNCTIONS
from afm_cli.language.errors import ExpressionError
from afm_cli.language.formulas import Formula
from afm_cli.language.loops import Generator
from afm_cli.language.names import Choice
from afm_cli.language.parser import Syntax, parse, parts_of
from afm_cli.language.recurrences import GrowingArray
from afm_cli.language.values import Expanded
from afm_cli.support.interruption import checkpoint

_MOST_COUPLED = 30  # keys


class NamedItem(NamedTuple):
    key: str
    item: Item
    read: Callable[[Item], Expanded]  # for a value that needs no more than the names so far


class _Rule(NamedTuple):
    """A key with indices that a `for` gives values."""

    entry: NamedItem
    head: Syntax
    loop: Syntax


def name_in(key: str) -> str:
    """'level' for level[t + 1]."""
    return re.split(r"[\[(]", key)[0].strip()


class Definitions:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._expander = scope, scope.expander
        self._arrays: dict[str, GrowingArray] = {}

    def add_all(self, entries: Sequence[NamedItem]) -> None:
        position = 0
        while position < len(entries):
            if len(group := self._coupled(entries, position)) > 1:
                self._in_step(group)
            else:
                self._add(entries[position])
            position += max(len(group), 1)

    def _add(self, entry: NamedItem) -> None:
        key, item, read = entry
        name = name_in(key)
        if name == key:
            self._scope.check_name(name, item)
            self._scope.declare(name, item, self._plain(name, item, read))
        elif (head := self._head(key, item)).kind == "call":
            self._scope.declare(name, item, self._function(head, item))
        elif loop := self._loop_over(head, item):
            if not self._in_bulk(_Rule(entry, head, loop)):
                self._in_step([_Rule(entry, head, loop)])
        else:
            self._refuse_unbound(head, item)
            with self._defining([entry]):
                self._put(entry, head, read(item))

    def _coupled(self, entries: Sequence[NamedItem], first: int) -> list[_Rule]:
        """The looping keys from here on that need one another's entries."""
        rules: list[_Rule] = []
        used, needed = set[str](), 1
        for entry in islice(entries, first, first + _MOST_COUPLED):
            head = self._head(entry.key, entry.item) if "[" in entry.key else None
            if not head or head.kind != "index" or not (loop := self._loop_over(head, entry.item)):
                break
            rules.append(_Rule(entry, head, loop))
            if name_in(entry.key) in used:
                needed = len(rules)
            if len(rules) <= needed:
                used = set().union(*map(_other_arrays_in, rules))
        return rules[:needed]

    def _in_bulk(self, rule: _Rule) -> bool:
        """Makes all the entries of a new array at once. Says whether it could."""
        (key, item, _), head, loop = rule
        name = name_in(key)
        if name in self._expander.names or any(part.value == name for part in _named_parts(loop)):
            return False
        self._scope.check_name(name, item)
        array, spent = GrowingArray(name, self._expander.spend_cells), self._expander.nodes
        with self._scope.placing_errors(item):
            found = Generator(self._expander, loop).columns([*head.parts[1:], loop.parts[0]])
        if not found or not isinstance(found[-1], Terms) or not array.fill(found[:-1], found[-1]):
            self._expander.nodes = spent
            return False
        self._arrays[name], self._expander.names[name] = array, array.array()
        return True

    def _in_step(self, rules: list[_Rule]) -> None:
        """Interleaves the loops of several keys: each takes its first turn, then its second."""
        with self._defining([rule.entry for rule in rules]):
            turns = []
            for entry, _, loop in rules:
                with self._scope.placing_errors(entry.item):
                    turns.append(Generator(self._expander, loop).bindings())
            for step in zip_longest(*turns):
                for (entry, head, loop), names in zip(rules, step):
                    checkpoint()
                    if names is not None:
                        with self._scope.placing_errors(entry.item), self._expander.binding(names):
                            self._put(entry, head, self._expander.value(loop.parts[0]))

    def _put(self, entry: NamedItem, head: Syntax, value: Expanded) -> None:
        array = self._arrays[name_in(entry.key)]
        if isinstance(value, Choice):  # like its fellows, it need not take all the names
            value = Choice(value.name, value.node, value.among)
        try:
            array.add(array.place_of(list(map(self._expander.value, head.parts[1:]))), value)
        except ExpressionError as error:
            raise entry.item.key_error(error.cause, error.cure) from None

    @contextmanager
    def _defining(self, entries: list[NamedItem]) -> Iterator[None]:
        """Meanwhile their arrays can only be indexed."""
        expander, items = self._expander, {name_in(entry.key): entry.item for entry in entries}
        for name, item in items.items():
            if name not in self._arrays:
                self._scope.check_name(name, item)
                self._arrays[name] = GrowingArray(name, expander.spend_cells)
            expander.names.pop(name, None)
        with expander.growing({name: self._arrays[name] for name in items}):
            yield
        for name, item in items.items():
            try:
                expander.names[name] = self._arrays[name].array()
            except ExpressionError as error:
                raise item.key_error(error.cause, error.cure) from None

    def _head(self, key: str, item: Item) -> Syntax:
        try:
            head = parse(key)
        except ExpressionError:
            head = Syntax("name", 0)
        is_entry = head.kind == "index" and head.parts[0].kind == "name"
        if head.kind != "call" and (not is_entry or any(p.kind == "slice" for p in head.parts)):
            raise item.key_error(
                f"'{key}' cannot be a name",
                "Write level[t + 1] for entries or gap(a, b) for a function, in quotes inside { }. "
                "A `for` goes after the colon.",
            )
        return head

    def _plain(self, name: str, item: Item, read: Callable[[Item], Expanded]) -> Expanded:
        """A list with a `for` may use its own earlier entries."""
        if not _is_text(item) or not re.search(rf"\b{re.escape(name)}\s*\[", item.text(name)):
            return read(item)
        if (syntax := self._scope.parsed(item)).kind != "generator":
            return read(item)
        array = GrowingArray(name, self._expander.spend_cells)
        with self._expander.growing({name: array}), self._scope.placing_errors(item):
            for names in Generator(self._expander, syntax).bindings():
                with self._expander.binding(names):
                    array.add((len(array),), self._expander.value(syntax.parts[0]))
            return array.array()

    def _function(self, head: Syntax, item: Item) -> Formula:
        name, parameters = head.value, [part.value for part in head.parts if part.kind == "name"]
        if len(set(parameters)) < len(head.parts):
            raise item.key_error(
                f"the arguments of {name} must be different names",
                f"Write {name}(a, b). For entries of an array, write {name}[0] and {name}[t + 1].",
            )
        body = self._scope.parsed(item, f"the function {name}")
        calls = [part for part in parts_of(body) if part.kind == "call" and part.value == name]
        if calls and name.lower() not in FUNCTIONS:
            with self._scope.placing_errors(item):
                cure = (
                    f"For a recurrence, write {name}[0]: 1 and {name}[t + 1]: ... for t in range(n)"
                )
                raise ExpressionError(f"{name} cannot call itself", cure, calls[0].token)
        formula = Formula(name, parameters, body, dict(self._expander.names))
        self._scope.function_items[formula] = item
        return formula

    def _loop_over(self, head: Syntax, item: Item) -> Syntax | None:
        """The item's generator, if the key uses its names. Otherwise it makes one entry."""
        if not _is_text(item) or "for" not in tokens.tokenize(item.text("")):
            return None
        syntax, names = self._scope.parsed(item), _names_in_indices(head)
        is_used = syntax.kind == "generator" and any(
            names & set(each.names) for each in syntax.value
        )
        return syntax if is_used else None

    def _refuse_unbound(self, head: Syntax, item: Item) -> None:
        for name in sorted(_names_in_indices(head) - self._expander.names.keys()):
            raise item.key_error(
                f"the index {name} has no values",
                f"End the line with 'for {name} in range(n)'. For a name, write '{name}'.",
            )


def _is_text(item: Item) -> bool:
    return not isinstance(item, NumberList) and isinstance(item.value, str)


def _named_parts(syntax: Syntax) -> Iterator[Syntax]:
    return (part for part in parts_of(syntax) if part.kind == "name")


def _names_in_indices(head: Syntax) -> set[str]:
    return {part.value for index in head.parts[1:] for part in _named_parts(index)}


def _other_arrays_in(rule: _Rule) -> set[str]:
    indexed = (part.parts[0] for part in parts_of(rule.loop) if part.kind == "index")
    return {each.value for each in indexed if each.kind == "name"} - {name_in(rule.entry.key)}
