"""A product with a small whole factor is exact in that factor's binary digits."""

import numpy as np

from afm_cli.operators import opcodes
from afm_cli.relaxation.lifting import Lifting
from afm_cli.search.mip.program import Draft
from afm_cli.support.arrays import Bools

_WIDEST = 64
_MOST_PRODUCTS = 500


def expand_products(lifting: Lifting, draft: Draft) -> Bools:
    """Writes products with a small integer by its binary digits, and says which are exact then.

    A binary factor makes the envelope so by itself.
    """
    items = lifting.items
    width = np.where(lifting.is_whole, lifting.upper - lifting.lower, np.inf)
    narrowest = np.where(items.op == opcodes.PRODUCT, width[[items.x, items.y]].min(axis=0), np.inf)
    chosen = np.flatnonzero((narrowest > 1) & (narrowest < _WIDEST))
    if len(chosen) > _MOST_PRODUCTS:
        return narrowest <= 1
    digits: dict[int, list[int]] = {}
    for z, *factors in np.array([items.z, items.x, items.y]).T[chosen].tolist():
        x, y = sorted(factors, key=width.__getitem__)
        if x not in digits:
            digits[x] = _digits(draft, x)
        parts = [(_switched(draft, digit, y), 2.0**k) for k, digit in enumerate(digits[x])]
        draft.row([(z, -1), (y, draft.lower[x]), *parts], 0, 0)
    return narrowest < _WIDEST


def _digits(draft: Draft, x: int) -> list[int]:
    """Binaries for the digits of a variable's distance from its lower bound."""
    lower = draft.lower[x]
    digits = [draft.binary() for _ in range(int(draft.upper[x] - lower).bit_length())]
    draft.row([(x, 1), *((digit, -(2.0**k)) for k, digit in enumerate(digits))], lower, lower)
    return digits


def _switched(draft: Draft, binary: int, y: int) -> int:
    """The column of their product."""
    product = draft.column(min(draft.lower[y], 0), max(draft.upper[y], 0))
    for sign in 1, -1:
        draft.implies(binary, 0, [(product, sign)], 0)
        draft.implies(binary, 1, [(product, sign), (y, -sign)], 0)
    return product
