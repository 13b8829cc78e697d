"""Writes a convex quadratic as a sum of squares too, which intervals and tangents bound far better.

The new nodes only restate the old one, so a walk never visits them.
"""

import math
from fractions import Fraction

import numpy as np

from afm_cli.compiler.builder import Builder
from afm_cli.compiler.forms import MASK, SHIFT, Form, added
from afm_cli.operators.opcodes import WHOLE_POWER

_MOST_VARIABLES = 120
_ROUNDING = 1e-11  # of the largest eigenvalue: far more than the factors can be off


def restate(builder: Builder, node: int, form: Form, sign: int) -> bool:
    """Records that sign·node, whose form is given, is at least some squares plus a linear rest."""
    pairs = [key for key, weight in form.weights.items() if key > MASK and weight]
    own = builder.nodes_in(pairs) if len(pairs) <= _MOST_VARIABLES**2 else []
    if not 1 < len(own) <= _MOST_VARIABLES or all(key >> SHIFT == key & MASK for key in pairs):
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
    slopes = [sign * form.weights.get(j + 1, 0) / form.scale for j in own]
    centre = np.linalg.solve(factor, slopes) / 2 * (not lift)
    rest = [
        Form.of_node(node).times(sign),
        Form({k: -sign * w for k, w in form.weights.items() if k <= MASK}, form.scale),
    ]
    for column, offset in zip(factor.T.tolist(), map(Fraction, centre.tolist())):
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
