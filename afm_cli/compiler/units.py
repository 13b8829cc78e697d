"""Chooses the power of ten by which a form is divided before it becomes a node or a row.

HiGHS, Uno and the search all have tolerances that suit numbers of order 1. The presolve brings the
reals to that order, and this does the same for all that is made of them.
"""

import math
from collections.abc import Iterator
from itertools import islice

from afm_cli.compiler.builder import Builder
from afm_cli.compiler.forms import MASK, SHIFT, Form
from afm_cli.operators import opcodes
from afm_cli.operators.numbers import Exact, power_of_ten

_ORDINARY = range(-3, 7)  # powers of ten that a discrete model keeps, as its numbers are then whole
_WIDEST_ROW = 7  # powers of ten by which a row's largest term may lie above 1
_FARTHEST = 250  # a power of ten that is this far from 1 is of no use to doubles
_MOST_TERMS = 100  # that are looked at
_HAIR = 1e-9  # so that the logarithm of a power of ten does not fall short of it


class Units:
    def __init__(self, builder: Builder, has_reals: bool) -> None:
        self._builder, self.has_reals = builder, has_reals
        self._known: list[float] = []  # the order of each node so far

    def of_values(self, *forms: Form) -> Exact:
        """A unit for an operator's arguments, in which the largest of their terms is about 1."""
        orders = [order for form in forms for _, order in self._orders(form)]
        unit = self.of_order(max(orders, default=0))
        return unit if all(self._can_be_divided(form, unit) for form in forms) else 1

    def of_row(self, form: Form) -> Exact:
        """A unit for a row, in which its terms that are not whole are about 1, whatever a big-M
        beside them.
        """
        terms = [(key, order) for key, order in self._orders(form) if key]
        orders = [order for key, order in terms if not self._is_whole(key)]
        orders = orders or [order for _, order in terms] or [0]
        largest = max((order for _, order in terms), default=0)
        unit = self.of_order(max(math.fsum(orders) / len(orders), largest - _WIDEST_ROW))
        return unit if self._can_be_divided(form, unit) else 1

    def of_order(self, order: float) -> Exact:
        """The unit for a number with this logarithm."""
        power = math.floor(order + _HAIR) if math.isfinite(order) else 0
        if abs(power) > _FARTHEST or (power in _ORDINARY and not self.has_reals):
            return 1
        return power_of_ten(power)

    def _can_be_divided(self, form: Form, unit: Exact) -> bool:
        """Whole numbers stay whole, as doubles hold those exactly."""
        if unit <= 1 or not form.terms or not all(map(self._is_whole, form.weights)):
            return True
        weights = form.weights.values()
        is_whole = not any(weight % form.scale for weight in weights)
        return not is_whole or not any(weight % (form.scale * unit) for weight in weights)

    def _is_whole(self, key: int) -> bool:
        return all(self._builder.is_whole[node] for node in _factors(key))

    def _orders(self, form: Form) -> Iterator[tuple[int, float]]:
        """Keys, evenly taken from a long form, and the logarithms of their terms' usual sizes."""
        stride, shift = 1 + len(form.weights) // _MOST_TERMS, math.log10(form.scale)
        for key, weight in islice(form.weights.items(), 0, None, stride):
            if weight:
                order = math.log10(abs(weight)) - shift
                yield key, order + sum(map(self._order_of_node, _factors(key)))

    def _order_of_node(self, node: int) -> float:
        """The logarithm of a node's usual size.

        In a discrete model only bounds are looked at, as there may be millions of nodes.
        """
        if not self.has_reals:
            return self._order_by_bounds(node)
        while len(self._known) <= node:
            self._known.append(self._order_by_parts(len(self._known)))
        return self._known[node]

    def _order_by_bounds(self, node: int) -> float:
        """A whole node has no unit to change, so it is taken to lie between its bounds."""
        builder = self._builder
        low, high = builder.lower[node], builder.upper[node]
        largest, smallest = max(-low, high, 1), max(low, -high, 1)
        is_known = builder.is_whole[node] and largest < math.inf
        return (math.log10(smallest) + math.log10(largest)) / 2 if is_known else 0

    def _order_by_parts(self, node: int) -> float:
        op, known = self._builder.op[node], self._known
        constant, terms = self._builder.parts_of(node)
        args = [known[arg] for _, arg, _ in terms]
        if op in (opcodes.SUM, opcodes.CONSTANT):
            sizes = [(w, known[x] + (known[y] if y >= 0 else 0)) for w, x, y in terms]
            sizes.append((constant, 0))
            return max(
                (math.log10(abs(w)) + k for w, k in sizes if 0 < abs(w) < math.inf), default=0
            )
        if op in (opcodes.ABS, opcodes.MIN, opcodes.MAX):
            return max(args)
        if op in (opcodes.PRODUCT, opcodes.DIVIDE):
            return args[0] + args[1] * (1 if op == opcodes.PRODUCT else -1)
        return args[0] * constant if op == opcodes.WHOLE_POWER else self._order_by_bounds(node)


def _factors(key: int) -> list[int]:
    return [factor - 1 for factor in (key & MASK, key >> SHIFT) if factor]
