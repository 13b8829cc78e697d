"""Boxes of grid indices, many at a time, and the stack of those not yet settled."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints


class Boxes(NamedTuple):
    low: Ints  # (variables, boxes)
    high: Ints
    bound: Floats  # no feasible point of the box costs less

    @property
    def number(self) -> int:
        return len(self.bound)

    def select(self, columns: Bools | Ints | slice) -> "Boxes":
        return Boxes(self.low[:, columns], self.high[:, columns], self.bound[columns])

    def best_last(self) -> "Boxes":
        return self.select((-self.bound).argsort(kind="stable"))

    def log_volume(self) -> Floats:
        return np.log(self.high - self.low + 1).sum(axis=0)

    def halves(self, axes: Ints) -> "Boxes":
        """Each box cut in two across its own axis."""
        columns = np.arange(self.number)
        both = join([self, self])
        middle = (self.low[axes, columns] + self.high[axes, columns]) // 2
        both.high[axes, columns] = middle
        both.low[axes, columns + self.number] = middle + 1
        return both

    def points(self, batch: int) -> Iterator[Ints]:
        """Every point of every box, about `batch` at a time."""
        widths = self.high - self.low + 1
        volumes = widths.prod(axis=0)
        ends = volumes.cumsum()
        wide = np.flatnonzero((widths > 1).any(axis=1))
        for first in range(0, int(ends[-1]) if self.number else 0, batch):
            serial = np.arange(first, min(first + batch, ends[-1]))
            box = ends.searchsorted(serial, side="right")
            points, rest = self.low.take(box, axis=1), serial - (ends - volumes)[box]
            for axis in wide:
                rest, digit = np.divmod(rest, widths[axis].take(box))
                points[axis] += digit
            yield points


def join(parts: list[Boxes]) -> Boxes:
    low, high, bound = (np.concatenate(field, axis=-1) for field in zip(*parts))
    return Boxes(low, high, bound)


class Stack:
    """Last in, first out, so that memory grows with the depth of the search only."""

    def __init__(self, root: Boxes) -> None:
        self._whole = float(root.log_volume()[0])
        self._chunks: list[Boxes] = []
        self._log_volumes: list[float] = []  # of each chunk together with all below it
        self.cells = 0
        self.push(root)

    def __bool__(self) -> bool:
        return bool(self._chunks)

    @property
    def log_volume(self) -> float:
        return self._log_volumes[-1] if self else -math.inf

    @property
    def share(self) -> float:
        """Of the first box's points."""
        return min(1.0, math.exp(self.log_volume - self._whole))

    @property
    def bound(self) -> float:
        return min((float(chunk.bound.min()) for chunk in self._chunks), default=math.inf)

    def push(self, boxes: Boxes) -> None:
        if boxes.number:
            total = np.logaddexp.reduce(boxes.log_volume(), initial=self.log_volume)
            self._log_volumes.append(float(total))
            self._chunks.append(boxes)
            self.cells += boxes.low.size

    def bring_best_to_top(self, chunk_size: int) -> None:
        boxes = self.pop(self.cells).best_last()
        for first in range(0, boxes.number, chunk_size):
            self.push(boxes.select(np.arange(first, min(first + chunk_size, boxes.number))))

    def pop(self, number: int) -> Boxes:
        parts = []
        while self._chunks and number > 0:
            chunk = self._chunks.pop()
            self._log_volumes.pop()
            self.cells -= chunk.low.size
            if chunk.number > number:
                self.push(chunk.select(np.arange(chunk.number - number)))
            parts.append(chunk.select(slice(-number, None)))
            number -= chunk.number
        return join(parts)
