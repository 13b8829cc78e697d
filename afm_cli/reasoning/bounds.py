"""Derives the bounds that a file leaves out from its constraints."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from afm_cli import limits
from afm_cli.arrays import Floats
from afm_cli.evaluation.polynomials import degree, polynomials
from afm_cli.evaluation.rows import Row, all_rows
from afm_cli.expressions import build
from afm_cli.expressions.graph import constant, variable
from afm_cli.model.errors import ProblemError
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Problem
from afm_cli.operators.intervals import enclosing
from afm_cli.reasoning.enclosure import Enclosure

_REFINEMENTS = 30  # passes that make no further bound finite


@np.errstate(all="ignore")
def derive_bounds(problem: Problem) -> Problem:
    """Given bounds stay as written."""
    rows = all_rows(problem.constraints)
    rows += _with_like_terms_collected(rows, problem)
    box = _narrowed(problem.grids, Enclosure(constant(0), rows, len(problem.grids)))
    grids, derived = [], set()
    for position, grid in enumerate(problem.grids):
        first, last = grid.first, grid.last
        if first is None:
            first = _steps(grid, box[0][position], math.ceil) if box else last or 0
            derived.add((position, "min"))
        if last is None:
            last = _steps(grid, box[1][position], math.floor) if box else first
            derived.add((position, "max"))
        if first is None or last is None or last - first >= limits.GRID_POINTS:
            raise _unbounded(problem, position, first, last)
        # With no feasible point at all, any box will do: the proof then finds it empty.
        if grid.first is None:
            first = min(first, last)
        grids.append(replace(grid, first=first, last=max(first, last)))
    return replace(problem, grids=tuple(grids), derived=frozenset(derived))


def _narrowed(grids: tuple[Grid, ...], enclosure: Enclosure) -> tuple[Floats, Floats] | None:
    """None if the constraints contradict each other."""
    low = enclosing([_end(grid, grid.first, -math.inf) for grid in grids])[0][:, None]
    high = enclosing([_end(grid, grid.last, math.inf) for grid in grids])[1][:, None]
    whole = np.array([[grid.denominator == 1] for grid in grids])
    refinements = 0
    while refinements < _REFINEMENTS:
        alive, least, most, _ = enclosure.narrow(low, high, math.inf)
        if not len(alive):
            return None
        least, most = np.where(whole, np.ceil(least), least), np.where(whole, np.floor(most), most)
        if np.array_equal(least, low) and np.array_equal(most, high):
            break
        refinements += np.isinf([least, most]).sum() >= np.isinf([low, high]).sum()
        low, high = least, most
    return low[:, 0], high[:, 0]


def _end(grid: Grid, k: int | None, missing: float) -> float | Fraction:
    if k is None:
        return missing
    return grid.catalogue[k] if grid.catalogue else grid.origin + k * grid.step


def _steps(grid: Grid, value: float, inward: Callable[[Fraction], int]) -> int | None:
    return inward((Fraction(value) - grid.origin) / grid.step) if abs(value) < 1e300 else None


def _with_like_terms_collected(rows: list[Row], problem: Problem) -> list[Row]:
    """Intervals learn nothing from 3x <= x + 10 while x is unbounded, but do from 2x <= 10."""
    nodes = [variable(position, grid.denominator) for position, grid in enumerate(problem.grids)]
    collected = []
    for row, terms in zip(rows, polynomials([row.expression for row in rows], number=Fraction)):
        if terms is not None and degree(terms) <= 2:
            products = (
                [constant(c), *(nodes[j] for j in monomial)] for monomial, c in terms.items()
            )
            collected.append(
                row._replace(expression=build.add(list(map(build.multiply, products))))
            )
    return collected


def _unbounded(
    problem: Problem, position: int, first: int | None, last: int | None
) -> ProblemError:
    declared = next(v for v in problem.variables if position in v.positions)
    name, grid = declared.entry_names()[position - declared.first], problem.grids[position]
    missing = [key for key, k in (("min", first), ("max", last)) if k is None]
    cause = f"{name} has no {' and no '.join(missing)}, and none follows from the constraints"
    if not missing:
        cause = f"the bounds derived for {name} span more than {limits.GRID_POINTS:.0e} grid points"
    low = grid.first if grid.first is not None else (grid.last or 100) - 100
    high = grid.last if grid.last is not None else low + 100
    ends = f"min: {plain(_end(grid, low, 0))}, max: {plain(_end(grid, high, 0))}"
    return ProblemError(
        cause, f"Add bounds, for example {declared.name}: {{{ends}}}", declared.place
    )
