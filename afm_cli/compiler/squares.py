"""Writes a convex quadratic as a sum of squares too, which intervals and tangents bound far better.

The new nodes only restate the old one, so a walk never visits them.
"""

import math
from fractions import Fraction

import numpy as np

from afm_cli.compiler.builder import Builder
from afm_cli.compiler.forms import MASK, SHIFT, Form, added
from afm_cli.operators.opcodes import WHOLE_POWER
from afm_cli.support.arrays import Floats

_MOST_VARIABLES = 120
_MOST_EXACT = 30  # with more, the fractions of a triangular solve grow too long
_ROUNDING = 1e-11  # of the largest eigenvalue: far more than the factors can be off


def restate(builder: Builder, node: int, form: Form, sign: int) -> bool:
    """Records that sign·node, whose form is given, is at least some squares plus a linear rest."""
    pairs = [key for key, weight in form.weights.items() if key > MASK and weight]
    own = builder.nodes_in(pairs) if len(pairs) <= _MOST_VARIABLES**2 else []
    is_separable = all(key >> SHIFT == key & MASK for key in pairs)
    # Intervals bound x² - x well enough within a box, but not at all without one.
    lacks_a_bound = any(builder.upper[j] - builder.lower[j] == math.inf for j in own)
    if not 0 < len(own) <= _MOST_VARIABLES or (is_separable and not lacks_a_bound):
        return False
    if is_separable and not any(form.weights.get(j + 1) for j in own):
        return False
    if max(form.scale, *map(abs, form.weights.values())) >> 300:
        return False
    own.sort()
    place, matrix = {j + 1: k for k, j in enumerate(own)}, np.zeros((len(own), len(own)))
    for key in pairs:
        matrix[place[key >> SHIFT], place[key & MASK]] = sign * form.weights[key] / form.scale
    matrix = (matrix + matrix.T) / 2
    if matrix.diagonal().min() <= 0:
        return False
    spectrum = np.linalg.eigvalsh(matrix)
    shift = _ROUNDING * spectrum[-1]
    lift = 0 if spectrum[0] > 3 * shift else 3 * shift - spectrum[0]
    sizes = [max(-builder.lower[j], builder.upper[j]) for j in own]
    slack = lift and 1.01 * lift * sum(size * size for size in sizes)  # ** raises on overflow
    if spectrum[0] < -1e3 * shift or not math.isfinite(slack):
        return False
    factor = np.linalg.cholesky(matrix + (lift - shift) * np.eye(len(own)))
    slopes = [Fraction(sign * form.weights.get(j + 1, 0), 2 * form.scale) * (not lift) for j in own]
    centre = _solved(factor, slopes, is_exact=lacks_a_bound and len(own) <= _MOST_EXACT)
    rest = [
        Form.of_node(node).times(sign),
        Form({k: -sign * w for k, w in form.weights.items() if k <= MASK}, form.scale),
    ]
    for column, offset in zip(factor.T.tolist(), centre):
        line = added(
            Form({j + 1: a}, b) for j, (a, b) in zip(own, map(float.as_integer_ratio, column))
        )
        square = builder.node(WHOLE_POWER, [builder.sum(line.plus(offset))], constant=2)
        # (line + offset)² holds this much more than line².
        extra = line.times(2 * offset.numerator, offset.denominator).plus(offset**2)
        rest += [Form.of_node(square).times(-1), extra]
    restated = builder.sum(added(rest))
    builder.lower[restated] = -slack
    return True


def _solved(lower: Floats, side: list[Fraction], is_exact: bool) -> list[Fraction]:
    """Solves a triangular system. Without bounds, a slope that rounding left would spoil all."""
    if not is_exact:
        return list(map(Fraction, np.linalg.solve(lower, np.array(side, dtype=float)).tolist()))
    solution: list[Fraction] = []
    for k, (row, value) in enumerate(zip(lower.tolist(), side)):
        known = sum(Fraction(weight) * each for weight, each in zip(row, solution))
        solution.append((value - known) / Fraction(row[k]))
    return solution
