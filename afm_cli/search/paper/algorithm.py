"""Algorithm 5.1 of Lin, Wang and Wang (2011), with the conventions of docs/paper.md."""

from collections.abc import Iterator

import numpy as np

from afm_cli.search.paper.auxiliary_function import AuxiliaryFunction
from afm_cli.search.paper.landscape import Landscape
from afm_cli.search.paper.unit_moves import STAY, Spot, Stretch, Walker
from afm_cli.support.arrays import Ints


def search(landscape: Landscape) -> str:
    """The method as printed, from the user's start."""
    for minimiser in minimisers(landscape, landscape.run.start):
        landscape.run.end_step(minimiser.point)
    return "no_escape"


def minimisers(landscape: Landscape, start: Ints) -> Iterator[Spot]:
    """Ever better local minimisers of F, until no escape leads to another."""
    walker = Walker(landscape)
    landscape.run.how = "descent"
    minimiser = walker.descend(walker.begin(start))  # Step 1
    while True:
        yield minimiser
        landscape.run.how = "escape"
        auxiliary = _AuxiliaryDescent(walker, AuxiliaryFunction(*minimiser))  # Step 3
        best = minimiser
        for neighbour in walker.neighbours(minimiser.point):  # Steps 4 and 5
            end = auxiliary.descend(walker.begin(neighbour))
            if end.value < best.value:
                best = end
        if best is minimiser:  # Step 6
            return
        minimiser = best


class _AuxiliaryDescent:
    """The local search on AF(x, x*), by unit moves."""

    def __init__(self, walker: Walker, function: AuxiliaryFunction) -> None:
        self._walker, self._function = walker, function

    def descend(self, start: Spot) -> Spot:
        """Away from x* until a better point is in sight. Below F(x*), AF descends as F does."""
        end, neighbour = self._walker.follow(start, self._away, self._legs)
        if self._function.is_negative(np.array(neighbour.value)):
            return self._walker.descend(neighbour)
        return end

    def _away(self, stretch: Stretch) -> Ints:
        moves = np.full(len(stretch.values), STAY)
        legs = self._legs(stretch.points[:, 0], len(moves))  # fewer if they reach a vertex
        moves[: len(legs)] = legs
        moves[self._function.is_negative(stretch.around.min(axis=0))] = STAY
        return moves

    def _legs(self, point: Ints, length: int) -> Ints:
        """Distance grows fastest along the axis with the largest offset, so the path is known in
        advance: straight to a wall, then so along each other axis, the last direction first."""
        walker, room = self._walker, self._walker.room(point)
        outward = (point - self._function.minimiser)[walker.axis] * walker.sign
        is_open = (outward >= 0) & (room > 0)
        is_open[: walker.n] &= ~is_open[walker.n :]
        legs = np.flatnonzero(is_open)
        legs = legs[outward[legs].argsort(kind="stable")[::-1]]
        lengths = np.minimum(room[legs], length)
        return legs.repeat(lengths * (lengths.cumsum() - lengths < length))[:length]
