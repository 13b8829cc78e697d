"""Grid indices to the variables' values, in bulk."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from afm_cli.model.grid import Grid
from afm_cli.operators.numbers import to_float
from afm_cli.support.arrays import Floats, Ints, Points


class Axes:
    """A value is (offset + index·stride) / scale: whole numbers and one division, so that it
    is the float nearest to the decimal."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        described = {grid: _describe(grid) for grid in set(grids)}
        columns = np.array([described[grid] for grid in grids]).T[:, :, None]
        self._offset, self._stride, self._scale = columns
        self._is_scaled = bool((columns[1:3] != 1).any())
        self._catalogues = [(at, grid.catalogue) for at, grid in enumerate(grids) if grid.catalogue]
        self._entries = np.concatenate([[], *(table.floats for _, table in self._catalogues)])
        self._first_entry = np.cumsum([0, *(len(grid.catalogue or ()) for grid in grids)])
        self._grids = grids
        self._is_listed = np.array([grid.catalogue is not None for grid in grids])

    @cached_property
    def top(self) -> Ints:
        """The last index of each. The grids have to be finite."""
        return np.array([grid.size - 1 for grid in self._grids])

    def values(self, points: Points, out: Floats | None = None) -> Floats:
        if self._is_scaled:
            out = np.multiply(points, self._stride, out=out)
            out += self._offset
            out /= self._scale
        else:
            out = np.add(points, self._offset, out=out)
        for at, catalogue in self._catalogues:
            out[at] = catalogue.floats[points[at].astype(int, copy=False)]
        return out

    def values_along(self, axes: Ints, indices: Ints) -> Floats:
        """Row k of `indices` belongs to the variable `axes[k]`."""
        if self._is_scaled:
            values = (indices * self._stride[axes] + self._offset[axes]) / self._scale[axes]
        else:
            values = indices + self._offset[axes]
        if self._catalogues:
            listed = self._is_listed[axes]
            values[listed] = self._entries[self._first_entry[axes[listed], None] + indices[listed]]
        return values


def _describe(grid: Grid) -> tuple[float, float, float]:
    """Offset, stride and scale."""
    if grid.catalogue or grid.is_real:
        return 0, 1, 1
    if not grid.is_bounded:
        return to_float(grid.value(0)), to_float(grid.step), 1
    scale, low, high = grid.denominator, grid.value(0), grid.value(grid.size - 1)
    if (2 * max(-low, high) + grid.step) * scale > 2**53 or scale > 2**53:
        return to_float(low), to_float(grid.step), 1
    return float(low * scale), float(grid.step * scale), scale
