"""Reduces a basis under the residuals' slopes, and rounds their least squares along it."""

from typing import Any

import numpy as np
from flint import fmpz_mat

from afm_cli.support.arrays import Floats, Ints

_RIDGE = 1e-7  # of the steepest slope, so that no direction is quite flat
_RESOLUTION = 2.0**40  # of the whole numbers that stand for the slopes
_FARTHEST_STEP = 2.0**30


class ReducedLattice:
    """The whole steps from a point, measured by how far they move the residuals."""

    def __init__(self, residuals: Floats, slopes: Floats) -> None:
        """`slopes` has a row for each residual and a column for each variable."""
        steepest, count = np.abs(slopes).max(), slopes.shape[1]
        ridged = np.vstack([slopes / steepest, _RIDGE * np.eye(count)])
        _, triangle = np.linalg.qr(ridged)
        lengths = np.linalg.norm(triangle, axis=0)
        # This is 1 if the axes are orthogonal. It is the orthogonality defect for one variable.
        self.skew = float(np.exp(np.log(lengths / np.abs(triangle.diagonal())).mean()))
        whole: Any = fmpz_mat((triangle.T * _RESOLUTION).round().astype(int).tolist())
        _, change = whole.lll(transform=True)  # FLINT's type hints lack the keyword
        self.basis: Ints = np.array(change.tolist(), dtype=int)  # a direction in each row
        rotation, self._triangle = np.linalg.qr(ridged @ self.basis.T)
        self._aim = -rotation[: len(residuals)].T @ residuals / steepest

    def nearest_steps(self, count: int, rng: np.random.Generator) -> Ints:
        """Steps that bring the residuals near 0, one in each column.

        The first is Babai's rounding. The others round with more and more noise, as Klein's do.
        """
        triangle, heights = self._triangle, np.abs(self._triangle.diagonal())
        spreads = np.linspace(0, heights.min() / 2, count)
        moves = np.zeros((len(triangle), count))
        for k in reversed(range(len(triangle))):
            ideal = (self._aim[k] - triangle[k] @ moves) / triangle[k, k]
            noise = rng.normal(size=count) * spreads / heights[k]
            moves[k] = (ideal + noise).round().clip(-_FARTHEST_STEP, _FARTHEST_STEP)
        return self.basis.T @ moves.astype(int)
