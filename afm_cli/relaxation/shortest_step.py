"""The shortest step that meets some linear rows: Newton's step, where inequalities count too."""

import numpy as np

from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import Rows
from afm_cli.support.arrays import Floats

_ITERATIONS = 10  # for each row and column


def shortest_step(
    rows: Rows, lower: Floats, upper: Floats, rewards: Floats | float = 0
) -> Floats | None:
    """The least in its 1-norm, less the rewards for each column's rise. None if there is none."""
    n = len(lower)
    rise_and_fall = np.stack([rows.column, rows.column + n], axis=1).ravel()
    values = np.stack([rows.value, -rows.value], axis=1).ravel()
    cost = np.append(np.ones(n) - rewards, np.ones(n) + rewards)
    program = LinearProgram(cost, most_iterations=_ITERATIONS * (n + len(rows.lhs)))
    program.load(
        Rows(2 * rows.lengths, rise_and_fall, values, rows.lhs, rows.rhs),
        np.append(lower, -upper).clip(0),
        np.append(upper, -lower).clip(0),
    )
    outcome = program.solve()
    if outcome.point is None or not outcome.is_optimal:
        return None
    return outcome.point[:n] - outcome.point[n:]
