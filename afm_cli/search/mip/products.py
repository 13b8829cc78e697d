"""A product is exact if binaries can spell one factor: by its digits, or by its few values."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.relaxation.lifting import Lifting
from afm_cli.search.mip.program import Draft, Linear
from afm_cli.structure.few_values import MOST_PRODUCTS, few_valued_factors
from afm_cli.support.arrays import Bools

_WIDEST = 64


def expand_products(graph: Graph, lifting: Lifting, draft: Draft) -> Bools:
    """Writes each product that has such a factor, and says which items are exact then.

    A binary factor makes the envelope so by itself.
    """
    items, few_values = lifting.items, few_valued_factors(graph)
    width = np.where(lifting.is_whole, lifting.upper - lifting.lower, np.inf)
    listed = {x: values for x, values in few_values.items() if width[x] >= _WIDEST}
    width[list(listed)] = _WIDEST - 1  # so that a narrow whole factor is preferred
    narrowest = np.where(items.op == opcodes.PRODUCT, width[[items.x, items.y]].min(axis=0), np.inf)
    chosen = np.flatnonzero((narrowest > 1) & (narrowest < _WIDEST))
    if len(chosen) > MOST_PRODUCTS:
        return narrowest <= 1
    spellings: dict[int, tuple[float, Linear]] = {}
    for z, *factors in np.array([items.z, items.x, items.y]).T[chosen].tolist():
        x, y = sorted(factors, key=width.__getitem__)
        if x not in spellings:
            spellings[x] = _by_value(draft, listed[x]) if x in listed else _by_digit(draft, x)
            least, rises = spellings[x]
            draft.row([(x, -1), *rises], -least, -least)
        least, rises = spellings[x]
        parts = [(_switched(draft, binary, y), rise) for binary, rise in rises]
        draft.row([(z, -1), (y, least), *parts], 0, 0)
    return narrowest < _WIDEST


def _by_digit(draft: Draft, x: int) -> tuple[float, Linear]:
    """A whole number's least value, and binaries for the digits of its rise from there."""
    digits = int(draft.upper[x] - draft.lower[x]).bit_length()
    return draft.lower[x], [(draft.binary(), 2.0**k) for k in range(digits)]


def _by_value(draft: Draft, values: list[float]) -> tuple[float, Linear]:
    """The least of the values, and a binary for the rise to each of the others."""
    least, *others = values
    rises = [(draft.binary(), value - least) for value in others]
    draft.row([(binary, 1) for binary, _ in rises], rhs=1)
    return least, rises


def _switched(draft: Draft, binary: int, y: int) -> int:
    """The column of their product."""
    product = draft.column(min(draft.lower[y], 0), max(draft.upper[y], 0))
    for sign in 1, -1:
        draft.implies(binary, 0, [(product, sign)], 0)
        draft.implies(binary, 1, [(product, sign), (y, -sign)], 0)
    return product
