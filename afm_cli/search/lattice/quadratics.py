"""Reads an objective as an exact quadratic in the variables' grid indices."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce

from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node
from afm_cli.model.grid import Grid

Polynomial = dict[tuple[int, ...], Fraction]  # weights, by the sorted positions of their factors

_DEEPEST = 8


class NoQuadratic(Exception):
    """The expression has a higher degree, or a part that is no polynomial."""


def quadratic_of(root: Node, grids: Sequence[Grid]) -> Polynomial:
    @cache
    def of_sum(node: Node, depth: int) -> Polynomial:
        if depth > _DEEPEST:
            raise NoQuadratic
        form = linear(node)
        terms = [_times(of_atom(a, depth + 1), {(): Fraction(w)}) for a, w in form.weights.items()]
        return _total([{(): Fraction(form.offset)}, *terms])

    def of_atom(node: Node, depth: int) -> Polynomial:
        if node.op == "variable":
            return _of_variable(node.value, grids[node.value])
        if node.op not in ("multiply", "whole_power", "polynomial"):
            raise NoQuadratic
        args = [of_sum(arg, depth) for arg in node.args]
        if node.op == "multiply":
            return reduce(_times, args)
        if node.op == "whole_power":
            if node.value != 2:
                raise NoQuadratic
            return _times(args[0], args[0])
        weights, factors = node.value
        return _total(
            reduce(_times, (args[at] for at in own), {(): Fraction(weights[k])})
            for k, own in enumerate(factors.T.tolist())
        )

    return of_sum(root, 0)


def _of_variable(position: int, grid: Grid) -> Polynomial:
    if grid.is_real or grid.catalogue is not None:
        raise NoQuadratic
    return {(): Fraction(grid.value(0)), (position,): Fraction(grid.step)}


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if max(map(len, left)) + max(map(len, right)) > 2:
        raise NoQuadratic
    product: Polynomial = defaultdict(Fraction)
    for first, a in left.items():
        for second, b in right.items():
            product[tuple(sorted(first + second))] += a * b
    return product


def _total(terms: Iterable[Polynomial]) -> Polynomial:
    total: Polynomial = defaultdict(Fraction)
    for term in terms:
        for factors, weight in term.items():
            total[factors] += weight
    return total
