"""Syntax to graph: binds names, unrolls generators and folds what is constant."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language import columns, estimates, names, tokens
from afm_cli.language.arithmetic import Arithmetic
from afm_cli.language.broadcasting import broadcast
from afm_cli.language.builtins.catalogue import built_in, function_named
from afm_cli.language.builtins.kinds import Function
from afm_cli.language.calls import Argument, CallNode, call_of
from afm_cli.language.errors import ExpressionError, TooLarge, huge_number_error
from afm_cli.language.formulas import Formula
from afm_cli.language.indexing import FromEnd, Indexer
from afm_cli.language.item_columns import Column, ItemColumn
from afm_cli.language.keywords import split_arguments, takes_keyword
from afm_cli.language.logic import Logic
from afm_cli.language.loops import Generator
from afm_cli.language.parser import TOO_DEEP, Syntax, is_tuple, parse
from afm_cli.language.recurrences import GrowingArray
from afm_cli.language.slips import refuse_caret
from afm_cli.language.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    Tuple,
    each,
    listed,
    scalar,
    undefined_if_missing,
    whole_number,
)
from afm_cli.operators.calls import FOLDS
from afm_cli.operators.numbers import Number
from afm_cli.support import limits


class Expander:
    """Holds the names of one problem and expands its expressions one after another."""

    def __init__(self) -> None:
        self.tolerance: Number | None = 0  # the reader sets it once the parameters are known
        self.names: dict[str, Expanded] = {}
        self._growing: dict[str, GrowingArray] = {}  # the arrays that are being defined
        self.values_of: Callable[[int, int], Sequence[Number] | None] = lambda *_: None
        self.range_of: Callable[[Node], tuple[Any, Any] | None] = lambda _: None
        self.words: set[str] = set()  # the choices so far, for a hint
        self.used: set[str] = set()
        self.supplied: Mapping[str, Callable[..., Any]] = {}  # the caller's Python functions
        self.truths: set[Node] = set()  # the variables whose values are written as true and false
        self.called: set[str] = set()  # of those
        self.doubts: set[str] = set()  # about the latest expressions, for the reader to place
        self.nodes = 0.0
        self.turns = 0
        self._index = Indexer(self.spend_cells, self.each)
        self._logic, arithmetic = Logic(self), Arithmetic(self)
        self._open_branches = 0  # inside a branch that variables may skip, 1/0 is no mistake
        self._rules: dict[str, Callable[[Syntax], Expanded]] = {
            "name": lambda syntax: built_in(syntax.value, self.names, self.words, self.supplied),
            "text": lambda syntax: names.Text(syntax.value),
            "call": self._call,
            "index": self._indexed,
            "list": self._list,
            "generator": lambda syntax: Generator(self, syntax).expand(None),
            "-": arithmetic.negative,
            "not": lambda syntax: self.each(build.opposite, self.test(syntax.parts[0])),
            "power": arithmetic.power,
            "sum": arithmetic.sum,
            "product": arithmetic.product,
            "matrix product": arithmetic.matrix_product,
            "bits": arithmetic.bits,
            "compare": self._logic.compare,
            "and": self._logic.connect,
            "or": self._logic.connect,
            "conditional": self._logic.conditional,
        }

    def expand(self, text: str, labels: list[str] | None = None) -> Expanded:
        """The value of an expression's text.

        If the text is a generator, `labels` gets an 'i=2' for each of its results.
        """
        spent = self.nodes
        try:
            if len(text) > tokens.LONG:
                with suppress(OneByOne):
                    return self._in_runs(text)
                self.nodes = spent
            syntax = parse(text)
            if "^" in text and self._calls_on_bits(text):
                refuse_caret(text)
            if syntax.kind == "generator":
                return Generator(self, syntax).expand(labels)
            return self.value(syntax)
        except RecursionError:
            raise ExpressionError(TOO_DEEP, "Name its parts under 'definitions'.") from None

    def _calls_on_bits(self, text: str) -> bool:
        return any(map(self.is_built_in, re.findall(r"\b(xor|popcount)\s*\(", text)))

    def _in_runs(self, text: str) -> Expanded:
        """A mistake in a long text is looked for again token by token, which finds its place."""
        try:
            if (syntax := parse(text, in_runs=True)).kind != "generator":
                return self.value(syntax)
        except TooLarge:
            raise TooLarge from None
        except ExpressionError:
            pass
        raise OneByOne

    def spend(self, nodes: float) -> None:
        self.nodes += nodes
        if self.nodes > limits.NODES:
            raise TooLarge

    def spend_cells(self, cells: float) -> None:
        self.spend(cells / limits.CELLS_PER_NODE)

    def each(
        self,
        make: Callable[..., Node],
        *args: Scalar,
        at_once: Callable[..., Terms | None] | None = None,
    ) -> Scalar:
        """An operator on nodes or columns; `at_once` is its shortcut for columns."""
        if not self.turns or not any(isinstance(arg, Terms) for arg in args):
            return make(*args)
        self.spend_cells(self.turns)
        if at_once and (column := at_once(*args)):
            return column
        self.spend(self.turns * (len(args) + 0.5))
        return each(make, *args)

    def entrywise(self, make: Callable[..., Expanded], *values: Expanded) -> Expanded:
        """An operation on numbers, or on each entry if some of the values are arrays."""
        if not any(isinstance(value, Array) for value in values):
            return make(*values)
        if self.turns:
            raise OneByOne

        def checked(*entries: Expanded) -> Expanded:
            if type(result := make(*entries)) is Node and not build.is_sound(result):
                self._refuse(result)
            return result

        return broadcast(checked, values, self.spend)

    def value(self, syntax: Syntax, may_be_huge: bool = False) -> Expanded:
        """A constant `may_be_huge` as a factor, since A^k / factorial(k) is not."""
        self.nodes += 1
        if syntax.kind == "name" and syntax.value in self.names:  # half of all calls
            self.used.add(syntax.value)
            return self.names[syntax.value]
        if syntax.kind == "number":
            return syntax.value
        try:
            value = self._rules[syntax.kind](syntax)
            if type(value) is Node and not build.is_sound(value):
                is_a_fraction = build.is_constant(value) and value.denominator
                if not (may_be_huge and is_a_fraction):
                    self._refuse(value)
        except ExpressionError as error:
            if error.token is None:
                error.token = syntax.token
            raise
        return value

    def _refuse(self, node: Node) -> None:
        if node.value != node.value:
            raise ExpressionError("afm cannot work this out to enough digits", "Simplify it.")
        if node is not build.UNDEFINED:
            raise huge_number_error()
        if not self._open_branches:
            raise ExpressionError(
                "this is undefined at every point",
                "Look for a division by zero, or a root or logarithm out of range.",
            )

    def test(self, syntax: Syntax) -> Scalar:
        """Expands a part of which only the truth matters, such as a filter."""
        if syntax.kind in ("and", "or"):
            return self._logic.connect(syntax, is_test=True)
        return self._logic.connected("and", self.number(syntax))

    def value_among(self, names: dict[str, Expanded], syntax: Syntax) -> Expanded:
        """Expands a part with only these names in sight."""
        outer, self.names, self._growing = (self.names, self._growing), names, {}
        try:
            return self.value(syntax)
        finally:
            self.names, self._growing = outer

    @contextmanager
    def binding(self, names: dict[str, Expanded]) -> Iterator[None]:
        outer = {name: self.names[name] for name in names if name in self.names}
        self.names.update(names)
        try:
            yield
        finally:
            for name in names:
                del self.names[name]
            self.names.update(outer)

    @contextmanager
    def growing(self, arrays: dict[str, GrowingArray]) -> Iterator[None]:
        """Lets the entries so far of these arrays be used, while a recurrence makes the rest."""
        self._growing = arrays
        try:
            yield
        finally:
            self._growing = {}

    @contextmanager
    def skippable(self, is_skippable: bool = True) -> Iterator[None]:
        """Marks a part that variables may skip, in which 1/0 is no mistake."""
        self._open_branches += is_skippable
        try:
            yield
        finally:
            self._open_branches -= is_skippable

    def relation(self, left: Expanded, relation: str, right: Expanded) -> Scalar:
        return self._logic.relation(left, relation, right)

    def number(self, syntax: Syntax) -> Scalar:
        """Expands a part that has to be one number."""
        return self.as_number(self.value(syntax), syntax)

    def as_number(self, value: Expanded, syntax: Syntax) -> Scalar:
        if type(value) is Node:
            return value
        try:
            return scalar(undefined_if_missing(value) if self._open_branches else value)
        except ExpressionError as error:
            error.token = syntax.token
            raise

    def _list(self, syntax: Syntax) -> Array:
        """Texts that are written in one list are its names."""
        family = tuple(part.value for part in syntax.parts if part.kind == "text")
        items: list[Expanded] = []
        for part in syntax.parts:
            if part.kind == "starred":
                items += (inner := listed(self.value(part.parts[0])).turns().items)
                self.spend_cells(len(inner))
            elif part.kind == "text":
                items.append(names.Text(part.value, family=family))
            else:
                items.append(self.value(part))
        return (Tuple if is_tuple(syntax) else Array)(items)

    def _call(self, syntax: Syntax) -> Expanded:
        if isinstance(own := self.names.get(syntax.value), Formula):
            self.used.add(syntax.value)
            return own.called(self, list(map(self.value, syntax.parts)))
        if syntax.value in self.supplied:
            return self._python_call(syntax)
        function = function_named(syntax.value, self.names, self.supplied)
        placed, named = split_arguments(syntax, partial(function.takes_keyword, self.names))
        function.check_arguments(syntax.value, len(placed), named)
        if self.turns and syntax.value in estimates.ROUNDINGS and len(placed) == 1:
            with suppress(OneByOne):
                return self._rounded_in_bulk(syntax, function)
        args = [self._built_in_argument(function, part) for part in placed]
        keywords = {name: self._built_in_argument(function, part) for name, part in named.items()}
        is_fold = len(syntax.parts) == 1 and syntax.value.lower() in FOLDS
        if is_fold and isinstance(args[0], CallNode):
            return args[0].folded(syntax.value.lower())
        return function.make(self, *args, **keywords)

    def _built_in_argument(self, function: Function, part: Syntax) -> Expanded:
        if part.kind == "generator" and function.takes_filters:
            return Generator(self, part, takes_filters=True).expand(None)
        if part.kind == "name" and part.value in function.words and part.value not in self.names:
            return names.Text(part.value)
        return self.value(part)

    def is_built_in(self, function: str) -> bool:
        return function not in self.names and function not in self.supplied

    def _rounded_in_bulk(self, call: Syntax, function: Function) -> Scalar:
        """A column of constants, rounded by way of doubles. The close calls are done exactly."""
        self.spend_cells(self.turns)
        estimated, is_sure = estimates.rounded(self, call, self.turns)
        wholes, doubts = estimated.astype(int).astype(object), np.flatnonzero(~is_sure)
        if len(doubts):
            few = {
                name: each[doubts] for name, each in self.names.items() if isinstance(each, Column)
            }
            turns, self.turns = self.turns, len(doubts)
            try:
                with self.binding(dict(few)):
                    exact = scalar(function.make(self, self.value(call.parts[0])))
            finally:
                self.turns = turns
            wholes[doubts] = columns.whole_numbers(exact)
        return Terms(wholes)

    def _python_call(self, syntax: Syntax) -> Node:
        if self.turns:
            raise OneByOne
        self.called.add(syntax.value)
        function = self.supplied[syntax.value]
        placed, named = split_arguments(
            syntax, lambda name: name not in self.names or takes_keyword(function, name)
        )
        arguments = list(map(self._argument, placed))
        keywords = {name: self._keyword_argument(part) for name, part in named.items()}
        passed = [*arguments, *keywords.values()]
        self.spend_cells(sum(each.size if isinstance(each, Array) else 1 for each in passed))
        return call_of(syntax.value, arguments, keywords)

    def _argument(self, syntax: Syntax) -> Argument:
        is_none = syntax.kind == "name" and syntax.value == "None" and "None" not in self.names
        return None if is_none else self.value(syntax)

    def _keyword_argument(self, syntax: Syntax) -> Argument:
        """Expands an argument that a Python function gets by name.

        It gets a truth value as True or False, and by position as 1 or 0.
        """
        is_word = syntax.kind == "name" and syntax.value not in self.names
        if is_word and syntax.value.lower() in ("true", "false"):
            return syntax.value.lower() == "true"
        value = self._argument(syntax)
        if isinstance(value, Node) and value in self.truths:
            return names.Choice("", value, names.Settings(["False", "True"], [False, True]))
        return value

    def _indexed(self, syntax: Syntax) -> Expanded:
        array, *parts = syntax.parts
        indices = [self._slice(p) if p.kind == "slice" else self._key(p) for p in parts]
        name = array.value if array.kind == "name" else "the list"
        self.spend_cells(self.turns)
        if name not in self._growing or name in self.names:
            return self._index(name, self.value(array), indices)
        if self.turns:
            raise OneByOne
        entry = self._growing[name].find(indices)
        return self._index(name, self._growing[name].array(), indices) if entry is None else entry

    def _key(self, syntax: Syntax) -> Expanded:
        value = self.value(syntax)
        if _is_typed_negative(syntax) and isinstance(value, Node):
            return FromEnd(value.op, value.args, value.value, value.denominator)
        is_key = isinstance(value, Node | names.Text | names.Choice | ItemColumn)
        return value if is_key else scalar(value)

    def _slice(self, syntax: Syntax) -> slice:
        start, stop, stride = syntax.value
        step = stride and whole_number(self.value(stride), "a slice's step")
        if step == 0:
            raise ExpressionError("the step of the slice is 0", "Use a step such as 2 or -1.")
        return slice(start and self._slice_end(start), stop and self._slice_end(stop), step)

    def _slice_end(self, syntax: Syntax) -> int:
        end = whole_number(self.value(syntax), "a slice")
        if end < 0 and not _is_typed_negative(syntax):
            cause = f"the slice's end works out as {end}, which is outside the list"
            raise ExpressionError(cause, "Write max(0, ...) to stop at the list's start.")
        return end


def _is_typed_negative(syntax: Syntax) -> bool:
    return syntax.kind == "-" and syntax.parts[0].kind == "number"
