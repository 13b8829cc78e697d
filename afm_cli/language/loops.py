"""Generators. All turns of a loop are laid out as columns first, so that its size is known before
anything is made. What cannot be done on columns, or holds a mistake, is then done turn by turn."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import repeat
from typing import Protocol

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.language import columns
from afm_cli.language.context import Context, whole_range
from afm_cli.language.errors import ExpressionError, TooLarge
from afm_cli.language.filters import ZERO, Guarded, variable_filter_error
from afm_cli.language.item_columns import Column, ItemColumn, column_of, entries_of
from afm_cli.language.names import Text
from afm_cli.language.parser import Loop, Syntax, Target
from afm_cli.language.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    leaves,
    listed,
    single,
    undefined_if_missing,
)
from afm_cli.support import limits
from afm_cli.support.arrays import Ints
from afm_cli.support.interruption import checkpoint

_FEW_TURNS = 12  # are quicker one by one


class LoopContext(Context, Protocol):
    names: dict[str, Expanded]
    nodes: float

    def value(self, syntax: Syntax) -> Expanded: ...
    def test(self, syntax: Syntax) -> Scalar: ...
    def skippable(self, is_skippable: bool = True) -> AbstractContextManager[None]: ...


class Generator:
    def __init__(self, expander: LoopContext, syntax: Syntax, takes_filters: bool = False) -> None:
        """If it `takes_filters` on variables, an entry that may be left out is Guarded."""
        self._expander = expander
        self._takes_filters = takes_filters
        self._guard = TRUE  # of the current turn
        self._body: Syntax = syntax.parts[0]
        self._loops: tuple[Loop, ...] = syntax.value
        self._names = list(dict.fromkeys(name for loop in self._loops for name in loop.names))

    def expand(self, labels: list[str] | None) -> Array:
        """The generator's results. `labels` gets an 'i=2' for each result."""
        expander, results = self._expander, list[Expanded]()
        if expander.turns:
            return self._unrolled()
        with self._own_names():
            turns = self._turn_by_turn(self._loops)
            with self._attempt():
                frame, count = self._lay_out()
                turns = self._rows(frame)
                if count >= _FEW_TURNS and isinstance(body := expander.value(self._body), Terms):
                    if labels is not None:
                        labels += [self._label() for _ in turns]
                    return Array(body)
            for _ in turns:
                checkpoint()
                expander.spend(1)
                results.append(self._entry())
                if labels is not None:
                    labels.append(self._label())
        return Array(results)

    def columns(self, parts: Sequence[Syntax]) -> list[Column] | None:
        """The value of each part in all the turns, if that can be had in bulk."""
        found = None
        with self._attempt():
            _, count = self._lay_out()
            values = list(map(self._expander.value, parts))
            found = [each for each in values if isinstance(each, Column)]
            if count < _FEW_TURNS or len(found) < len(values):
                found = None
                raise OneByOne
        return found

    def bindings(self) -> list[dict[str, Expanded]]:
        """The values of the loops' names in each turn."""
        expander, turns = self._expander, []
        with self._own_names():
            for _ in self._turn_by_turn(self._loops):
                expander.spend(1)
                turns.append({name: expander.names[name] for name in self._names})
        return turns

    def _unrolled(self) -> Array:
        """A short loop inside one that is on columns, such as a window of days. Each of its own
        turns gives a column."""
        expander, (loop, *others), results = self._expander, self._loops, list[Expanded]()
        is_plain = not others and not loop.filters and _is_plain_range(loop.over, expander)
        if not is_plain or not isinstance(loop.target, str):
            raise OneByOne
        first, lengths = self._range(loop.over, expander.turns)
        if not 0 < lengths.min() == lengths.max() < _FEW_TURNS:
            raise OneByOne
        with self._own_names():
            for turn in range(lengths[0]):
                expander.names[loop.target] = Terms((first + turn).astype(object))
                results.append(expander.value(self._body))
        return Array(results)

    def _range(self, call: Syntax, count: int) -> tuple[Ints, Ints]:
        """A `range`'s first number and its length, in each of so many turns."""
        ends = [columns.whole_numbers(self._expander.value(part)) for part in call.parts]
        first, stop = (np.broadcast_to(end, count) for end in [0 * ends[0], *ends][-2:])
        return first, np.maximum(stop - first, 0)

    def _entry(self) -> Expanded:
        if self._guard is TRUE:
            return self._expander.value(self._body)
        with self._expander.skippable():
            value = self._expander.value(self._body)
        guarded = [Guarded(self._guard, undefined_if_missing(each)) for each in leaves(value)]
        return Array(list(guarded)) if isinstance(value, Array) else guarded[0]

    @contextmanager
    def _own_names(self) -> Iterator[None]:
        names = self._expander.names
        outer = {name: names[name] for name in self._names if name in names}
        try:
            yield
        finally:
            for name in self._names:
                names.pop(name, None)
            names.update(outer)

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        spent = self._expander.nodes
        try:
            with self._own_names():
                yield
        except TooLarge:
            raise
        except (OneByOne, ExpressionError):
            self._expander.nodes = spent
        finally:
            self._expander.turns = 0

    def _lay_out(self) -> tuple[dict[str, Column], int]:
        """A column for each name, and their length."""
        checkpoint()
        frame: dict[str, Column] = {}
        count = 1
        for loop in self._loops:
            outer, entries = self._entries(loop.over, count)
            frame = {name: column[outer] for name, column in frame.items()}
            frame |= _unpacked_columns(loop.target, entries)
            count = self._bind_columns(frame)
            for condition in loop.filters:
                kept = columns.whole_numbers(self._expander.test(condition))
                turns = np.flatnonzero(np.broadcast_to(kept, count))
                frame = {name: column[turns] for name, column in frame.items()}
                if (
                    len(turns) < _FEW_TURNS
                    and loop is self._loops[-1]
                    and condition is loop.filters[-1]
                ):
                    return frame, len(turns)
                count = self._bind_columns(frame)
        return frame, count

    def _bind_columns(self, frame: dict[str, Column]) -> int:
        self._expander.names.update(frame)
        self._expander.turns = count = len(next(iter(frame.values())))
        if not count or (count < _FEW_TURNS and len(self._loops) == 1):
            raise OneByOne
        return count

    def _entries(self, over: Syntax, count: int) -> tuple[Ints, Column]:
        """For each turn of the loops so far and this one: which turn of those, and its entry."""
        expander = self._expander
        if expander.turns and _is_plain_range(over, expander):
            first, lengths = self._range(over, count)
            expander.spend_cells(lengths.sum(dtype=float) * len(self._names))
            outer = np.arange(count).repeat(lengths)
            numbers = np.arange(len(outer)) + (first + lengths - lengths.cumsum())[outer]
            return outer, Terms(numbers.astype(object))
        array = listed(expander.value(over)).turns()
        expander.spend_cells(count * array.size * len(self._names))
        outer, own = np.divmod(np.arange(count * array.length), array.length or 1)
        if array.terms is not None:
            return outer, array.terms[own]
        if expander.turns and any(isinstance(item, Column) for item in leaves(array)):
            raise OneByOne
        return outer, ItemColumn(array, own)

    def _rows(self, frame: dict[str, Column]) -> Iterator[None]:
        for row in zip(*map(entries_of, frame.values())):
            self._expander.names.update(zip(frame, row))
            yield

    def _turn_by_turn(self, loops: tuple[Loop, ...]) -> Iterator[None]:
        """Binds the loops' names to each combination in turn."""
        loop, expander, outer_guard = loops[0], self._expander, self._guard
        for item, is_there in self._items(loop.over):
            _bind(loop.target, item, expander.names)
            self._guard = (
                is_there if outer_guard is TRUE else build.connect("and", outer_guard, is_there)
            )
            if not all(map(self._passes, loop.filters)):
                expander.spend(1)
            elif loops[1:]:
                expander.spend(1)
                yield from self._turn_by_turn(loops[1:])
            else:
                yield

    def _items(self, over: Syntax) -> Iterator[tuple[Expanded, Node]]:
        """What a loop takes in turn, each with the condition under which it does."""
        expander = self._expander
        if self._takes_filters and _is_plain_range(over, expander):
            first, stop = [ZERO, *(single(expander.value(part)) for part in over.parts)][-2:]
            if not (build.is_constant(first) and build.is_constant(stop)):
                return _range_with_variable_ends(expander, first, stop)
        return zip(listed(expander.value(over)).turns().items, repeat(TRUE))

    def _passes(self, condition: Syntax) -> bool:
        """A filter on variables passes, and becomes a part of the guard."""
        with self._expander.skippable(self._guard is not TRUE):
            node = single(self._expander.test(condition))
        if build.is_constant(node):
            return bool(node.value)
        if not self._takes_filters:
            raise variable_filter_error(condition.token)
        self._guard = build.connect("and", self._guard, node)
        return True

    def _label(self) -> str:
        bound = ((name, self._expander.names[name]) for name in self._names)
        return ", ".join(
            f"{name}={value.text}" if isinstance(value, Text) else f"{name}={float(value.value):g}"
            for name, value in bound
            if isinstance(value, Text) or (isinstance(value, Node) and build.is_constant(value))
        )


def _range_with_variable_ends(
    expander: LoopContext, first: Node, stop: Node
) -> Iterator[tuple[Expanded, Node]]:
    """Each number that the range may hold, and the condition that it does."""
    (lowest, latest_first), (earliest_stop, highest) = (
        whole_range(expander, end, "the end of a range") for end in (first, stop)
    )
    expander.spend(min(max(highest - lowest, 0), limits.NODES + 1))
    for number in range(lowest, highest):
        tests = [build.compare("<=", 0, first, constant(number))] * (number < latest_first)
        tests += [build.compare(">", 0, stop, constant(number))] * (number >= earliest_stop)
        yield constant(number), build.connect("and", *tests)


def _is_plain_range(syntax: Syntax, expander: LoopContext) -> bool:
    """Whether it is a call of `range` with no step."""
    is_range = syntax.kind == "call" and syntax.value == "range" and "range" not in expander.names
    return is_range and 1 <= len(syntax.parts) <= 2


def _bind(target: Target, item: Expanded, names: dict[str, Expanded]) -> None:
    if isinstance(target, str):
        names[target] = item
        return
    for part, entry in zip(target, _row_for(target, item)):
        _bind(part, entry, names)


def _row_for(target: tuple[Target, ...], item: Expanded) -> list[Expanded]:
    if len(row := listed(item).items) != len(target):
        cause = f"{len(target)} names cannot take a row of {len(row)}"
        raise ExpressionError(cause, "Give one name for each entry.")
    return row


def _unpacked_columns(target: Target, entries: Column) -> dict[str, Column]:
    """A column for each name of the target."""
    if isinstance(target, str):
        if isinstance(entries, Terms) and entries.weights.ndim > 1:
            raise OneByOne
        return {target: entries}
    parts: list[Column]
    if isinstance(entries, ItemColumn):
        rows = [_row_for(target, item) for item in entries.source.items]
        parts = [column_of(list(cells))[entries.places] for cells in zip(*rows)]
    elif entries.weights.shape[1:2] == (len(target),):
        parts = [entries[:, place] for place in range(len(target))]
    else:
        raise OneByOne
    if not parts:
        raise OneByOne
    return {
        n: c for part, own in zip(target, parts) for n, c in _unpacked_columns(part, own).items()
    }
