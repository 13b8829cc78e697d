"""Goes through syntax as `expand.py` does, but takes all the turns of a loop in one step."""

import math
from collections.abc import Callable

import numpy as np

from afm_cli import limits
from afm_cli.arrays import Floats
from afm_cli.expressions.errors import TooLarge
from afm_cli.expressions.forecast import arithmetic, lists
from afm_cli.expressions.forecast.arithmetic import UNKNOWN, VARIES, apply, numbers
from afm_cli.expressions.forecast.ragged import Lists, Turns, Value, packed, side_by_side, unrolled
from afm_cli.expressions.parser import Syntax


class DryRun:
    def __init__(self, counts_all: bool) -> None:
        self.counts_all = counts_all
        self.tolerance = math.inf  # until it is known
        self.nodes = 0.0
        self.repeats = 1  # how often the file holds the text in hand
        self._rules: dict[str, Callable[[Syntax, Turns], Value]] = {
            "number": self._number,
            "name": lambda syntax, turns: turns.value(syntax.value),
            "call": self._call,
            "index": self._indexed,
            "list": lambda syntax, turns: side_by_side(self._parts(syntax, turns), turns.count),
            "generator": self._generator,
            "-": lambda syntax, turns: apply(np.negative, *self._scalars(syntax, turns)),
            "not": lambda syntax, turns: abs(1 - self._truth(syntax.parts[0], turns)),
            "power": lambda syntax, turns: apply(np.power, *self._scalars(syntax, turns)),
            "sum": self._chain,
            "product": self._chain,
            "compare": self._compare,
            "and": self._connect,
            "or": self._connect,
            "conditional": self._conditional,
        }

    def spend(self, nodes: float) -> None:
        self.nodes += self.repeats * float(nodes)
        if self.nodes > limits.NODES:
            raise TooLarge

    def run(self, syntax: Syntax, turns: Turns, is_node: bool = True) -> Value:
        if is_node and (turns.in_loop or self.counts_all):
            self.spend(turns.count)
        return self._rules[syntax.kind](syntax, turns)

    def _parts(self, syntax: Syntax, turns: Turns) -> list[Value]:
        return [self.run(part, turns) for part in syntax.parts]

    def _scalar(self, syntax: Syntax, turns: Turns) -> Floats:
        return numbers(self.run(syntax, turns), turns.count)

    def _scalars(self, syntax: Syntax, turns: Turns) -> list[Floats]:
        return [self._scalar(part, turns) for part in syntax.parts]

    def _truth(self, syntax: Syntax, turns: Turns) -> Floats:
        return arithmetic.truth(self._scalar(syntax, turns))

    def _number(self, syntax: Syntax, turns: Turns) -> Value:
        """Texts that differ only in their numbers are run together, a number named by its token."""
        value = turns.value(str(syntax.token))
        if value is None:
            return arithmetic.known(np.full(turns.count, float(syntax.value.value)))
        return value

    def _call(self, syntax: Syntax, turns: Turns) -> Value:
        name, args = syntax.value.lower().replace("arc", "a"), self._parts(syntax, turns)
        if name in lists.FUNCTIONS and args:
            return lists.FUNCTIONS[name](args, turns.count, self.spend)
        rules = {1: arithmetic.UNARY.get(name), 2: arithmetic.BINARY.get(name)}
        rule = rules.get(len(args)) or (lambda a, *_: a * UNKNOWN)
        return apply(rule, *(numbers(arg, turns.count) for arg in args)) if args else None

    def _indexed(self, syntax: Syntax, turns: Turns) -> Value:
        array, *parts = syntax.parts
        indices = [
            slice(*(end and self._scalar(end, turns) for end in part.value))
            if part.kind == "slice"
            else self._scalar(part, turns)
            for part in parts
        ]
        return lists.pick(self.run(array, turns), indices, self.spend)

    def _generator(self, syntax: Syntax, turns: Turns) -> Value:
        origin, is_whole = np.arange(turns.count), True
        inner = turns
        for loop in syntax.value:
            over = self.run(loop.over, inner)
            if not isinstance(over, Lists):
                return None
            self.spend(over.length.sum())
            parent, item = unrolled(over)
            inner, origin = Turns(parent, inner.value, in_loop=True), origin[parent]
            inner.names.update(zip(loop.names, lists.unpack(item, len(loop.names))))
            for condition in loop.filters:
                holds = self._truth(condition, inner)
                is_whole &= bool(np.isfinite(holds).all())
                inner, origin = inner.where(holds == 1), origin[holds == 1]
        items = self.run(syntax.parts[0], inner)
        return packed(np.bincount(origin, minlength=turns.count), items) if is_whole else None

    def _chain(self, syntax: Syntax, turns: Turns) -> Value:
        left = self._scalar(syntax.parts[0], turns)
        for sign, part in zip(syntax.value, syntax.parts[1:]):
            right = self._scalar(part, turns)
            if sign in ("/", "//", "%") and not (arithmetic.truth(right) >= 1).all():
                return None  # the factors after a division by zero are never expanded
            left = apply(arithmetic.BINARY[sign], left, right)
        return left

    def _compare(self, syntax: Syntax, turns: Turns) -> Value:
        sides = self._parts(syntax, turns)
        holds = [
            self._relation(numbers(left, turns.count), relation, right)
            for left, relation, right in zip(sides, syntax.value, sides[1:])
        ]
        if len(holds) == 1:
            return holds[0]
        owner = np.tile(np.arange(turns.count), len(holds))
        return lists.connected(0, owner, np.concatenate(holds), turns.count)

    def _relation(self, left: Floats, relation: str, right: Value) -> Floats:
        if relation not in ("in", "not"):
            return arithmetic.compare(left, relation, numbers(right, len(left)), self.tolerance)
        found = lists.leaves(right, len(left), self.spend)
        if found is None:
            return numbers(None, len(left))
        owner, choices = found
        equal = arithmetic.compare(left[owner], "==", choices, self.tolerance)
        among = lists.connected(1, owner, equal, len(left))
        return among if relation == "in" else abs(1 - among)

    def _connect(self, syntax: Syntax, turns: Turns) -> Value:
        undecided = float(syntax.kind == "and")
        result, is_open = np.full(turns.count, undecided), np.full(turns.count, True)
        for part in syntax.parts:
            holds = self._truth(part, turns.where(is_open))
            result[is_open] = np.where(result[is_open] == VARIES, VARIES, holds)
            is_open[np.flatnonzero(is_open)] = (holds == undecided) | (holds == VARIES)
        return result

    def _conditional(self, syntax: Syntax, turns: Turns) -> Value:
        test, then, otherwise = syntax.parts
        holds = self._truth(test, turns)
        result, is_number = np.full(turns.count, UNKNOWN), not np.isnan(holds).any()
        for branch, outcome in ((then, 1), (otherwise, 0)):
            if (holds == outcome).all():
                return self.run(branch, turns)
            taken = (holds == outcome) | (holds == VARIES)
            value = self.run(branch, turns.where(taken))
            is_number &= isinstance(value, np.ndarray)
            result[taken] = numbers(value, int(taken.sum()))
        return np.where(holds == VARIES, VARIES, result) if is_number else None
