"""The values of a MIP's binaries: those that have been tried, and the distance from any."""

from collections import deque

import numpy as np

from afm_cli.engines.assembly import Box
from afm_cli.relaxation.matrix import RowList, Rows
from afm_cli.support.arrays import Bools, Floats


class Choices:
    def __init__(self, is_whole: Bools, box: Box, memory: int) -> None:
        """A binary here is any whole node with two values."""
        is_binary = is_whole & (box[1] - box[0] == 1)
        self._binaries, self._zeros = np.flatnonzero(is_binary), box[0][is_binary]
        self._tried: deque[Floats] = deque(maxlen=memory)

    @property
    def has_tried_any(self) -> bool:
        return bool(self._tried)

    def note(self, values: Floats) -> None:
        self._tried.append(values[self._binaries].round() - self._zeros)

    def exclusions(self, box: Box) -> Rows:
        """No-good cuts, for those that an approximation would offer again."""
        rows = RowList()
        lower, upper = (end[self._binaries] - self._zeros for end in box)
        is_open = lower < upper
        for choice in self._tried if is_open.any() else ():
            if ((lower <= choice) & (choice <= upper)).all():
                weights = 1 - 2 * choice[is_open]
                least = 1 - choice[is_open].sum() + weights @ self._zeros[is_open]
                rows.add(self._binaries[is_open].tolist(), weights.tolist(), least, np.inf)
        return rows.finished()

    def distance_from(self, values: Floats, columns: int) -> Floats:
        """The distance from these discrete values as a linear cost, up to a constant."""
        cost = np.zeros(columns)
        cost[self._binaries] = 1 - 2 * np.nan_to_num(values[self._binaries] - self._zeros)
        return cost
