"""Branch and bound on the linear relaxation: best bound first, with a dive from each box."""

import math
from collections.abc import Callable, Generator, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.relaxation.linear import Answer, Relaxation
from afm_cli.search.continuous.settling import Settler
from afm_cli.search.run import Scored
from afm_cli.search.space import Space

_MOST_CELLS = 20_000_000  # in the open boxes
_ROOT_ROUNDS, _ROUNDS = 40, 2  # of tangents and cuts
_SETBACKS, _NEAR = 50, 0.6  # in one dive; the share of the gap within which it goes on
_MOST_CALLS = 200
_WHOLE = 1e-6
_NARROWEST = 1e-7
_FARTHEST = 1e15


class Box(NamedTuple):
    estimate: float  # its parent's, as are the bound and the last three
    number: int
    bound: float
    least: Floats
    most: Floats
    depth: int = 0
    variable: int = -1
    side: int = 0
    distance: float = 1


class Branching:
    def __init__(
        self, space: Space, raise_bound: Callable[[float], None], settler: Settler | None
    ) -> None:
        self._space, self._raise_bound, self._settler = space, raise_bound, settler
        # The best point that uses up the tolerance. It is reported only if that ends the proof.
        self._stretched: Scored | None = None
        self._relaxation = Relaxation(space.graph, space.flat.restated, space.flat.forms)
        self._domains = space.domains()
        self._least, self._most = np.asarray(self._domains.least), np.asarray(self._domains.most)
        self._numbers = count()
        self._open: list[Box] = []
        self._unsettled = math.inf
        self._gains, self._tries = np.zeros((2, 2, space.n))  # of the bound, down and up
        self._links = _links(space)
        self._is_binary = (space.most - space.least)[: space.n] == 1
        self._tried: set[bytes] = set()
        self.progress = 0.0

    def steps(self) -> Iterator[None]:
        space, n = self._space, self._space.n
        dive = [Box(-math.inf, -1, space.bound, space.least[:n], space.most[:n])]
        setbacks = 0
        for turn in count():
            if not dive and (not self._open or len(self._open) * n > _MOST_CELLS):
                break
            box = dive.pop() if dive else heappop(self._open)
            outer, began = self._domains.mark(), self._domains.work
            children = yield from self._split(box)
            self._domains.undo(outer)
            space.run.count(1, 150 + (self._domains.work - began) / 1000)
            self.progress += 0 if children else 0.5**box.depth
            dive += children[::-1]
            setbacks += not children
            if not dive or not self._is_worth_diving(dive[-1], setbacks, has_failed=not children):
                while dive:
                    heappush(self._open, dive.pop())
                setbacks = 0
            if turn < 20 or turn % (1 + len(self._open) // 100) == 0 or not self._open:
                bounds = (each.bound for each in (*self._open, *dive))
                self._raise_bound(min(self._unsettled, min(bounds, default=math.inf)))
            space.run.tick()
            yield
        if self._stretched and not self._open and self._unsettled > self._limit():
            assert self._settler
            self._settler.submit(self._stretched)
            self._raise_bound(self._unsettled)

    def _limit(self) -> float:
        own = self._space.limit_below(self._stretched.cost) if self._stretched else math.inf
        return min(self._space.limit(), own)

    def _may_gain(self, estimate: float) -> bool:
        return estimate <= self._limit() and estimate < math.inf

    def _is_worth_diving(self, box: Box, setbacks: int, has_failed: bool) -> bool:
        """What HiGHS rules out with no proof waits until all else is done. A dive that has failed
        goes on nearby, while that is well below the best cost."""
        low, limit = self._space.bound, self._limit()
        is_near = setbacks <= _SETBACKS and box.estimate - low < _NEAR * (limit - low)
        return self._may_gain(box.estimate) and (is_near or not has_failed)

    def _is_listed(self, bound: float) -> bool:
        """With --top and reals: whether the box is one choice, whose best point is known."""
        space, least, most = self._space, self._least[: self._space.n], self._most[: self._space.n]
        if space.run.ranking.wanted == 1 or ((least < most) & ~space.is_real).any():
            return False
        rival = space.run.ranking.rival_of(tuple(space.point(least)))
        return rival is not None and bound > space.limit_below(rival.cost)

    def _split(self, box: Box) -> Generator[None, None, list[Box]]:
        """Its two halves, the more promising first; none if it is settled."""
        space, domains, n = self._space, self._domains, self._space.n
        if box.bound > space.limit() or not domains.enter(box.least, box.most, space.limit()):
            return []
        answer = yield from self._relax(_ROUNDS if box.depth else _ROOT_ROUNDS)
        bound = max(box.bound, answer.bound, self._least[space.graph.cost])
        if box.variable >= 0 and math.isfinite(
            gain := min(answer.estimate, space.limit()) - box.estimate
        ):
            self._gains[box.side, box.variable] += max(gain, 0) / box.distance
            self._tries[box.side, box.variable] += 1
        if bound > space.limit() or bound == math.inf or self._is_listed(bound):
            return []
        if bound > self._limit():
            self._unsettled = min(self._unsettled, bound)
            return []
        if not self._narrow_by_reduced_costs(answer):
            return []
        least, most = self._least[:n].copy(), self._most[:n].copy()
        middle = (least.clip(-1e3, None) + most.clip(None, 1e3)) / 2
        point = (middle if answer.point is None else answer.point[:n]).clip(least, most)
        j = self._fractional(point)
        if not box.depth or (j < 0 and self._may_gain(answer.estimate)):
            self._try(np.where(space.is_real, point, point.round()))
        if j < 0:
            j = self._least_exact(answer, least, most)
        if j < 0 or abs(point[j]) > _FARTHEST:
            is_point = j < 0 and not space.has_reals
            is_settled = is_point and space.is_decided_by_check(point.round())
            if not is_settled and bound <= space.limit() and not self._is_listed(bound):
                self._unsettled = min(self._unsettled, bound)
            return []
        estimate = max(answer.estimate, box.estimate)
        return self._halves(Box(estimate, 0, bound, least, most, box.depth + 1, j), point[j])

    def _relax(self, rounds: int) -> Generator[None, None, Answer]:
        space, relaxation = self._space, self._relaxation
        is_root = rounds > _ROUNDS
        for _ in range(_MOST_CALLS):
            answer = relaxation.solve(self._least, self._most)
            space.run.work, relaxation.work = space.run.work + relaxation.work, 0
            if answer.point is None or answer.estimate > space.limit():
                break
            if answer.is_final:
                has_moved, rounds = relaxation.sharpen(answer.point), rounds - 1
                if not rounds or not ((is_root and relaxation.cut(answer.point)) or has_moved):
                    break
            if is_root:
                self._raise_bound(answer.bound)
            space.run.tick()
            yield
        return answer

    def _narrow_by_reduced_costs(self, answer: Answer) -> bool:
        room, n = self._space.limit() - answer.bound, self._space.n
        if answer.reduced is None or room == math.inf:
            return True
        reduced, least, most = answer.reduced[:n], self._least[:n], self._most[:n]
        reach = (room + 1e-12 * abs(answer.bound)) / np.abs(reduced) * (1 + 1e-9)
        low = np.where(reduced < 0, most - reach - 1e-12 * np.abs(most), least)
        high = np.where(reduced > 0, least + reach + 1e-12 * np.abs(least), most)
        return self._domains.enter(low, high, self._space.limit())

    def _try(self, point: Floats) -> None:
        """A choice that has been tried is tried again now and then, as reals have many minima."""
        key = point[~self._space.is_real].tobytes()
        if key not in self._tried or self._space.rng.random() < 0.1:
            self._tried.add(key)
            self._complete(point)

    def _complete(self, point: Floats) -> None:
        space, run = self._space, self._space.run
        if not self._settler:
            run.offer(space.scored(point))
            return
        found = self._settler.settle(point)
        if run.ranking.wanted > 1:
            return
        if not found.violation and found.cost < run.ranking.cutoff + 1e-5 * max(1, abs(found.cost)):
            self._stretch(found)

    def _stretch(self, found: Scored) -> None:
        assert self._settler
        found = self._settler.stretched(self._space.values(found.point))
        if not found.violation and (not self._stretched or found.beats(self._stretched)):
            self._stretched = found

    def _fractional(self, point: Floats) -> int:
        """The variable that has raised the bound most on both sides, or may be expected to."""
        down = np.where(self._space.is_real, 0, point - np.floor(point))
        is_open = (down > _WHOLE) & (down < 1 - _WHOLE)
        if not is_open.any():
            return -1
        if (is_open & self._is_binary).any():  # wider ones mostly follow from these
            is_open &= self._is_binary
        usual = (
            (self._gains.sum() + 1e-9) / (self._tries.sum() + 1) * self._links / self._links.mean()
        )
        gains = (self._gains + usual) / (self._tries + 1) * np.array([down, 1 - down])
        return int((gains.prod(axis=0) * is_open + 1e-300 * is_open).argmax())

    def _least_exact(self, answer: Answer, least: Floats, most: Floats) -> int:
        """The widest variable under the products and curves that the point misses most."""
        space, relaxation, n = self._space, self._relaxation, self._space.n
        width = np.minimum(most - least, 1e9)
        width[
            (width <= _NARROWEST * (1 + np.abs(least).clip(max=1e9)) * space.is_real)
            | ~space.is_open
        ] = 0
        blame = np.zeros(relaxation.columns + 1)
        if answer.point is not None:
            np.add.at(blame, relaxation.x, relaxation.errors)
            np.add.at(blame, relaxation.y, relaxation.errors)
            self._domains.hand_down(blame)
        share = width / (np.minimum(space.most[:n] - space.least[:n], 1e9) + 1e-300)
        score = np.where(
            width > 0,
            (blame[:n] + 1e-12)
            * share**0.5
            * np.where(space.is_real, 1, 10 if space.run.ranking.wanted == 1 else 1e30),
            0,
        )
        is_exact = space.is_linear_in_reals and not width[~space.is_real].any()
        return (
            int(score.argmax())
            if score.any() and not (is_exact and answer.point is not None)
            else -1
        )

    def _halves(self, box: Box, at: float) -> list[Box]:
        j, is_whole = box.variable, not self._space.is_real[box.variable]
        low, high = box.least[j], box.most[j]
        if is_whole and abs(at - round(at)) > _WHOLE:
            split = float(math.floor(at))
        elif high - low < math.inf:
            split = 0.6 * at + 0.4 * (low + high) / 2
        else:
            split = at + (1 + abs(at)) * (1 if high == math.inf else -1)
        split = min(max(math.floor(split), low), high - 1) if is_whole else split
        most, least = box.most.copy(), box.least.copy()
        most[j], least[j] = split, split + is_whole
        below = box._replace(number=next(self._numbers), most=most, distance=max(at - split, 0.01))
        above = box._replace(
            number=next(self._numbers), least=least, side=1, distance=max(least[j] - at, 0.01)
        )
        return [below, above] if at - split < 0.4 * is_whole else [above, below]


def _links(space: Space) -> Floats:
    """How many products each variable is in, counted by their weight."""
    links = space.links
    weights = np.abs(links["pair_weight"])
    totals = np.append(0, weights.cumsum()) * len(weights) / (weights.sum() + 1e-300)
    return np.diff(totals[links["first_pair"][links["first_edge"][: space.n + 1]]]) + 1
