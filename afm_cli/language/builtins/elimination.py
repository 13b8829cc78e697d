"""solve, inv, det and logdet, by Gaussian elimination on nodes.

A graph cannot swap rows by the values of its variables. So each pivot row is the sum of the rows
that are left, each with the sign that makes its entry in the pivot's column positive. The pivot is
then the sum of those entries' sizes, or very nearly. As with partial pivoting, that keeps the
multipliers small, and a pivot is 0 only if the matrix is singular.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.language.broadcasting import shape_of
from afm_cli.language.builtins import matrices
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError
from afm_cli.language.filters import ZERO
from afm_cli.language.names import in_order_of, is_by_name
from afm_cli.language.values import Array, Expanded, listed
from afm_cli.operators.numbers import LARGEST_DENOMINATOR
from afm_cli.operators.tables import objects
from afm_cli.support.interruption import checkpoint

_LARGEST_BY_COFACTORS = 3  # up to this size a determinant is a polynomial, which has better bounds
_MINUS_ONE = constant(-1)
# An entry below this share of its column counts as positive. Symmetry makes entries exactly 0, and
# the exact check cannot tell the sign of a 0 that is a difference of irrational numbers.
_NEGLIGIBLE_SHARE = constant(Fraction(1, 10**6))

Row = list[Node]


class _Factors:
    """The rows of U, for a square matrix with any further columns beside it.

    Each entry of L and U is one sum of products, as in Doolittle's method.
    """

    def __init__(self, context: Context, rows: list[Row]) -> None:
        self._context, self._rows = context, rows
        self._multipliers: list[Row] = [[] for _ in rows]
        self.upper: list[Row] = []
        self.signs: Row = []  # by which the determinant has changed
        for step in range(len(rows)):
            checkpoint()
            self._eliminate(step)

    def _eliminate(self, step: int) -> None:
        rows, multipliers = self._rows, self._multipliers
        left = range(step, len(rows))
        column = {i: self._reduced(rows[i], multipliers[i], step) for i in left}
        entries = {i: column[i] for i in left if i == step or not _is_zero(column[i])}
        size = build.add([build.operation("abs", entry) for entry in entries.values()])
        negligible = build.multiply([_NEGLIGIBLE_SHARE, size])
        signs = {i: _sign(build.add([entry, negligible])) for i, entry in entries.items()}
        if all(map(build.is_constant, column.values())):  # one row is enough, and keeps zeros
            chosen = max(signs, key=lambda i: abs(float(column[i].value)))
            signs = {i: signs[i] for i in (step, chosen)}
        signed = _sum_of_products(self._context, ((signs[i], column[i]) for i in signs))
        pivot = build.operation("abs", signed)  # which changes only what intervals know of it
        row, own = (self._signed_sum(each, signs) for each in (rows, multipliers))
        further = [self._reduced(row, own, j) for j in range(step + 1, len(row))]
        self.upper.append([ZERO] * step + [pivot, *further])
        self.signs.append(signs[step])
        # A singular matrix still has a determinant.
        divisor = build.operation("if", build.at_most(pivot, 0), ONE, pivot)
        for i in left[1:]:
            is_zero = _is_zero(column[i])
            multipliers[i].append(ZERO if is_zero else build.divide(column[i], divisor))

    def _signed_sum(self, rows: list[Row], signs: dict[int, Node]) -> Row:
        columns = zip(*(rows[i] for i in signs))
        return [_sum_of_products(self._context, zip(signs.values(), each)) for each in columns]

    def _reduced(self, row: Row, multipliers: Row, j: int) -> Node:
        """A row's entry, less the multiples of the pivot rows so far."""
        above = (each[j] for each in self.upper)
        return build.subtract(row[j], _sum_of_products(self._context, zip(multipliers, above)))

    def solution(self, j: int) -> Row:
        """For the right side in this column. It is undefined if the matrix is singular."""
        size, known = len(self.upper), list[Node]()
        for i in reversed(range(size)):
            row = self.upper[i]
            rest = _sum_of_products(self._context, zip(row[i + 1 : size], known))
            known.insert(0, build.divide(build.subtract(row[j], rest), row[i]))
        pivots = [row[i] for i, row in enumerate(self.upper)]
        least = build.operation("min", *pivots) if size > 1 else pivots[0]
        is_singular = build.at_most(least, 0)
        return [build.operation("if", is_singular, build.UNDEFINED, each) for each in known]


def _is_zero(node: Node) -> bool:
    return build.is_constant(node) and bool(node.denominator) and node.value == 0


def _sign(node: Node) -> Node:
    """1 or -1, and never 0."""
    return build.operation("if", build.at_most(build.negate(node), 0), ONE, _MINUS_ONE)


def _sum_of_products(context: Context, pairs: Iterable[tuple[Node, Node]]) -> Node:
    kept = [(a, b) for a, b in pairs if not _is_zero(a) and not _is_zero(b)]
    context.spend_cells(1 + len(kept))
    if not kept:
        return ZERO
    if all(build.is_constant(a) and build.is_constant(b) for a, b in kept):
        return build.add([build.multiply(pair) for pair in kept])
    firsts, seconds = zip(*kept)
    ones = objects([1] * len(kept))
    return build.total(Terms(ones, 1, (objects(firsts), objects(seconds))))


def determinant(context: Context, value: Expanded) -> Node:
    rows = matrices.rows_of(context, value, "det")
    if len(rows) <= _LARGEST_BY_COFACTORS:
        return _by_cofactors(rows)
    factors = _Factors(context, rows)
    product = build.multiply([*factors.signs, *(row[i] for i, row in enumerate(factors.upper))])
    scale = math.prod(math.lcm(*(node.denominator for node in row)) for row in rows)
    if not 0 < scale <= LARGEST_DENOMINATOR:
        return product
    # The result is a multiple of 1/scale, so rounding changes nothing but the doubles' errors.
    whole = build.rounded("round", build.multiply([constant(scale), product]))
    return build.divide(whole, constant(scale)) if scale > 1 else whole


def _by_cofactors(rows: list[Row]) -> Node:
    first, *others = rows
    if not others:
        return first[0]
    minors = (_by_cofactors([row[:j] + row[j + 1 :] for row in others]) for j in range(len(rows)))
    terms = [build.multiply(pair) for pair in zip(first, minors)]
    return build.add([build.negate(term) if j % 2 else term for j, term in enumerate(terms)])


def log_determinant(context: Context, value: Expanded) -> Node:
    """A sum of logarithms, which cannot overflow. It is undefined unless det is positive."""
    rows = matrices.rows_of(context, value, "logdet")
    if len(rows) <= _LARGEST_BY_COFACTORS:
        return build.operation("log", _by_cofactors(rows))
    factors = _Factors(context, rows)
    parts = [build.multiply(factors.signs), *(row[i] for i, row in enumerate(factors.upper))]
    return build.add([build.operation("log", part) for part in parts])


def solved(context: Context, matrix: Expanded, right: Expanded) -> Array:
    """The x for which matrix @ x is the right side, which may have several columns."""
    rows, array = matrices.rows_of(context, matrix, "solve"), listed(matrix)
    shape = shape_of(listed(right))
    if shape[0] != len(rows) or len(shape) > 2:
        cause = f"a matrix of {len(rows)} rows cannot be solved for a right side of {shape[0]}"
        raise ExpressionError(cause, "Give it one entry, or one row, for each row of the matrix.")
    sides = in_order_of(array, listed(right))
    if len(shape) == 2:
        sides = matrices.transposed(context, matrices.transposed(context, sides))
    factors = _Factors(context, [a + numbers_in(context, b) for a, b in zip(rows, sides.items)])
    columns = [factors.solution(j) for j in range(len(rows), len(factors.upper[0]))]
    unknowns = _columns_of(array)
    if len(shape) == 1:
        return unknowns.with_items(list(columns[0]))
    first = listed(sides.items[0])
    return unknowns.with_items([first.with_items(list(row)) for row in zip(*columns)])


def _columns_of(matrix: Array) -> Array:
    """A list with the names of the matrix's columns, in the order in which they are eliminated."""
    first = listed(matrix.items[0])
    if is_by_name(matrix) and is_by_name(first):
        return matrix if all(key in first.keys for key in matrix.keys.keys) else first
    return first


def inverse(context: Context, value: Expanded) -> Array:
    ones = listed(value).mapped(lambda _: ONE)
    return solved(context, value, matrices.diagonal(context, ones))
