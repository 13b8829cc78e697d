"""The passes in their order, and the presolve that runs them."""

import math
from collections.abc import Callable, Collection
from contextlib import nullcontext, suppress
from typing import NamedTuple

from afm_cli.graph.nodes import postorder
from afm_cli.model.problem import Problem
from afm_cli.model.ranges import ANY
from afm_cli.operators.numbers import Exact
from afm_cli.operators.table import COMPARISONS
from afm_cli.presolve.change import Change, renumbered, with_conditions
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.passes import (
    choices,
    defined_variables,
    different,
    implied_integers,
    known_values,
    largest_sums,
    machines,
    normal_form,
    positions,
    same_choice,
    selectors,
    undefined_branches,
    units,
)
from afm_cli.presolve.presolved import Presolved
from afm_cli.support.interruption import checkpoint, watched_by
from afm_cli.support.late import working_clock


class Pass(NamedTuple):
    """Every pass keeps the optimum and infeasibility, and takes a start along.

    Fronts, priorities and conflicts need no more, as each of their solves has its own presolve.
    """

    run: Callable[[Facts], Change | None]
    keeps_every_solution: bool  # one for one, as --top needs
    is_needed: bool = False  # by the search, so it runs however late it is


PASSES = {
    "undefined branches": Pass(undefined_branches.run, keeps_every_solution=True),
    "largest sums": Pass(largest_sums.run, keeps_every_solution=False),
    "normal form": Pass(normal_form.run, keeps_every_solution=True),
    "selectors": Pass(selectors.run, keeps_every_solution=False),
    "implied integers": Pass(implied_integers.run, keeps_every_solution=False),
    "defined variables": Pass(defined_variables.run, keeps_every_solution=True),
    "choices": Pass(choices.run, keeps_every_solution=True),
    "known values": Pass(known_values.run, keeps_every_solution=True),
    "same choice": Pass(same_choice.run, keeps_every_solution=True),
    "all different": Pass(different.run, keeps_every_solution=True),
    "positions": Pass(positions.run, keeps_every_solution=True),
    "machines": Pass(machines.run, keeps_every_solution=True),
    "units": Pass(units.run, keeps_every_solution=True, is_needed=True),
}


class _OutOfTime(Exception):
    pass


def presolve(
    problem: Problem,
    wants_several: bool = False,
    without: Collection[str] = (),
    seconds: float = math.inf,
) -> Presolved:
    """Applies each pass once. `without` names passes to leave out.

    A pass that has not ended after so many seconds is given up, unless the search needs it.
    """
    presolved, facts, deadline = Presolved(problem), Facts(problem), working_clock() + seconds

    def heed_the_clock() -> None:
        if working_clock() > deadline:
            raise _OutOfTime

    for name, each in PASSES.items():
        if name not in without and (each.keeps_every_solution or not wants_several):
            with (
                suppress(_OutOfTime),
                nullcontext() if each.is_needed else watched_by(heed_the_clock),
            ):
                checkpoint()
                presolved, facts = _after(name, each.run(facts), presolved, facts)
    return presolved._replace(least_cost=_least_cost(facts), known=facts)


def _after(
    name: str, change: Change | None, presolved: Presolved, facts: Facts
) -> tuple[Presolved, Facts]:
    if change and not change.eliminated and not change.added:
        changed = with_conditions(facts.problem, change.conditions, change.objective)
        return presolved.after(name, changed), Facts(changed, facts)
    if change and len(change.eliminated) < len(facts.problem.grids) + len(change.added):
        changed, *maps = renumbered(facts, change)
        return presolved.after(name, changed, *maps), Facts(changed)
    return presolved, facts


def _least_cost(facts: Facts) -> Exact | None:
    """A bound on an objective with conditions, which the flat graph loses by multiplying out."""
    problem, objective = facts.problem, facts.problem.objective
    if objective is None or all(
        node.op not in COMPARISONS for node in postorder([objective], opens_tests=False)
    ):
        return None
    low, high = facts.ranges.of(objective) or ANY
    least = -high if problem.maximize else low
    return None if least == -math.inf else least
