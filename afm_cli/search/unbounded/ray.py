"""A direction that keeps every constraint and lowers the cost, from any solution and without end.

It is a ray of the recession cone. Only variables that enter the whole problem linearly move, so
the nonlinear terms stay as they are. HiGHS suggests the ray, and fractions check it.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node, postorder
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Problem
from afm_cli.model.rows import all_rows
from afm_cli.operators.numbers import Exact, to_float
from afm_cli.relaxation.farkas import cancelling
from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import RowList

_ITERATIONS = 10  # of the simplex method, for each row and column
_TIGHT = 1e-9  # a row that changes by this share of its terms is meant to stay as it is
_MOST_MOVING = 300  # variables, beyond which elimination in fractions takes too long

Weights = dict[int, Exact]  # by the variable's position


class _Slope(NamedTuple):
    """How a sum changes along the ray, and whether it may."""

    weights: Weights
    may_fall: bool
    may_rise: bool

    def along(self, ray: Weights) -> Exact:
        return sum(weight * ray.get(at, 0) for at, weight in self.weights.items())

    def allows(self, ray: Weights) -> bool:
        change = self.along(ray)
        return change == 0 or (self.may_rise if change > 0 else self.may_fall)

    def is_tight(self, ray: Weights) -> bool:
        terms = [to_float(weight * ray[at]) for at, weight in self.weights.items() if at in ray]
        return any(terms) and abs(math.fsum(terms)) <= _TIGHT * sum(map(abs, terms))


def improving_ray(problem: Problem) -> list[int]:
    """The positions of the variables that move along such a ray; none if no ray is found."""
    assert problem.objective
    nonlinear: list[Node] = []
    weights = _linear_part(problem.objective, nonlinear)
    cost = {at: -weight if problem.maximize else weight for at, weight in weights.items()}
    if not any(_may_move(problem.grids[at], weight < 0) for at, weight in cost.items()):
        return []
    slopes = [
        _Slope(_linear_part(row.expression, nonlinear), row.lhs == -math.inf, row.rhs == math.inf)
        for row in all_rows(problem.constraints)
    ]
    held = {node.value for node in postorder(nonlinear) if node.op == "variable"}
    falls, rises = (
        [at not in held and _may_move(grid, is_up) for at, grid in enumerate(problem.grids)]
        for is_up in (False, True)
    )
    if not any((falls if weight > 0 else rises)[at] for at, weight in cost.items()):
        return []
    ray = _made_exact(_suggested(cost, slopes, falls, rises), slopes)
    is_within_bounds = all((rises if step > 0 else falls)[at] for at, step in ray.items())
    is_ray = is_within_bounds and all(slope.allows(ray) for slope in slopes)
    return sorted(ray) if is_ray and _Slope(cost, True, False).along(ray) < 0 else []


def _linear_part(expression: Node, nonlinear: list[Node]) -> Weights:
    """The weights of its variables. Its other terms are added to `nonlinear`."""
    weights: Weights = {}
    for atom, weight in linear(expression).weights.items():
        if atom.op == "variable":
            weights[atom.value] = weights.get(atom.value, 0) + weight
        else:
            nonlinear.append(atom)
    return weights


def _may_move(grid: Grid, is_up: bool) -> bool:
    low, high = grid.ends if grid.is_real else (grid.first, grid.last)
    return (high if is_up else low) is None


def _suggested(
    cost: Weights, slopes: Iterable[_Slope], falls: list[bool], rises: list[bool]
) -> Weights:
    """The direction within the unit cube that lowers the cost the most, in floating point."""
    collected = RowList()
    for weights, may_fall, may_rise in slopes:
        moving = _scaled({at: w for at, w in weights.items() if falls[at] or rises[at]})
        lhs, rhs = -math.inf if may_fall else 0, math.inf if may_rise else 0
        collected.add(moving, moving.values(), lhs, rhs)
    rows, scaled = collected.finished(), _scaled(cost)
    costs = np.array([scaled.get(at, 0.0) for at in range(len(falls))])
    program = LinearProgram(costs, _ITERATIONS * (len(costs) + len(rows.lhs)))
    program.load(rows, -np.array(falls, dtype=float), np.array(rises, dtype=float))
    point = program.solve().point
    if point is None or costs @ point >= 0:
        return {}
    return {at: Fraction(step) for at, step in enumerate(point.tolist()) if step}


def _scaled(weights: Weights) -> dict[int, float]:
    largest = Fraction(max((max(each, -each) for each in weights.values()), default=0) or 1)
    return {at: to_float(weight / largest) for at, weight in weights.items()}


def _made_exact(ray: Weights, slopes: Iterable[_Slope]) -> Weights:
    """The ray, moved so that the rows which it nearly leaves unchanged are exactly so."""
    if len(ray) > _MOST_MOVING:
        return ray
    tight = [[slope.weights.get(at, 0) for at in ray] for slope in slopes if slope.is_tight(ray)]
    steps = cancelling(tight, list(ray.values()))
    return {at: step for at, step in zip(ray, steps) if step}
