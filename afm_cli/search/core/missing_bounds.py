"""Derives the bounds that a file leaves out from its constraints."""

from dataclasses import replace

from afm_cli.calls.problems import plain_part
from afm_cli.checking.loose import loosened
from afm_cli.compiler.flatten import flatten
from afm_cli.engines.assembly import propagated
from afm_cli.model.problem import Problem
from afm_cli.support import limits
from afm_cli.support.arrays import Floats


def derive_bounds(problem: Problem) -> Problem:
    """Given bounds stay as written, and one that does not follow stays missing."""
    box = _box(problem) or _box(loosened(problem) or problem)
    grids, derived = list(problem.grids), set()
    for position, grid in enumerate(grids):
        if grid.is_bounded or grid.is_real:
            continue
        if box:
            low, high = (end[position] + (grid.first or 0) for end in box)
        else:  # any box will do: the proof then finds it empty
            low = high = (grid.last if grid.first is None else grid.first) or 0
        first, last = grid.first, grid.last
        if first is None and abs(low) < limits.GRID_POINTS / 2:
            first = int(low)
            derived.add((position, "min"))
        if last is None and abs(high) < limits.GRID_POINTS / 2:
            last = int(high)
            derived.add((position, "max"))
        grids[position] = replace(grid, first=first, last=last)
    return replace(problem, grids=tuple(grids), derived=frozenset(derived))


def _box(problem: Problem) -> tuple[Floats, Floats] | None:
    """The least and the greatest index of each variable; None if there is no feasible point."""
    flat = flatten(plain_part(problem))
    if (box := propagated(flat.graph)) is None:
        return None
    lower, upper = (end[: flat.graph.variables] - flat.origins for end in box)
    return lower, upper
