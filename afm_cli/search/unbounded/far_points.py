"""Follows a solution that has run to the edge of the search, far beyond that edge."""

from collections.abc import Callable, Iterable
from functools import partial

from afm_cli.checking.checker import Checker
from afm_cli.operators.numbers import Number
from afm_cli.operators.reals import is_below
from afm_cli.presolve.presolved import Indices

_LARGE = 1e4  # an index beyond this is taken to run away with the one at the edge
_STAGES = (1, 2, 3)
_STRIDE = 10**15  # each stage is about this many times further out

Path = Callable[[int, int], float]  # from a stage and a position to the index there


def running_away(checker: Checker, best: Indices, cost: Number, earlier: Indices) -> list[int]:
    """The variables along which points ever further out are feasible and ever better, if any.

    `earlier` is another solution, or the start.
    """
    grids = checker.problem.grids
    if not any(grid.is_at_the_edge(index) for grid, index in zip(grids, best)):
        return []
    far = [at for at, grid in enumerate(grids) if grid.is_open_beyond(best[at], _LARGE)]

    def scaled(stage: int, at: int) -> float:
        """Keeps proportions, such as x >= 4*y."""
        return int(best[at]) * int(_STRIDE**stage)

    def powered(stage: int, at: int) -> float:
        """Keeps powers, such as y >= x^2."""
        return int(best[at]) * int(abs(int(best[at])) ** stage)

    def extended(stage: int, at: int) -> float:
        """Keeps linear equations, such as y == 2*x + 1."""
        return int(best[at]) + (int(best[at]) - int(earlier[at])) * int(_STRIDE**stage)

    def point_on(path: Path, stage: int) -> Indices:
        moved = {at: path(stage, at) for at in far}
        return tuple(moved.get(at, index) for at, index in enumerate(best))

    paths = (map(partial(point_on, path), _STAGES) for path in (scaled, powered, extended))
    return far if any(_keeps_falling(checker, cost, points) for points in paths) else []


def _keeps_falling(checker: Checker, cost: Number, points: Iterable[Indices]) -> bool:
    for point in points:
        further = checker.check(point).cost
        if further is None or not is_below(further, cost):
            return False
        cost = further
    return True
