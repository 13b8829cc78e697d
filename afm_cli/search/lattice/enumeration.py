"""Schnorr and Euchner's search of the lattice points whose cost is within the cut-off.

Each coordinate takes its values in the order of their distance from the best one, so the first
point is Babai's. Bounds and constraints are tested only at the leaves.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from operator import mul

import numpy as np

from afm_cli.operators.numbers import to_float
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Steps, Subsolver
from afm_cli.search.lattice.quadratics import NoQuadratic, quadratic_of
from afm_cli.search.lattice.reduction import Ellipsoid, reduced
from afm_cli.support.tolerances import FARTHEST

# Couplings are at most a half. So while no coordinate is further from 0 than this, the rounding of
# a distance, and that of a sum of squares as a share, stay far below the allowance.
_FURTHEST, _ALLOWANCE = 1000, 1e-9
_NODE_WORK, _LEAF_WORK, _WORK_OF_A_CUBE = 5, 2, 4
_LARGEST_WEIGHT = 1e200


class _TooFar(Exception):
    """The search has left the region in which its rounding errors are known."""


class LatticeSearch(Subsolver):
    def __init__(self, space: Space, ellipsoid: Ellipsoid, is_root: bool) -> None:
        """If it `is_root`, the cost is the square root of the quadratic."""
        self._space, self._ellipsoid, self._is_root = space, ellipsoid, is_root
        self._offsets = [0.0] * len(ellipsoid.basis)  # y - centre
        self._radius = math.inf
        self._is_certain = True

    def steps(self) -> Steps:
        space, top = self._space, len(self._offsets) - 1
        self._shrink()
        try:
            for nodes, _ in enumerate(self._search(top, 0.0), 1):
                space.budget.count(1)
                space.budget.work += _NODE_WORK
                if nodes % (TURN // _NODE_WORK) == 0:
                    space.budget.tick()
                    yield
                    self._shrink()
        except _TooFar:
            return
        if self._is_certain:
            space.bound.raise_to(math.inf)

    def _shrink(self) -> None:
        """Sets the radius to the most that the sum of squares may be at a better point."""
        if (cutoff := self._space.cutoff.now()) < math.inf:
            cost = Fraction(self._space.flat.true_cost(cutoff))
            highest = cost * abs(cost) if self._is_root else cost
            self._radius = to_float(highest - self._ellipsoid.least) * (1 + _ALLOWANCE)

    def _search(self, level: int, spent: float) -> Iterator[None]:
        """Yields for each node below the coordinates that are set, whose squares sum to `spent`."""
        ellipsoid, offsets, later = self._ellipsoid, self._offsets, slice(level + 1, None)
        pull = sum(map(mul, ellipsoid.couplings[level][later], offsets[later]))
        best = ellipsoid.centre[level] - pull
        for value in _outwards_from(best):
            distance = max(abs(value - best) - _ALLOWANCE, 0)
            total = spent + ellipsoid.weights[level] * distance * distance
            if total > self._radius:
                return
            if abs(value) > _FURTHEST:
                raise _TooFar
            offsets[level] = value - ellipsoid.centre[level]
            yield
            if level:
                yield from self._search(level - 1, total)
            else:
                self._visit()

    def _visit(self) -> None:
        space, ellipsoid = self._space, self._ellipsoid
        steps = [round(offset + centre) for offset, centre in zip(self._offsets, ellipsoid.centre)]
        moves = (sum(map(mul, steps, column)) for column in zip(*ellipsoid.basis))
        indices = [start + move for start, move in zip(ellipsoid.origin, moves)]
        space.budget.work += _LEAF_WORK * len(indices)
        if max(map(abs, indices)) > FARTHEST:
            raise _TooFar
        values = space.flat.values(np.array(indices))
        if (space.lower[: space.n] <= values).all() and (values <= space.upper[: space.n]).all():
            self._is_certain &= space.is_decided_by_check(values)
            self._shrink()


def _outwards_from(best: float) -> Iterator[int]:
    nearest = round(best)
    side = 1 if best >= nearest else -1
    yield nearest
    for distance in count(1):
        yield nearest + side * distance
        yield nearest - side * distance


def lattice_search(space: Space) -> LatticeSearch | None:
    """None unless the cost is a strictly convex quadratic, or the square root of one."""
    problem, size = space.problem, len(space.problem.grids)
    if (objective := problem.objective) is None:
        return None
    is_root = objective.op == "sqrt" and not problem.maximize
    try:
        quadratic = quadratic_of(objective.args[0] if is_root else objective, problem.grids)
        sizes = [abs(weight) for weight in quadratic.values() if weight]
        if not all(1 / _LARGEST_WEIGHT < each < _LARGEST_WEIGHT for each in sizes):
            return None
        sign = -1 if problem.maximize else 1
        ellipsoid = reduced({key: sign * weight for key, weight in quadratic.items()}, size)
    except (NoQuadratic, OverflowError):
        return None
    space.budget.work += _WORK_OF_A_CUBE * size**3
    is_reduced = max(abs(each) for row in ellipsoid.couplings for each in row) <= 1
    return LatticeSearch(space, ellipsoid, is_root) if is_reduced else None
