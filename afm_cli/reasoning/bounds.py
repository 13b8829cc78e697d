"""Derives the bounds that a file leaves out from its constraints."""

from dataclasses import replace

from afm_cli import limits
from afm_cli.evaluation.flatten import flatten
from afm_cli.model.problem import Problem
from afm_cli.reasoning.domains import Domains


def derive_bounds(problem: Problem) -> Problem:
    """Given bounds stay as written, and one that does not follow stays missing."""
    flat = flatten(replace(problem, objective=None))
    domains = Domains(flat.graph)
    is_feasible = domains.begin()
    grids, derived = list(problem.grids), set()
    for position, grid in enumerate(grids):
        if grid.is_bounded or grid.is_real:
            continue
        shift = (grid.first or 0) - flat.origins[position]
        low, high = domains.least[position] + shift, domains.most[position] + shift
        if not is_feasible:  # any box will do: the proof then finds it empty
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
