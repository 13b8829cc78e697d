"""What expressions are like next to one point: their slopes, and the sizes of their terms.

Both measure how far a comparison is from holding in a way that no change of units can alter. That
is the backward error of Oettli and Prager (1964).
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node
from afm_cli.operators import floats
from afm_cli.operators.numbers import to_float
from afm_cli.operators.reals import Value
from afm_cli.operators.table import OPERATORS
from afm_cli.support.tolerances import DOUBLE_ROUNDING, EQUALITY_SHARE, LAST_DIGITS, LOOSE_SHARE

_ALONE = 0.999  # a term that has this share of a sum

Slopes = dict[Node, float]  # against each real variable, for a change by its whole value


class Surroundings:
    def __init__(self, known: Mapping[Node, Value]) -> None:
        """`known` has the exact value of every node at the point."""
        self._known = known
        self._slopes: dict[Node, Slopes] = {}

    def value(self, node: Node) -> float:
        exact = self._known[node]
        return math.nan if exact is None else to_float(exact)

    def is_off_by_rounding(self, comparison: Node) -> bool:
        """Whether a comparison that fails would hold but for the digits that doubles lack."""
        gap = comparison.args[0]
        miss, size = abs(self.value(gap)), self.size_of_terms(gap)
        if comparison.op != "equal" or not gap.has_real:
            return miss <= DOUBLE_ROUNDING * size
        return miss <= EQUALITY_SHARE * size or self.is_in_the_last_digits(gap)

    def is_in_the_last_digits(self, gap: Node) -> bool:
        """Whether it differs from 0 by no more than the last digits of its reals are worth."""
        miss, size = abs(self.value(gap)), self.size_of_terms(gap)
        # Near a pole slopes mean little. But a lone term, as in sin(x) == 0, has no other measure.
        is_plausible = miss <= LOOSE_SHARE * size or miss >= _ALONE * size
        return is_plausible and miss <= self.worth_of_last_digits(gap) + DOUBLE_ROUNDING * size

    def size_of_terms(self, total: Node) -> float:
        """The sum of the sizes of the terms that a node adds up."""
        form = linear(total)
        terms = (abs(to_float(w)) * self._size(atom) for atom, w in form.weights.items() if w)
        size = abs(to_float(form.offset)) + sum(terms)
        if len(form.weights) == 1 and not form.offset:
            ((atom, weight),) = form.weights.items()
            if atom.op == "call":
                size = max(size, abs(to_float(weight)) * atom.value.usual_size())
        return size if math.isfinite(size) else 0.0

    def worth_of_last_digits(self, node: Node) -> float:
        """How far its value can move if the reals change only in their last digits."""
        worth = LAST_DIGITS * sum(map(abs, self.slopes(node).values()))
        return worth if math.isfinite(worth) else 0.0

    def rounding_of_objective(self, objective: Node) -> float:
        """The same, with the last digits of the usual results of its Python functions."""
        terms = linear(objective).weights.items() if objective.has_call else ()
        calls = (
            abs(to_float(w)) * atom.value.usual_size() for atom, w in terms if atom.op == "call"
        )
        return self.worth_of_last_digits(objective) + LAST_DIGITS * sum(calls)

    def slopes(self, root: Node) -> Slopes:
        """A real that is 0 has none, and a Python function is taken for level."""
        known, pending = self._slopes, [root] * root.has_real
        while pending:
            node = pending[-1]
            if waiting := [arg for arg in node.args if arg.has_real and arg not in known]:
                pending += waiting
            elif pending.pop() not in known:
                known[node] = self._by_the_chain_rule(node)
        return known.get(root, {})

    def deciding_argument(self, node: Node) -> Node:
        """The argument whose value a `min`, a `max` or a selecting operator has here."""
        if selects := OPERATORS[node.op].selects:
            first = self._known[node.args[0]]
            return node.args[0 if first is None or first != first else selects(first)]
        value = self.value(node)
        return min(node.args, key=lambda arg: abs(self.value(arg) - value))

    def _size(self, atom: Node) -> float:
        if atom.op != "polynomial":
            return abs(self.value(atom))
        weights, factors = atom.value
        sizes = np.abs([self.value(arg) for arg in atom.args])
        return float(np.abs(weights.floats) @ sizes[factors].prod(axis=0))

    def _by_the_chain_rule(self, node: Node) -> Slopes:
        if node.op == "variable":
            return {node: value} if (value := abs(self.value(node))) else {}
        slopes: Slopes = {}
        for arg, partial in self._partials(node):
            for real, slope in self._slopes[arg].items() if arg.has_real and partial else ():
                slopes[real] = slopes.get(real, 0.0) + partial * slope
        return slopes

    def _partials(self, node: Node) -> Iterator[tuple[Node, float]]:
        """The node's slope against each of its arguments."""
        op, args, operator = node.op, node.args, OPERATORS[node.op]
        if op in ("add", "negate"):
            yield from ((arg, 1.0 if op == "add" else -1.0) for arg in args)
        elif op == "abs":
            yield args[0], -1.0 if self.value(args[0]) < 0 else 1.0
        elif operator.selects or op in ("min", "max"):
            yield self.deciding_argument(node), 1.0
        elif op == "multiply":
            values = list(map(self.value, args))
            yield from ((a, math.prod(values[:k] + values[k + 1 :])) for k, a in enumerate(args))
        elif op == "polynomial":
            yield from zip(args, self._partials_of_polynomial(node))
        elif op not in ("call", "look_up"):
            second = self.value(args[1]) if args[1:] else node.value or 0
            first, result = self.value(args[0]), self.value(node)
            yield from zip(args, floats.slopes(operator.code, first, second, result))

    def _partials_of_polynomial(self, node: Node) -> list[float]:
        weights, factors = node.value
        values = np.array([self.value(arg) for arg in node.args])[factors]
        partials = np.zeros(len(node.args))
        for k, own in enumerate(factors):
            others = np.delete(values, k, axis=0).prod(axis=0)
            partials += np.bincount(own, weights.floats * others, len(node.args))
        return partials.tolist()
