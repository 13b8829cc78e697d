"""Generators. All turns of a loop are laid out as columns first, so that its size is known before
anything is made. What cannot be done on columns, or holds a mistake, is then done turn by turn."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

import numpy as np

from afm_cli.arrays import Ints
from afm_cli.expressions import build, columns
from afm_cli.expressions.errors import ExpressionError, TooLarge
from afm_cli.expressions.filters import Guarded, variable_filter_error
from afm_cli.expressions.graph import TRUE, Node
from afm_cli.expressions.names import Text
from afm_cli.expressions.parser import Loop, Syntax
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    leaves,
    listed,
    single,
    undefined_if_missing,
)

_FEW_TURNS = 12  # are quicker one by one


class LoopContext(Protocol):
    names: dict[str, Expanded]
    turns: int  # of the loop whose names are bound to columns; 0 if none is
    nodes: float

    def value(self, syntax: Syntax) -> Expanded: ...
    def test(self, syntax: Syntax) -> Scalar: ...
    def skippable(self, is_skippable: bool = True) -> AbstractContextManager[None]: ...
    def spend(self, nodes: float) -> None: ...
    def spend_cells(self, cells: float) -> None: ...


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
        """`labels` gets an 'i=2' for each result."""
        expander, results = self._expander, list[Expanded]()
        if expander.turns:
            raise OneByOne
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
                expander.spend(1)
                results.append(self._entry())
                if labels is not None:
                    labels.append(self._label())
        return Array(results)

    def bindings(self) -> list[dict[str, Expanded]]:
        """The values of the loops' names in each turn."""
        expander, turns = self._expander, []
        with self._own_names():
            for _ in self._turn_by_turn(self._loops):
                expander.spend(1)
                turns.append({name: expander.names[name] for name in self._names})
        return turns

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

    def _lay_out(self) -> tuple[dict[str, Terms], int]:
        """A column for each name, and their length."""
        frame: dict[str, Terms] = {}
        count = 1
        for loop in self._loops:
            outer, entries = self._entries(loop.over, count)
            shape = entries.weights.shape[1:]
            if shape != ((len(loop.names),) if len(loop.names) > 1 else ()):
                raise OneByOne
            frame = {name: column[outer] for name, column in frame.items()}
            frame |= {
                name: entries[:, k] if shape else entries for k, name in enumerate(loop.names)
            }
            count = self._bind_columns(frame)
            for condition in loop.filters:
                kept = columns.whole_numbers(self._expander.test(condition))
                frame = {
                    k: column[np.broadcast_to(kept != 0, count)] for k, column in frame.items()
                }
                count = self._bind_columns(frame)
        return frame, count

    def _bind_columns(self, frame: dict[str, Terms]) -> int:
        self._expander.names.update(frame)
        self._expander.turns = count = len(next(iter(frame.values())))
        if not count or (count < _FEW_TURNS and len(self._loops) == 1):
            raise OneByOne
        return count

    def _entries(self, over: Syntax, count: int) -> tuple[Ints, Terms]:
        """For each turn of the loops so far and this one: which turn of those, and its entry."""
        expander = self._expander
        is_range = over.kind == "call" and over.value == "range" and "range" not in expander.names
        if is_range and expander.turns and 1 <= len(over.parts) <= 2:
            ends = [columns.whole_numbers(expander.value(part)) for part in over.parts]
            first, stop = (np.broadcast_to(end, count) for end in [0 * ends[0], *ends][-2:])
            lengths = np.maximum(stop - first, 0)
            expander.spend_cells(lengths.sum(dtype=float) * len(self._names))
            outer = np.arange(count).repeat(lengths)
            numbers = np.arange(len(outer)) + (first + lengths - lengths.cumsum())[outer]
            return outer, Terms(numbers.astype(object))
        array = listed(expander.value(over)).turns()
        expander.spend_cells(count * array.size * len(self._names))
        if array.terms is None:
            raise OneByOne
        outer, own = np.divmod(np.arange(count * array.length), array.length or 1)
        return outer, array.terms[own]

    def _rows(self, frame: dict[str, Terms]) -> Iterator[None]:
        for row in zip(*map(build.nodes, frame.values())):
            self._expander.names.update(zip(frame, row))
            yield

    def _turn_by_turn(self, loops: tuple[Loop, ...]) -> Iterator[None]:
        """Binds the loops' names to each combination in turn."""
        loop, expander, outer_guard = loops[0], self._expander, self._guard
        for item in listed(expander.value(loop.over)).turns().items:
            row = [item] if len(loop.names) == 1 else listed(item).items
            if len(row) != len(loop.names):
                cause = f"{len(loop.names)} names cannot take a row of {len(row)}"
                raise ExpressionError(cause, "Give one name for each entry.")
            expander.names.update(zip(loop.names, row))
            self._guard = outer_guard
            if not all(map(self._passes, loop.filters)):
                expander.spend(1)
            elif loops[1:]:
                expander.spend(1)
                yield from self._turn_by_turn(loops[1:])
            else:
                yield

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
