"""Products of vectors and matrices, as with NumPy's `@`."""

from collections.abc import Callable

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language.context import Context
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import in_order_of, is_by_name
from afm_cli.language.parser import Syntax
from afm_cli.language.values import Array, Expanded, leaves, listed, single


def grouped(product: Syntax, is_array: Callable[[Syntax], bool]) -> Syntax:
    """A chain of * / and @, with each run of @ as one factor.

    Numbers may be moved across an @. An array before it is multiplied first, as in NumPy.
    """

    def chain(signs: list[str], runs: list[list[Syntax]]) -> Syntax:
        factors = tuple(run[0] if len(run) == 1 else _run_of_products(run) for run in runs)
        return Syntax("product", product.token, signs, factors) if signs else factors[0]

    signs, runs = list[str](), [[product.parts[0]]]
    for sign, part in zip(product.value, product.parts[1:]):
        if sign != "@":
            signs.append(sign)
            runs.append([part])
        elif signs and len(runs[-1]) == 1 and is_array(chain(signs[:-1], runs[:-1])):
            signs, runs = [], [[chain(signs, runs), part]]
        elif signs[-1:] in ([], ["*"]):
            runs[-1].append(part)
        else:
            raise ExpressionError(
                "it is unclear what is divided here", "Write c / (a @ b).", part.token
            )
    return chain(signs, runs)


def _run_of_products(run: list[Syntax]) -> Syntax:
    first, *rest = run
    if first.kind == "-":
        return first._replace(parts=(_run_of_products([*first.parts, *rest]),))
    return Syntax("matrix product", first.token, None, tuple(run))


def matrix_product(context: Context, *factors: Expanded) -> Expanded:
    if len(factors) == 3 and (form := _quadratic_form(context, *map(listed, factors))):
        return form
    product = factors[0]
    for factor in factors[1:]:
        product = _times(context, listed(product), listed(factor))
    return product


def _quadratic_form(context: Context, left: Array, matrix: Array, right: Array) -> Node | None:
    """w @ cov @ w as one sum of products, in which the search can see a quadratic."""
    a, m, b = map(_terms, (left, matrix, right))
    is_plain = not any(map(is_by_name, (left, matrix, right)))
    if (
        not is_plain
        or m.weights.shape != (*a.weights.shape, *b.weights.shape)
        or m.weights.ndim != 2
    ):
        return None
    context.spend_cells(2 * matrix.size)
    return build.total((m * a.reshape(-1, 1) * b.reshape(1, -1)).reshape(-1))


def _times(context: Context, left: Array, right: Array) -> Expanded:
    if left.length and isinstance(left.items[0], Array):
        return left.with_items([_times(context, listed(row), right) for row in left.items])
    right = in_order_of(left, right)
    if left.length != right.length:
        raise ExpressionError(
            f"a row of {left.length} entries cannot be multiplied by a column of {right.length}",
            "Make them equally long.",
        )
    context.spend_cells(2 * right.size)
    if not right.length or not isinstance(first := right.items[0], Array):
        return build.total(_terms(left) * _terms(right))
    products = _terms(Array([in_order_of(first, listed(row)) for row in right.items]))
    if products.weights.ndim != 2:
        raise ExpressionError("@ takes vectors and matrices", "Write a sum over the indices.")
    products = products * _terms(left).reshape(-1, 1)
    return first.with_items([build.total(products[:, k]) for k in range(first.length)])


def _terms(array: Array) -> Terms:
    if array.terms is not None:
        return array.terms
    nodes = list(map(single, leaves(array)))
    lengths = {row.size if isinstance(row, Array) else -1 for row in array.items}
    if len(lengths) > 1:
        raise ExpressionError("the rows differ in length", "Make them equally long.")
    return Terms.of(nodes)[np.arange(len(nodes)).reshape(array.length, -1)]
