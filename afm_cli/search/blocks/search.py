"""Moves a block of about ten variables at once, which is how to travel along a tight constraint.

A few dozen evaluations fit a quadratic to the cost and to each row. Matrix products then score
every combination of unit moves, and the best feasible one is evaluated. A slightly worse one is
taken too, so that the walk goes on past a local minimiser.
"""

import numpy as np

from afm_cli.search.blocks.parameters import BlockParameters
from afm_cli.search.core.batches import Batches
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.support.arrays import Floats, Ints

_UNDEFINED = 1e100
_FIT_WORK, _CELL_WORK = 300, 1 / 300


class BlockMoves(Subsolver):
    def __init__(self, space: Space, parameters: BlockParameters) -> None:
        self._run, self._rng, self._parameters = space.run, space.rng, parameters
        self._batches = space.batches
        self._trajectory = Trajectory(space, parameters.heat, parameters.patience)
        self._visited: set[bytes] = set()

    def steps(self) -> Steps:
        trajectory, parameters = self._trajectory, self._parameters
        combinations = parameters.first_combinations
        most_combinations = parameters.most_cells / (2 + len(self._batches.evaluator.lhs))
        while True:
            trajectory.begin_step()
            here = trajectory.current
            if trajectory.steps == 1:
                self._visited = {here.point.tobytes()}
            model = _Quadratic(self._batches, here.point, self._block(here.point, combinations))
            there = self._best_unvisited(model, here)
            if not there.beats(here):
                combinations = min(combinations * parameters.growth, most_combinations)
            if trajectory.consider(there):
                self._visited.add(there.point.tobytes())
            yield

    def _block(self, point: Ints, combinations: float) -> Ints:
        """Random variables, whose unit moves have about so many combinations."""
        choices = 1 + (point > 0) + (point < self._batches.top)
        odds = np.where(choices == 3, self._parameters.inside_preference, 1)
        order = (self._rng.exponential(size=len(point)) / odds).argsort()
        order = order[choices[order] > 1]
        return order[: max(2, np.log(choices[order]).cumsum().searchsorted(np.log(combinations)))]

    def _best_unvisited(self, model: "_Quadratic", here: Scored) -> Scored:
        cost, violation = model.predict()
        merit = np.where(violation > 0, np.inf, cost) if here.violation == 0 else violation
        for _ in range(self._parameters.tries):
            best = int(merit.argmin())
            point = model.point(best)
            if merit[best] < np.inf and point.tobytes() not in self._visited:
                cost, violation = self._batches.score(point)
                return Scored(violation[0], cost[0], point[:, 0])
            merit[best] = np.inf
        return Scored(np.inf, np.inf, here.point)


class _Quadratic:
    """Models each root as centre + slope·d + d·curve·d, for moves d of -1, 0 or 1 in the block."""

    def __init__(self, batches: Batches, centre: Ints, block: Ints) -> None:
        self._batches, self._centre, self._block = batches, centre, block
        self._run = run = batches.run
        k = len(block)
        down, up = -1 * (centre[block] > 0), 1 * (centre[block] < self._batches.top[block])
        self._halves = slice(k // 2), slice(k // 2, k)
        self._moves = [
            np.indices(tuple(up[half] - down[half] + 1)).reshape(len(up[half]), -1)
            + down[half, None]
            for half in self._halves
        ]
        side, two_sided, (i, j) = np.where(up, 1, -1), up * -down, np.triu_indices(k, 1)
        unit = np.diag(side)
        probes = np.hstack([0 * unit[:, :1], unit, -unit * two_sided, unit[:, i] + unit[:, j]])
        rows = self._batches.evaluator.rows(self._displaced(probes))
        work = (
            self._batches.evaluator.call_work + probes.shape[1] * self._batches.evaluator.point_work
        )
        run.budget.count(probes.shape[1], _FIT_WORK + work)
        rows = np.where(np.isfinite(rows), rows, _UNDEFINED)
        ahead, behind, both = np.split(rows[:, 1:] - rows[:, :1], [k, 2 * k], axis=1)
        self._at_centre = rows[:, 0]
        self._slope = np.where(two_sided, (ahead - behind) / 2, ahead * side)
        self._curve = np.zeros((len(rows), k, k))
        self._curve[:, i, j] = (both - ahead[:, i] - ahead[:, j]) * (side[i] * side[j])
        self._curve[:, range(k), range(k)] = (ahead + behind) / 2 * two_sided

    def predict(self) -> tuple[Floats, Floats]:
        """The change in cost, and the violation, of every combination."""
        run, (first, second), (a, b) = self._run, self._halves, self._moves
        low, high = (
            end[:, 0] - self._at_centre[1:]
            for end in (self._batches.evaluator.lhs, self._batches.evaluator.rhs)
        )
        reach = (np.abs(self._slope).sum(axis=1) + np.abs(self._curve).sum(axis=(1, 2)))[1:]
        breakable = np.flatnonzero((reach > 0) & ((low > -reach) | (high < reach)))
        roots = np.concatenate([[0], breakable + 1])
        slope, curve = self._slope[roots], self._curve[roots]
        table = (a.T @ curve[:, first, second]) @ b.astype(float)
        for half, d, axis in ((first, a, 2), (second, b, 1)):
            alone = slope[:, half] @ d + (curve[:, half, half] @ d * d).sum(axis=1)
            table += np.expand_dims(alone, axis)
        table = table.reshape(len(roots), -1)
        excess = table[1:]
        excess -= excess.clip(low[breakable, None], high[breakable, None])
        run.budget.count(table.shape[1], _CELL_WORK * table.size)
        run.budget.tick()
        return table[0], np.abs(excess, out=excess).sum(axis=0)

    def point(self, combination: int) -> Ints:
        a, b = self._moves
        first, second = divmod(combination, b.shape[1])
        return self._displaced(np.concatenate([a[:, first], b[:, second]])[:, None])

    def _displaced(self, moves: Ints) -> Ints:
        points = self._centre[:, None].repeat(moves.shape[1], axis=1)
        points[self._block] += moves
        return points
