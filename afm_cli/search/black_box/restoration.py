"""Moves the reals of a point until the constraints hold, by Broyden's method.

No pick lands on an equation by luck, and the objective is called only where all holds.
"""

import numpy as np

from afm_cli.operators.numbers import to_float
from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Floats

_STEPS = 8
_DIFFERENCE = 1e-4  # share of a range, for the first slopes
_INSIDE = 1e-9  # how far inside an inequality it aims, for its size,
_OVERSHOOT = 1.01  # or it would only ever come nearer


class Restoration:
    def __init__(self, kit: CallKit) -> None:
        self._kit, self._reals = kit, kit.box.reals
        sides = np.array([(to_float(r.lhs), to_float(r.rhs)) for r in kit.visits.oracle.rows])
        self._lhs, self._rhs = sides.reshape(-1, 2).T
        self._is_equation = np.isfinite(self._lhs) & np.isfinite(self._rhs)
        # Each step needs the rows of the last, so it waits if a function gives them.
        self._step_to = kit.visit_and_wait if kit.visits.oracle.has_dear_rules else kit.visit

    def sizes_at(self, point: Floats) -> Floats:
        """By how much the cost and each row change over the reals' ranges, as the model has it."""
        return _sizes(self._forecast_slopes(point))

    def aims(self, sizes: Floats) -> tuple[Floats, Floats]:
        """The sides to aim at, for rows of these sizes."""
        lhs, rhs, middle = self._lhs, self._rhs, (self._lhs + self._rhs) / 2
        return (
            np.where(self._is_equation, middle, lhs + _INSIDE * sizes),
            np.where(self._is_equation, middle, rhs - _INSIDE * sizes),
        )

    def visit(self, point: Floats) -> Scored:
        """The point, or one nearby if there are equations to meet."""
        if self._kit.forecast.has_equations:
            return self.restore(self._step_to(point))
        return self._kit.visit(point)

    def restore(self, found: Scored) -> Scored:
        """Steps towards the constraints, and gives the point that comes nearest to feasible."""
        if not len(self._reals) or not 0 < found.violation < np.inf:
            return found
        kit, width = self._kit, self._kit.box.width_at(found.point)[self._reals]
        slopes, rows = self._forecast_slopes(found.point)[1:], kit.rows_at(found.point)[1:]
        sizes = _sizes(slopes)
        is_held, aims = self._is_equation.copy(), self.aims(sizes)
        for _ in range(_STEPS):
            needed = (rows.clip(*aims) - rows) * np.where(self._is_equation, 1, _OVERSHOOT)
            is_held |= needed != 0
            if not (np.isfinite(needed).all() and np.isfinite(slopes).all()):
                break
            moved = self._stepped(
                found.point, (slopes / sizes[:, None])[is_held], (needed / sizes)[is_held]
            )
            nearer = self._step_to(moved)
            if not nearer.beats(found):
                break
            if not nearer.violation:
                return nearer
            step, new_rows = (moved - found.point)[self._reals] / width, kit.rows_at(moved)[1:]
            slopes += np.outer(new_rows - rows - slopes @ step, step) / (step @ step)
            found, rows = nearer, new_rows
        return found

    def _forecast_slopes(self, point: Floats) -> Floats:
        """The surrogate's slopes of the cost and each row, by each real as a share of its range."""
        kit, count = self._kit, len(self._reals)
        points = point[:, None].repeat(count + 1, axis=1)
        points[self._reals, np.arange(count) + 1] += (
            _DIFFERENCE * kit.box.width_at(point)[self._reals]
        )
        kit.forecast.focus(point, optimism=0)
        rows = kit.forecast.rows(points)
        return (rows[:, 1:] - rows[:, :1]) / _DIFFERENCE

    def _stepped(self, point: Floats, slopes: Floats, needed: Floats) -> Floats:
        """The point after the shortest step that meets the linearised rows.

        A real that meets its bound stays there, and the rest make up.
        """
        box, reals = self._kit.box, self._reals
        width = box.width_at(point)[reals]
        moved, is_free = point.copy(), np.ones(len(reals), dtype=bool)
        while is_free.any():
            lacking = needed - slopes @ ((moved - point)[reals] / width)
            step = np.linalg.lstsq(slopes * is_free, lacking)[0]
            wish = moved[reals] + step * is_free * width
            moved[reals] = wish.clip(box.lower[reals], box.upper[reals])
            is_stopped = is_free & (moved[reals] != wish)
            if not is_stopped.any():
                break
            is_free &= ~is_stopped
        return moved + 0.0


def _sizes(slopes: Floats) -> Floats:
    sizes = np.abs(slopes).sum(axis=1)
    return np.where((sizes > 0) & (sizes < np.inf), sizes, 1)
