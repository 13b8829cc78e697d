"""Reads an expression as a weighted sum of atoms: variables, and nodes that are not sums."""

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.operators.numbers import Exact, ratio

_DEEPEST = 6  # sums in sums; a deeper one is an atom, or a recurrence would be read at each step
_MOST_OPENED = 200  # sums in one expression
_LONGEST = 20_000  # terms of a polynomial


class Linear(NamedTuple):
    """An atom that cancels keeps the weight 0 unless it is a variable, as it may be undefined."""

    weights: dict[Node, Exact]
    offset: Exact = 0

    @property
    def key(self) -> Hashable:
        """A hashable value that is equal for equal sums."""
        return frozenset(self.weights.items()), self.offset

    def without(self, *atoms: Node) -> "Linear":
        return Linear({a: w for a, w in self.weights.items() if a not in atoms}, self.offset)

    def times(self, factor: Exact) -> "Linear":
        return Linear({atom: factor * w for atom, w in self.weights.items()}, factor * self.offset)

    def plus(self, other: "Linear") -> "Linear":
        weights = dict(self.weights)
        for atom, weight in other.weights.items():
            weights[atom] = weights.get(atom, 0) + weight
        return Linear(_without_cancelled(weights), self.offset + other.offset)

    def node(self) -> Node:
        terms = (build.multiply([_number(w), atom]) for atom, w in self.weights.items())
        return build.add([*terms, _number(self.offset)])


def linear(root: Node) -> Linear:
    weights: dict[Node, Exact] = {}
    offset: Exact = 0
    pending: list[tuple[Node, Exact, int]] = [(root, 1, 0)]
    opened = 0
    while pending:
        node, factor, depth = pending.pop()
        if node.op == "constant" and node.denominator:
            offset += factor * node.value
        elif node.args and depth < _DEEPEST and opened < _MOST_OPENED and (terms := _terms(node)):
            opened += node.op in ("add", "polynomial")
            deeper = depth + (node.op in ("add", "polynomial"))
            pending += [(arg, factor * weight, deeper) for arg, weight in reversed(terms)]
        else:
            weights[node] = weights.get(node, 0) + factor
    return Linear(_without_cancelled(weights), offset)


def _terms(node: Node) -> list[tuple[Node, Exact]]:
    """The weighted arguments that a node is the sum of; none if it is no sum."""
    op, args = node.op, node.args
    if op == "add":
        return [(arg, 1) for arg in args]
    if op == "negate":
        return [(args[0], -1)]
    if op == "multiply" and len(args) == 2 and _is_number(args[0]):
        return [(args[1], args[0].value)]
    if op == "divide" and _is_number(args[1]) and args[1].value:
        return [(args[0], 1 / Fraction(args[1].value))]
    if op == "polynomial" and len(node.value.weights) <= _LONGEST:
        weights, factors = node.value
        if ((factors != 0).sum(axis=0) <= 1).all():
            places = factors.sum(axis=0).tolist()
            terms = [(args[at], ratio(w, weights.scale)) for at, w in zip(places, weights.entries)]
            return terms + [(args[at], 0) for at in sorted(set(range(len(args))) - set(places))]
    return []


def _is_number(node: Node) -> bool:
    return node.op == "constant" and node.denominator > 0


def _number(value: Exact) -> Node:
    return constant(ratio(+value.numerator, value.denominator))


def _without_cancelled(weights: dict[Node, Exact]) -> dict[Node, Exact]:
    if all(weights.values()):
        return weights
    return {atom: w for atom, w in weights.items() if w or atom.op != "variable"}
