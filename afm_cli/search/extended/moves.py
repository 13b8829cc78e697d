"""Scores the single-variable moves of several walkers, by deltas if the problem allows."""

from typing import Protocol

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.deltas import DeltaMoves
from afm_cli.search.run import Run

_UNDEFINED = 1e100  # as a violation; finite, so that a walker can still tell its way out


class Moves(Protocol):
    cost: Floats  # (walkers,)
    excess: Floats  # (walkers, rows)

    def work(self, kinds: int) -> float: ...
    def reset(self, points: Ints) -> None: ...
    def trial(self, targets: Ints, weights: Floats) -> tuple[Floats, Floats | None]: ...
    def make(self, kind: Ints, variable: Ints) -> None: ...


def moves_for(run: Run) -> Moves:
    if run.compiled.deltas is None:
        return EvaluatedMoves(run)
    return DeltaMoves(run.compiled.deltas, run.evaluator, run.compiled.axes)


class EvaluatedMoves:
    """DeltaMoves for any problem, at the price of evaluating every neighbour."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._evaluator = run.evaluator

    def work(self, kinds: int) -> float:
        return kinds * len(self._run.top) * (self._evaluator.point_work + 0.02)

    def reset(self, points: Ints) -> None:
        self._points = points.copy()
        self.cost, excess = self._measure(self._evaluator.rows(points.T))
        self.excess = excess.T

    def _measure(self, rows: Floats) -> tuple[Floats, Floats]:
        cost = np.where(np.isfinite(rows[0]), rows[0], np.inf)
        return cost, np.fmin(self._evaluator.excess(rows), _UNDEFINED)

    def trial(self, targets: Ints, weights: Floats) -> tuple[Floats, Floats | None]:
        self._targets = targets
        kinds, walkers, n = targets.shape
        flat, axes = targets.transpose(0, 2, 1).reshape(-1, walkers), np.tile(np.arange(n), kinds)
        cost, penalty = np.empty((2, *flat.shape))
        group = max(1, self._evaluator.width // walkers)
        for first in range(0, len(flat), group):
            self._run.tick()
            part = slice(first, first + group)
            rows = self._evaluator.rows_after_moves(self._points.T, axes[part], flat[part])
            own_cost, excess = self._measure(rows)
            cost[part] = own_cost.reshape(-1, walkers)
            worse = excess.reshape(len(excess), *cost[part].shape) - self.excess.T[:, None]
            penalty[part] = np.einsum("rkw,wr->kw", worse, weights)
        cost, penalty = (
            each.reshape(kinds, n, walkers).transpose(0, 2, 1) for each in (cost, penalty)
        )
        return cost, penalty if weights.size else None

    def make(self, kind: Ints, variable: Ints) -> None:
        walkers = np.arange(len(kind))
        self._points[walkers, variable] = self._targets[kind, walkers, variable]
        self.reset(self._points)
