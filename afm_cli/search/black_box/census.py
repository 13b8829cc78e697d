"""Lists the points that the plain constraints allow, a part at a time, unless they are many."""

import math
from collections.abc import Container, Iterator
from itertools import islice

import numpy as np

from afm_cli.search.black_box.box import Region
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats

MOST_POINTS = 20_000
_MOST_NODES = 5_000_000


class Census:
    """Propagation rules out no feasible point, so once all on the list are tried, none is left."""

    def __init__(self, space: Space, box: Region, visits: Container[Floats]) -> None:
        self._space, self._visits = space, visits
        self._untried: list[Floats] = []
        self._listed, self._nodes, self._is_complete = 0, 0, False
        self._walk = self._depth_first()
        is_large = np.log(box.width + 1).sum() > math.log(MOST_POINTS + 0.5)
        is_endless = len(box.reals) > 0 or box.is_open.any()
        self.is_hopeless = bool(is_endless or (is_large and not space.graph.is_row.any()))

    @property
    def is_exhausted(self) -> bool:
        while self._untried and self._untried[-1] in self._visits:
            self._untried.pop()
        return self._is_complete and not self._untried

    @property
    def is_under_way(self) -> bool:
        return not self._is_complete and not self.is_hopeless

    def advance(self, nodes: int) -> None:
        if self.is_under_way:
            taken = sum(1 for _ in islice(self._walk, nodes))
            self._nodes += taken
            self._is_complete = taken < nodes
            is_too_long = self._listed > MOST_POINTS or self._nodes > _MOST_NODES
            self.is_hopeless = is_too_long and not self._is_complete

    def sample(self, count: int) -> Floats:
        """A random choice among the feasible points that are listed and not yet tried."""
        untried, rng = self._untried, self._space.rng
        chosen: list[Floats] = []
        while untried and len(chosen) < count:
            k = int(rng.random() * len(untried))
            untried[k], untried[-1] = untried[-1], untried[k]
            if (point := untried.pop()) not in self._visits:
                chosen.append(point)
        untried += chosen
        return np.array(chosen).reshape(-1, self._space.n).T

    def _depth_first(self) -> Iterator[None]:
        """Yields at each node. A variable takes its values in turn."""
        n, fixpoint = self._space.n, self._space.new_fixpoint()
        domains = fixpoint.domains
        lower, upper = np.asarray(domains.lower)[:n], np.asarray(domains.upper)[:n]
        path: list[tuple[int, Iterator[int], int]] = []  # a variable, its values and a level
        holds = True
        while True:
            if holds and (is_open := lower < upper).any():
                j = int(is_open.argmax())
                values = iter(range(int(lower[j]), int(upper[j]) + 1))
                path.append((j, values, domains.open_level()))
            elif holds:
                self._untried.append(lower - self._space.flat.origins + 0.0)
                self._listed += 1
            value = None
            while value is None:
                if not path:
                    return
                j, values, outer = path.pop()
                domains.undo_level(outer)
                value = next(values, None)
            path.append((j, values, domains.open_level()))
            holds = fixpoint.decide(j, value, value, math.inf)
            yield
