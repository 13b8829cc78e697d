"""Finds the polynomials in a tree by multiplying it out."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from afm_cli.expressions.graph import Node, postorder
from afm_cli.operators.numbers import to_float

Monomial = tuple[int, ...]  # sorted variable positions, one for each power: x0·x2² is (0, 2, 2)
Polynomial = dict[Monomial, Any]

_HIGHEST_DEGREE = 12
_GROWTH = 12  # multiplying out may take this many steps for each argument in the tree


class _NotPolynomial(Exception):
    pass


def polynomials(
    roots: Sequence[Node],
    binaries: Collection[int] = (),
    number: Callable[[Any], Any] = to_float,
) -> list[Polynomial | None]:
    """None for a root that is no polynomial, or too large a one. Of `binaries`, x² is x."""
    nodes = postorder(roots)
    expansion = _Expansion(100_000 + _GROWTH * sum(len(node.args) for node in nodes), binaries)
    found: dict[Node, Polynomial] = {}
    for node in nodes:
        if node.op == "constant":
            found[node] = {(): number(node.value)}
        elif node.op == "variable":
            found[node] = {(node.value,): number(1)}
        else:
            try:
                found[node] = expansion.apply(node, [found[arg] for arg in node.args])
            except (KeyError, ZeroDivisionError, _NotPolynomial):
                continue
    return [
        {m: c for m, c in found[root].items() if c} if root in found else None for root in roots
    ]


def degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)


class _Expansion:
    def __init__(self, steps: int, binaries: Collection[int]) -> None:
        self._steps = steps
        self._binaries = binaries

    def apply(self, node: Node, args: list[Polynomial]) -> Polynomial:
        if node.op == "add":
            return self._sum(args)
        if node.op == "multiply":
            return self._product(args)
        if node.op == "whole_power" and node.value <= _HIGHEST_DEGREE:
            return self._product(args * node.value)
        self._spend(len(args[0]))
        if node.op == "negate":
            return {monomial: -c for monomial, c in args[0].items()}
        if node.op == "divide" and node.args[1].op == "constant":
            return {monomial: c / args[1][()] for monomial, c in args[0].items()}
        raise _NotPolynomial

    def _spend(self, steps: int) -> None:
        if steps > self._steps:
            raise _NotPolynomial
        self._steps -= steps

    def _sum(self, terms: list[Polynomial]) -> Polynomial:
        self._spend(sum(map(len, terms)))
        total: Polynomial = {}
        for term in terms:
            for monomial, c in term.items():
                total[monomial] = total.get(monomial, 0) + c
        return total

    def _product(self, factors: list[Polynomial]) -> Polynomial:
        product = factors[0]
        for factor in factors[1:]:
            self._spend(len(product) * len(factor))
            left, product = product, {}
            for a, c in left.items():
                for b, d in factor.items():
                    monomial = a + b if not a or not b or a[-1] < b[0] else self._merge(a, b)
                    if len(monomial) > _HIGHEST_DEGREE:
                        raise _NotPolynomial
                    product[monomial] = product.get(monomial, 0) + c * d
        return product

    def _merge(self, a: Monomial, b: Monomial) -> Monomial:
        return tuple(sorted([*a, *(j for j in b if j not in self._binaries or j not in a)]))
