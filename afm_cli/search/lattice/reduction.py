"""Writes a convex quadratic in a basis that is reduced as by Lenstra, Lenstra and Lovász.

All of it is done in exact fractions, and only the results are rounded.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from afm_cli.search.lattice.quadratics import NoQuadratic, Polynomial


class Ellipsoid(NamedTuple):
    """At origin + Σ y[k]·basis[k], the quadratic is least + Σ weights[k]·d[k]².

    Here d[k] is y[k] - centre[k], plus Σ couplings[k][j]·(y[j] - centre[j]) over the later j.
    """

    origin: list[int]
    basis: list[list[int]]
    centre: list[float]  # each within a half of 0
    couplings: list[list[float]]
    weights: list[float]
    least: Fraction


def reduced(quadratic: Polynomial, count: int) -> Ellipsoid:
    """Raises NoQuadratic unless it is strictly convex in all the variables."""
    gram, slope = fmpq_mat(count, count), fmpq_mat(count, 1)
    for factors, weight in quadratic.items():
        half = fmpq(weight.numerator, 2 * weight.denominator)
        if len(factors) == 2:
            gram[factors] += half
            gram[factors[::-1]] += half
        elif factors:
            slope[factors[0], 0] += half
    _triangular_factors(gram)  # since the reduction would not end on an indefinite matrix
    whole_gram: Any = gram.numer_denom()[0]  # FLINT's type hints lack the keywords
    _, basis = whole_gram.lll(transform=True, rep="gram", gram="exact")
    reduced_gram, reduced_slope = basis * gram * basis.transpose(), basis * slope
    minimiser = -reduced_gram.solve(reduced_slope)
    fall = (reduced_slope.transpose() * minimiser)[0, 0]
    nearest = [int((each + fmpq(1, 2)).floor()) for each in minimiser.entries()]
    rows = [list(map(int, row)) for row in basis.tolist()]
    weights, couplings = _triangular_factors(reduced_gram)
    return Ellipsoid(
        origin=[sum(y * entry for y, entry in zip(nearest, column)) for column in zip(*rows)],
        basis=rows,
        centre=[float(each - whole) for each, whole in zip(minimiser.entries(), nearest)],
        couplings=[list(map(float, row)) for row in couplings],
        weights=list(map(float, weights)),
        least=quadratic[()] + Fraction(int(fall.p), int(fall.q)),
    )


def _triangular_factors(gram: Any) -> tuple[list[Any], list[list[Any]]]:
    """The diagonal D and the rows of the unit triangle U, where the matrix is U'DU."""
    rows, diagonal, triangle = gram.tolist(), [], []
    for k in range(len(rows)):
        if (pivot := rows[k][k]) <= 0:
            raise NoQuadratic
        diagonal.append(pivot)
        triangle.append([entry / pivot for entry in rows[k]])
        for i in range(k + 1, len(rows)):
            rows[i] = [a - rows[i][k] * b for a, b in zip(rows[i], triangle[k])]
    return diagonal, triangle
