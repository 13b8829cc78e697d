"""Descends from design to design by separable approximations, and starts again when that fails."""

import math
from collections.abc import Generator

import numpy as np

from afm_cli.operators.numbers import to_float
from afm_cli.search.approximation.analysis import Analysis, Design
from afm_cli.search.approximation.parameters import ApproximationParameters
from afm_cli.search.approximation.separable import SeparableModel
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Complete, Steps, Subsolver
from afm_cli.support.arrays import Floats

_MOST_FAILED_STARTS = 20  # in a row, after which the equations are taken not to fix the reals
_WIDEST_GUESS = 10  # how far from the user's start a state is first sought


class SequentialApproximation(Subsolver):
    def __init__(
        self,
        space: Space,
        analysis: Analysis,
        complete: Complete,
        parameters: ApproximationParameters,
    ) -> None:
        self._space, self._analysis, self._parameters = space, analysis, parameters
        self._complete = complete
        self._lower, self._upper = space.lower[: space.n], space.upper[: space.n]
        self._sizes = np.flatnonzero(~space.graph.is_real & (self._lower < self._upper))

    def steps(self) -> Steps:
        space, failed_starts = self._space, 0
        while failed_starts < _MOST_FAILED_STARTS:
            is_fresh = space.run.best.violation or space.rng.random() < self._parameters.fresh_share
            start = self._analysis.of(random_values(space) if is_fresh else self._near_the_best())
            failed_starts = 0 if start else failed_starts + 1
            if start:
                end = yield from self._descend(start)
                violation, flat_cost = self._analysis.merit(end)
                cost = math.inf if violation else space.flat.true_cost(flat_cost)
                if cost < space.run.ranking.cutoff:
                    self._complete(end.values)
                if is_fresh:
                    space.attempts.note(to_float(cost))
            yield

    def _near_the_best(self) -> Floats:
        space = self._space
        values = space.flat.values(space.run.best.point)
        kicked = space.rng.choice(self._sizes, self._parameters.kicked)
        values[kicked] = random_values(space)[kicked]
        return values

    def _descend(self, start: Design) -> Generator[None, None, Design]:
        """Gives the best design on the way.

        It steps to a worse design too, as the approximation around that one is better there.
        """
        space, analysis, parameters = self._space, self._analysis, self._parameters
        best, design, visited, failures = start, start, list[Floats](), 0
        reach = longest = (self._upper - self._lower)[self._sizes].max() / 2
        while failures <= parameters.patience:
            visited.append(design.values)
            model = yield from self._approximation(design, reach)
            values = model.best_values(space, visited, parameters.effort)
            if (following := analysis.of(values, near=design)) is None:
                break
            design = following
            if analysis.merit(design) < analysis.merit(best):
                best, failures, reach = design, 0, min(2 * max(reach, 1), longest)
            else:
                reach, failures = reach / parameters.shrinking, failures + 1
            yield
        return best

    def _approximation(self, design: Design, reach: float) -> Generator[None, None, SeparableModel]:
        """Each variable goes up and down by 1, 2, 4 and so on, as far as the reach."""
        budget, model = self._space.budget, SeparableModel(design, self._analysis.cost_pieces)
        doubling = 2.0 ** np.arange(max(int(reach), 1).bit_length())
        strides, turn_at = np.concatenate([doubling, -doubling]), budget.work
        for variable in self._sizes.tolist():
            model.add_variable(variable)
            targets = design.values[variable] + strides
            is_inside = (self._lower[variable] <= targets) & (targets <= self._upper[variable])
            for target in targets[is_inside].tolist():
                if (effect := self._analysis.effect(design, variable, target)) is not None:
                    model.add_option(target, effect)
            if budget.work > turn_at + TURN:
                budget.tick()
                yield
                turn_at = budget.work
        return model


def random_values(space: Space) -> Floats:
    """A design from anywhere in the box, with a guess at its states."""
    is_real, start = space.graph.is_real, space.start
    farthest = np.where(is_real, _WIDEST_GUESS, np.inf)
    lower = np.maximum(space.lower[: space.n], start - farthest)
    upper = np.minimum(space.upper[: space.n], start + farthest)
    shares = space.rng.random(space.n)
    whole = np.floor(lower + shares * (upper - lower + 1))
    return np.where(is_real, lower + shares * (upper - lower), whole)
