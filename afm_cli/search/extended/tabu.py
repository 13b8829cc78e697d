"""Tabu walks with constraint weights, several side by side.

Each walker takes its best move even uphill and may not undo it for a while. It ranks moves by
cost plus weighted violation. A constraint's weight grows while it is broken, and all weights fade
while the walker is feasible, so the walk keeps crossing the border where the optima lie.
No memory length or pace suits all problems, so every walker draws its own.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.search.extended.moves import moves_for
from afm_cli.search.run import Run, Scored

# As many walkers as fit in a step's work. A few go deep soonest; many share NumPy's overhead.
_FIRST_STEP_WORK, _LAST_STEP_WORK = 40, 240
_LEG = 30  # steps in one slice
_REFRESH = 400  # steps after which the deltas are recomputed from scratch
_GROWTH, _FADING = 0.18, 0.22
_SPREAD = 2.2  # walkers' settings lie within 2^±this of the middle
_WIDE = 20  # a variable with more values also gets moves of random length


def tabu_walks(run: Run, rng: Generator) -> Iterator[None]:
    """A team that stalls gives way to a larger one, which knows nothing of the best point."""
    scales, origin, step_work = _scales(run, rng), run.best.point, _FIRST_STEP_WORK
    while True:
        team = _Team(run, rng, origin, step_work, *scales)
        while not team.has_stalled:
            team.walk()
            yield
        origin = run.start if rng.random() < 0.5 else rng.integers(run.top + 1)
        step_work = min(3 * step_work, _LAST_STEP_WORK)


class _Team:
    def __init__(
        self,
        run: Run,
        rng: Generator,
        origin: Ints,
        step_work: float,
        grain: float,
        weights: Floats,
    ) -> None:
        self.run, self.rng, self.moves = run, rng, moves_for(run)
        self.n, widest = len(run.top), run.top.max()
        self.kinds = 1 if widest <= 1 else 2 if widest <= _WIDE else 4  # flip; up, down; far too
        self.count = count = max(1, int(step_work / max(self.moves.work(self.kinds), 2)))
        self.all = np.arange(count)
        self.grain, self.first_weights = grain, weights
        self.drift = 1e-9 * self.grain  # a gain this small may be rounding in the deltas
        self.clock, self.refresh_at = 0, 0
        self.points = np.empty((count, self.n), dtype=int)
        self.weights = np.empty((count, len(run.compiled.rows)))
        self.free_at = np.zeros((self.kinds, count, self.n), dtype=int)
        self.record, self.record_at, self.tenure, self.pace = np.empty((4, count))
        self.anchor, self.anchor_at = Scored(np.inf, np.inf, origin), 0  # the team's best
        self.known = run.best
        self.patience = 100 + 2 * self.n  # steps without a record
        self._restart(self.all)
        self.points[0] = origin

    @property
    def has_stalled(self) -> bool:
        return self.clock - self.anchor_at > 2 * self.patience

    def _restart(self, walkers: Ints) -> None:
        """Half of them start near the anchor, the others with every variable shaken."""
        rng, top, shape = self.rng, self.run.top, (len(walkers), self.n)
        near, share = rng.random((2, len(walkers), 1))
        shaken = rng.random(shape) < np.where(near < 0.5, 0.3 * share, 1)
        shift = ((top + 1.0) ** rng.random(shape)).astype(int) * rng.integers(-1, 2, size=shape)
        self.points[walkers] = np.clip(self.anchor.point + shift * shaken, 0, top)
        self.weights[walkers] = self.first_weights
        self.record[walkers], self.record_at[walkers] = np.inf, self.clock
        memory, self.pace[walkers] = 2 ** rng.uniform(-_SPREAD, _SPREAD, (2, len(walkers)))
        share = 0.06 if self.weights.size else 0.12  # moving weights already prevent cycles
        self.tenure[walkers] = np.minimum((2.5 + share * self.n) * memory, 0.6 * self.n)
        self.refresh_at = self.clock

    def _prepare(self) -> None:
        if self.run.best is not self.known:
            self.anchor = self.known = self.run.best
            self.anchor_at = self.clock
        stalled = np.flatnonzero(self.clock - self.record_at > self.patience)
        if 4 * len(stalled) >= self.count:
            self._restart(stalled)
        if self.clock >= self.refresh_at:
            self.refresh_at = self.clock + _REFRESH
            self.moves.reset(self.points)
            self.run.work += 100 + 10 * self.count * self.moves.work(self.kinds)
        self.weights.clip(self.first_weights * 1e-6, self.first_weights * 1e9, out=self.weights)

    def walk(self) -> None:
        self._prepare()
        run, rng, top = self.run, self.rng, self.run.top
        tenures = (2 + self.tenure * (0.5 + rng.random((_LEG, self.count)))).astype(int)
        tie_breaks = rng.random((4, *self.free_at.shape)) * (1e-7 * self.grain)
        strides = np.ones(tie_breaks.shape, dtype=int)
        strides[:, 2:] = 1 + top ** rng.random(strides[:, 2:].shape)
        strides[:, 1::2] *= -1
        growth, fading = _GROWTH * self.pace[:, None], 1 / (1 + _FADING * self.pace)
        for step in range(_LEG):
            if self.kinds == 1:
                targets = (top - self.points)[None]
            else:
                targets = np.minimum(np.maximum(self.points + strides[step % 4], 0), top)
            self._move(targets, tie_breaks[step % 4], tenures[step])
            cost = self.moves.cost
            if self.weights.size:
                broken = self.moves.excess > 0
                infeasible = broken.any(axis=1)
                self.weights *= broken * growth + np.where(infeasible, 1, fading)[:, None]
                cost = np.where(infeasible, np.inf, cost)
            if self._keep_records(cost):
                leader = cost.argmin()
                found = Scored(0.0, cost[leader] + self.drift, self.points[leader].copy())
                if found.beats(self.anchor):
                    self.anchor, self.anchor_at = found, self.clock
                    if found.cost <= run.goal:
                        break
            run.tick()
        run.work += 100
        if self.anchor.beats(run.best):
            run.score(self.anchor.point[:, None])
        elif run.best.violation > 0:
            run.score(self.points.T)

    def _move(self, targets: Ints, tie_breaks: Floats, tenures: Ints) -> None:
        cost, penalty = self.moves.trial(targets, self.weights)
        self.run.count(cost.size, 45 + self.count * self.moves.work(self.kinds))
        self.clock += 1
        merit = cost + tie_breaks
        sets_record: Bools = cost < self.record[:, None]  # which lifts the tabu
        if penalty is not None:
            merit += penalty
            burden = (self.weights * self.moves.excess).sum(axis=1, keepdims=True)
            sets_record &= penalty <= burden * (1e-9 - 1)
        merit[((self.free_at > self.clock) & ~sets_record) | (targets == self.points)] = np.inf
        choice = merit.transpose(1, 0, 2).reshape(self.count, -1).argmin(axis=1)
        kind, variable = np.divmod(choice, self.n)
        self.points[self.all, variable] = targets[kind, self.all, variable]
        self.moves.make(kind, variable)
        back = (kind + 1) % min(2, self.kinds)
        self.free_at[back, self.all, variable] = self.clock + tenures
        if self.kinds == 4:
            self.free_at[2:] = self.free_at[:2]

    def _keep_records(self, cost: Floats) -> bool:
        improved = cost < self.record
        if not improved.any():
            return False
        self.record[improved] = cost[improved] - self.drift
        self.record_at[improved] = self.clock
        return True


def _scales(run: Run, rng: Generator) -> tuple[float, Floats]:
    """What a unit move does to the cost, and weights that make it matter as much to each row."""
    evaluator, top = run.evaluator, run.top
    point = ((rng.integers(top + 1) + run.best.point + 1) // 2)[:, None]
    axes = rng.permutation(len(top))[: int(5000 / evaluator.point_work) + 1]
    targets = np.where(point > 0, point - 1, np.minimum(top[:, None], 1))
    centre = evaluator.rows(point)
    total, moved = np.zeros((2, len(centre)))
    for first in range(0, len(axes), evaluator.width):
        part = axes[first : first + evaluator.width]
        change = np.abs(evaluator.rows_after_moves(point, part, targets[part]) - centre)
        change[~np.isfinite(change)] = 0
        total += change.sum(axis=1)
        moved += np.count_nonzero(change, axis=1)
    run.count(len(axes) + 1, 300 + len(axes) * evaluator.point_work)
    typical = np.where(total > 0, total / moved, 1)
    return typical[0], typical[0] / typical[1:]
