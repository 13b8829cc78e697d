"""Walks by unit moves, scored in bulk and counted as if one point at a time.

Direction d is +e_d for d < n and -e_(d-n) after that. To poll a point is to score its
neighbours; each one inside the box counts 1 towards E_{f+g}.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from afm_cli.search.core.run import Scored
from afm_cli.search.paper.landscape import Landscape
from afm_cli.support.arrays import Bools, Floats, Ints

STAY = -1
_CODEC = "utf-32-le", "surrogatepass"  # one character for each direction
_MEMORY = 6000  # moves
_STRETCH_CELLS = 400_000  # coordinates that one stretch may lay out
_CONTEXTS = (512, 96, 24, 6, 1, 0)  # the numbers of latest moves that are looked for in the past
_LONGEST_STRETCH, _LONGEST_FIRST_STRETCH = 8192, 128  # points
_FIRST_WORK = 30  # of a first stretch
_FORECAST_FACTOR = 32  # a stretch that is forecast starts this many times longer
_GROWTH = 3  # a stretch is this many times what was kept of the one before
_LONG_STRAIGHT = 256


class Spot(NamedTuple):
    point: Ints
    value: float  # F: the cost, or infinity at an infeasible point


class Stretch(NamedTuple):
    """Consecutive points of a walk."""

    points: Ints  # (n, length)
    values: Floats  # (length,)
    around: Floats  # (2n, length); no less than the point's own value outside the box
    inside: Bools  # (2n, length): which neighbours are in the box


# A rule gives the direction taken at each point of a stretch, or STAY.
Rule = Callable[[Stretch], Ints]
# A forecast gives up to so many likely moves from a point.
Forecast = Callable[[Ints, int], Ints]


class History:
    """The latest moves of a walk, as text so that `rfind` can search them."""

    def __init__(self) -> None:
        self._text = ""

    def extend(self, moves: Ints) -> None:
        self._text = self._text[-_MEMORY:] + moves.astype("<u4").tobytes().decode(*_CODEC)

    def continuation(self, length: int) -> Ints:
        """What followed the last time the walk moved as it has just now, repeated."""
        text = self._text
        for context in _CONTEXTS:
            at = text.rfind(text[len(text) - context :], 0, len(text) - 1)
            if at >= 0 and context < len(text):
                cycle = text[at + context :][: length + 1]
                repeated = (cycle * (length // len(cycle) + 1))[:length]
                return np.frombuffer(repeated.encode(*_CODEC), "<u4").astype(int)
        return np.empty(0, dtype=int)


class Walker:
    def __init__(self, landscape: Landscape) -> None:
        self.landscape, self.run = landscape, landscape.run
        self.n = len(landscape.top)
        self.axis = np.tile(np.arange(self.n), 2)
        self.sign = np.repeat([1, -1], self.n)
        self._history = History()
        self._last = landscape.top.astype(np.uint64)[:, None]
        self._wall = np.concatenate(
            [landscape.top, np.zeros_like(landscape.top)]
        )  # for each direction
        self._longest = max(1, min(_LONGEST_STRETCH, _STRETCH_CELLS // (2 * self.n * self.n)))
        if landscape.evaluator.is_dear:
            self._longest = 1  # no guessing ahead
        self._shortest = max(
            1,
            min(
                _LONGEST_FIRST_STRETCH,
                int(_FIRST_WORK / (2 * self.n * landscape.evaluator.point_work)),
            ),
        )

    def room(self, point: Ints) -> Ints:
        """How many moves each direction has left."""
        return np.abs(self._wall - point[self.axis])

    def begin(self, point: Ints) -> Spot:
        """Scores the start of a local search."""
        spot = Spot(
            point,
            float(self.landscape.values(point[:, None], self.axis[:1], point[:1, None])[0, 0]),
        )
        self.run.budget.count(1)
        self._notice(spot)
        return spot

    def neighbours(self, centre: Ints) -> Iterator[Ints]:
        """The neighbours of a point that lie inside the box, in the order of the directions."""
        for direction in np.flatnonzero(self.room(centre)).tolist():
            yield self.moved(centre, direction)

    def moved(self, point: Ints, direction: int) -> Ints:
        neighbour = point.copy()
        neighbour[self.axis[direction]] += self.sign[direction]
        return neighbour

    def descend(self, spot: Spot) -> Spot:
        """The paper's local search on F."""
        return self.follow(spot, steepest)[0]

    def follow(self, spot: Spot, rule: Rule, forecast: Forecast | None = None) -> tuple[Spot, Spot]:
        """Walks until the rule says STAY; returns that point and its best neighbour.

        Each round guesses the moves ahead, polls that whole stretch in one call, and keeps
        it up to the first point where the rule disagrees with the guess.
        """
        history, length = self._history, self._shortest * (_FORECAST_FACTOR if forecast else 1)
        while True:
            length = min(length, self._longest) - 1
            guess = forecast(spot.point, length) if forecast else history.continuation(length)
            stretch, guess = self._poll(spot, guess)
            moves = rule(stretch)
            surprise = (moves[:-1] != guess) | (stretch.values[1:] <= self.run.goal)
            last = int(surprise.argmax()) if surprise.any() else len(guess)
            self._count(stretch, last)
            move = int(moves[last])
            direction = int(last_least(stretch.around[:, last])) if move == STAY else move
            here = Spot(stretch.points[:, last], float(stretch.values[last]))
            spot = Spot(self.moved(here.point, direction), float(stretch.around[direction, last]))
            if move == STAY:
                self._notice(here)
                return here, spot
            self._notice(spot)
            if not forecast:
                history.extend(moves[: last + 1])
            length = max(self._shortest, _GROWTH * (last + 1))

    def _lay_out(self, start: Ints, moves: Ints) -> Ints:
        """The points that these moves visit, as far as they stay in the box."""
        points = np.zeros((self.n, len(moves) + 1), dtype=int)
        points[:, 0] = start
        points[self.axis.take(moves), np.arange(1, len(moves) + 1)] = self.sign.take(moves)
        points = points.cumsum(axis=1)
        outside = points.view(np.uint64) > self._last  # as unsigned, -1 is far above
        return points[:, : outside.any(axis=0).argmax()] if outside.any() else points

    def _poll(self, spot: Spot, guess: Ints) -> tuple[Stretch, Ints]:
        """Polls each point on the guessed way."""
        points = self._lay_out(spot.point, guess)
        guess = guess[: points.shape[1] - 1]
        inside = np.concatenate([points < self.landscape.top[:, None], points > 0])
        targets = np.concatenate([points + inside[: self.n], points - inside[self.n :]])
        around: Floats = np.full(inside.shape, np.inf)
        needed = np.asarray(inside.any(axis=1))
        # On a straight stretch, the neighbour behind each point is the point before it.
        straight = len(guess) > _LONG_STRAIGHT and (guess == guess[0]).all()
        if straight:
            needed[behind := (guess[0] + self.n) % (2 * self.n)] = False
        wanted = np.flatnonzero(needed)
        group = max(1, self.landscape.evaluator.width // points.shape[1])
        for first in range(0, len(wanted), group):
            self.run.budget.tick()
            directions = wanted[first : first + group]
            around[directions] = self.landscape.values(
                points, self.axis[directions], targets[directions]
            )
        values = np.concatenate(
            [[spot.value], around.take(guess * around.shape[1] + np.arange(len(guess)))]
        )
        if straight:
            around[behind, 1:] = values[:-1]
            around[behind, :1] = self.landscape.values(
                points[:, :1], self.axis[[behind]], targets[[behind], :1]
            )
        return Stretch(points, values, around, inside), guess

    def _count(self, stretch: Stretch, last: int) -> None:
        """Counts the polls up to point `last`, or stops the run where the budget ends."""
        polled = stretch.inside[:, : last + 1]
        total = int(np.count_nonzero(polled))
        if total > self.run.budget.room:
            reached = int(
                polled.sum(axis=0).cumsum().searchsorted(self.run.budget.room, side="right")
            )
            self.run.budget.count(total)
            self._notice(Spot(stretch.points[:, reached], float(stretch.values[reached])))
            self.run.budget.tick()
        self.run.budget.count(total)

    def _notice(self, spot: Spot) -> None:
        if spot.value < np.inf:
            self.landscape.notice(Scored(0.0, spot.value, spot.point))


def last_least(values: Floats) -> Ints:
    """Along the first axis: a tie between neighbours goes to the last direction."""
    return len(values) - 1 - values[::-1].argmin(axis=0)


def steepest(stretch: Stretch) -> Ints:
    return np.where(stretch.around.min(axis=0) < stretch.values, last_least(stretch.around), STAY)
