"""Moves on a stretch of a line of an array, such as some days of one person's roster. Compiled.

Rules on runs forbid most single changes, and totals across the lines most changes in one line.
"""

import numpy as np

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support.arrays import Floats, Ints


class StretchMove(Move):
    """A view reads an array as lines of cells. With over two axes, a cell has several variables."""

    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        origin, lines, line_stride, cells, cell_stride, depth = np.array(kit.terrain.views).T.copy()
        self._origin: Ints = origin
        self._lines: Ints = lines
        self._line_stride: Ints = line_stride
        self._cells: Ints = cells
        self._cell_stride: Ints = cell_stride
        self._depth: Ints = depth
        self._longest: int = kit.parameters.longest_stretch
        self._one: Floats = np.zeros(depth.max())
        self._other: Floats = np.zeros(depth.max())

    def length(self, most: int) -> int:
        return 1 + self._random.below(min(self._longest, most))

    def cell(self, view: int, line: int, place: int) -> int:
        """The first variable of a cell in an array."""
        return self._origin[view] + line * self._line_stride[view] + place * self._cell_stride[view]

    def trade(self, view: int, one: int, other: int, length: int) -> None:
        """Swaps the stretches that begin at these two cells."""
        for step in range(length):
            offset = step * self._cell_stride[view]
            for k in range(self._depth[view]):
                self._one[k] = self._value[one + offset + k]
                self._other[k] = self._value[other + offset + k]
            for k in range(self._depth[view]):
                self._editor.put(one + offset + k, self._other[k])
                self._editor.put(other + offset + k, self._one[k])


class Trade(StretchMove):
    """Two lines exchange a stretch, and half of the time another one too."""

    def make(self, j: int, allowed: float) -> bool:
        view = self._random.below(len(self._origin))
        one = self._random.below(self._lines[view])
        other = (one + 1 + self._random.below(self._lines[view] - 1)) % self._lines[view]
        for _ in range(1 + self._random.below(2)):
            length = self.length(self._cells[view])
            place = self._random.below(self._cells[view] - length + 1)
            self.trade(view, self.cell(view, one, place), self.cell(view, other, place), length)
        self._editor.finish()
        return True


class Slide(StretchMove):
    """Two stretches of one line trade places."""

    def make(self, j: int, allowed: float) -> bool:
        view = self._random.below(len(self._origin))
        line, length = self._random.below(self._lines[view]), self.length(self._cells[view] >> 1)
        one = self._random.below(self._cells[view] - length + 1)
        other = self._random.below(self._cells[view] - length + 1)
        self.trade(view, self.cell(view, line, one), self.cell(view, line, other), length)
        self._editor.finish()
        return True


class Fill(StretchMove):
    """A stretch becomes like some cell, all along."""

    def make(self, j: int, allowed: float) -> bool:
        view = self._random.below(len(self._origin))
        line, length = self._random.below(self._lines[view]), self.length(self._cells[view])
        place = self._random.below(self._cells[view] - length + 1)
        model = self.cell(view, self._random.below(self._lines[view]), place)
        for step in range(length):
            for k in range(self._depth[view]):
                self._editor.put(self.cell(view, line, place + step) + k, self._value[model + k])
        self._editor.finish()
        return True
