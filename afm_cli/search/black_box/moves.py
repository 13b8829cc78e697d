"""Candidates round a point, in bulk. They may break the plain constraints."""

import numpy as np

from afm_cli.search.black_box.box import Region
from afm_cli.support.arrays import Bools, Floats, Ints

_SINGLE_CHANCE = 0.4  # a move takes in one more variable with the opposite chance
_ALL_CHANCE = 0.25  # that it moves all variables at one scale
_ARRAY_SHARE = 0.3  # of the moves, where rows tie an array's entries together
_ORDER_SHARE = 0.8  # where there is an order


class Moves:
    def __init__(self, box: Region, rng: np.random.Generator, is_constrained: bool) -> None:
        self._box, self._rng = box, rng
        self._arrays = box.orders or box.arrays
        has_arrays = is_constrained and bool(box.arrays)
        self._array_share = _ORDER_SHARE if box.orders else _ARRAY_SHARE * has_arrays

    def unit(self, point: Floats) -> Floats:
        """The paper's neighbours. Every other name is one, and a real has none."""
        box = self._box
        numbers = box.free[~box.is_real[box.free] & ~box.is_named[box.free]]
        axes, targets = [numbers, numbers], [point[numbers] + 1, point[numbers] - 1]
        for j in np.flatnonzero(box.is_named):
            targets.append(np.arange(box.lower[j], box.upper[j] + 1))
            axes.append(np.full(len(targets[-1]), j))
        return self._set(point, np.concatenate(axes), np.concatenate(targets))

    def along_the_axes(self, point: Floats, count: int) -> Floats:
        """So many points on each axis through a point, from bound to bound."""
        box = self._box
        targets = box.spread(self._rng, count)[box.free]
        return self._set(point, box.free.repeat(count), targets.ravel())

    def around(self, parents: Floats, count: int, radius: float) -> Floats:
        """Random points, each one move away from one of the parents.

        `radius` is a share of the ranges.
        """
        points = parents[:, self._rng.integers(parents.shape[1], size=count)]
        within_arrays = int(self._array_share * count)
        if within_arrays:
            array = self._arrays[self._rng.integers(len(self._arrays))]
            points[array, :within_arrays] = self._rearranged(points[array, :within_arrays])
        points[:, within_arrays:] = self._strides(points[:, within_arrays:], radius)
        return self._box.snapped(points)

    def _set(self, point: Floats, axes: Ints, targets: Floats) -> Floats:
        points = point[:, None].repeat(len(axes), axis=1)
        points[axes, np.arange(len(axes))] = targets
        return self._box.snapped(points)

    def _strides(self, points: Floats, radius: float) -> Floats:
        """A stride is as likely to be 1-10 steps as 100-1000."""
        box, rng, count = self._box, self._rng, points.shape[1]
        step = box.step[:, None]
        reach = np.maximum(radius * box.width[:, None] / step, 1)
        ways = np.where(rng.random(points.shape) < 0.5, -1, 1)
        separate = (reach + 0.5) ** rng.random(points.shape) * ways * self._some_axes(count)
        together = reach * reach.max() ** -rng.random(count) * rng.standard_normal(points.shape)
        strides = step * np.where(rng.random(count) < _ALL_CHANCE, together, separate)
        moved = np.where(strides != 0, box.unscaled(box.scaled(points) + strides), points)
        is_renamed = box.is_named[:, None] & (moved.round() != points)
        return np.where(is_renamed, box.spread(rng, count), moved) if is_renamed.any() else moved

    def _some_axes(self, count: int) -> Bools:
        box, rng = self._box, self._rng
        ranks = rng.random((len(box.free), count)).argsort(axis=0)
        is_moved = np.zeros((box.n, count), dtype=bool)
        is_moved[box.free] = ranks < rng.geometric(_SINGLE_CHANCE, count)
        return is_moved

    def _rearranged(self, entries: Floats) -> Floats:
        """Permutations in which two entries swap, or the stretch between them is reversed or
        rotated.
        """
        size, count = entries.shape
        first, last = np.sort(self._rng.integers(size, size=(2, count)), axis=0)
        at = np.arange(size)[:, None]
        is_inside, is_end = (first <= at) & (at <= last), (at == first) | (at == last)
        rotated = [first + (at - first + way) % (last - first + 1) for way in (1, -1)]
        kinds = [np.where(is_end, first + last - at, at), first + last - at, *rotated]
        sources = np.choose(self._rng.integers(len(kinds), size=count), kinds)
        return np.take_along_axis(entries, np.where(is_inside, sources, at), axis=0)
