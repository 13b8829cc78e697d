"""The searches that the portfolio runs: each is the loop with neighbourhoods and a solver."""

import math
from functools import partial

from afm_cli.search.continuous.completion import Completion
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Complete, Subsolver
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import LargeNeighbourhoodSearch
from afm_cli.search.lns.neighbourhoods import decisions, parts
from afm_cli.search.lns.neighbourhoods.changes import ForcedChange, open_discrete_variables
from afm_cli.search.lns.neighbourhoods.restarts import PartialRestart
from afm_cli.search.lns.parameters import NeighbourhoodParameters
from afm_cli.search.lns.solvers.by_diving import DivingSolver
from afm_cli.search.lns.solvers.by_first_leaf import FirstLeafSolver
from afm_cli.search.lns.solvers.by_switching import SwitchingSolver
from afm_cli.search.lns.solvers.by_tree import TreeSolver
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.stance import Stance


def part_search(space: Space, complete: Complete, parameters: NeighbourhoodParameters) -> Subsolver:
    scopes = parts.DisjunctionScopes(space, parameters.parts.most_nodes_under)
    neighbourhoods = [
        parts.Part(space, relatedness, scopes, parameters.parts)
        for relatedness in (parts.at_random, parts.by_value, parts.by_row)
    ]
    solver = TreeSolver(space, complete, parameters.parts)
    return LargeNeighbourhoodSearch(space, neighbourhoods, solver, _at_the_best(space))


def change_search(
    space: Space, completion: Completion, parameters: NeighbourhoodParameters
) -> Subsolver:
    discrete, own = open_discrete_variables(space), parameters.changes
    solver = FirstLeafSolver(space, discrete, completion, parameters)
    trajectory = Trajectory(space, own.heat, own.patience + own.patience_for_each * len(discrete))
    return LargeNeighbourhoodSearch(space, [ForcedChange(space, own)], solver, trajectory)


def dive_search(
    space: Space, completion: Completion, parameters: NeighbourhoodParameters
) -> Subsolver | None:
    """Dives from the continuous relaxation. None if a local solver cannot take that."""
    subproblem = completion.as_written
    if subproblem.derivatives is None or (fixpoint := subproblem.new_fixpoint()) is None:
        return None
    solver = DivingSolver(space, fixpoint, completion, parameters.dives)
    neighbourhoods = [PartialRestart(space, parameters)]
    return LargeNeighbourhoodSearch(space, neighbourhoods, solver, _at_the_best(space))


def switch_search(
    space: Space, completion: Completion, parameters: NeighbourhoodParameters, parts: MipParameters
) -> Subsolver | None:
    subproblem = completion.as_written
    if subproblem.derivatives is None or (fixpoint := subproblem.new_fixpoint()) is None:
        return None
    relaxed = space.scorer.measure(subproblem.relaxed(space.start)).copy()
    distances = decisions.at_random, partial(decisions.by_agreement, relaxed)
    neighbourhoods = [
        decisions.Decisions(space, [each], Stance.ENVELOPE, parts) for each in distances
    ]
    solver = SwitchingSolver(space, fixpoint, completion, parameters.switching_nodes)
    return LargeNeighbourhoodSearch(space, neighbourhoods, solver, _at_the_best(space))


def _at_the_best(space: Space) -> Trajectory:
    return Trajectory(space, heat=0, patience=math.inf)
