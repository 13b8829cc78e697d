"""A presolved problem as a model for CP-SAT, and the way between their points."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from afm_cli.graph.linear import Linear, linear
from afm_cli.operators.numbers import Number
from afm_cli.presolve.facts import Facts
from afm_cli.search.core.space import Space
from afm_cli.search.sat.affine import Affine, weighted_sum
from afm_cli.search.sat.conditions import Conditions
from afm_cli.search.sat.program import SatProgram, terms_of
from afm_cli.search.sat.program import Untranslatable as Untranslatable
from afm_cli.search.sat.tours import length_of, tour_in
from afm_cli.search.sat.values import NodeValues
from afm_cli.support.arrays import Floats, Points
from afm_cli.support.memory import collector_paused
from afm_cli.support.work import Work

_OPEN_REACH = 10**7  # stands for a bound that nothing gives
_REAL_STEPS = 10**4  # in a real's range, at least
_TERM_WORK = Work(0, 10)


class Translation(NamedTuple):
    """The model's first variables are the problem's: grid indices, and reals in small steps.

    If it is trusted, its solutions and their costs are just the problem's, and its numbers are
    small enough for CP-SAT's proofs.
    """

    text: str
    size: int
    intervals: int
    is_trusted: bool
    steps: Floats  # to a unit of each variable's index
    cost: Affine  # CP-SAT minimises its weighted variables alone
    cost_reach: tuple[int, int]  # of those

    def values_at(self, point: Points) -> list[int]:
        return np.rint(point * self.steps).astype(int).tolist()

    def point_at(self, values: list[int]) -> Floats:
        return np.array(values) / self.steps

    def true_cost(self, total: int) -> Number:
        return Fraction(total + self.cost.offset, self.cost.scale)

    def total_at_most(self, cost: Number) -> int:
        """The greatest total that costs no more."""
        return math.floor(Fraction(cost) * self.cost.scale) - self.cost.offset


@collector_paused()
def translated(space: Space) -> Translation:
    """Writes the presolved problem for CP-SAT. Raises Untranslatable."""
    facts, program = space.run.presolved.facts(), SatProgram(space.budget)
    variables, are_exact = _variables(space, program)
    values = NodeValues(facts, program, variables)
    cost = _cost(facts, program, values)
    conditions = Conditions(program, values)
    for condition in facts.conditions:
        conditions.require(condition)
    space.budget.work += _TERM_WORK(len(space.graph.arg))
    total = Affine(cost.weights)
    text = program.text() + f"\nobjective{{{terms_of(total)}}}" * bool(total.weights)
    steps = np.array([each.scale for each in variables], dtype=float)
    cost_reach = program.reach(total)
    is_trusted = are_exact and values.is_exact and program.has_small_numbers
    sizes = program.entries, program.intervals
    return Translation(text, *sizes, is_trusted, steps, cost, cost_reach)


def _variables(space: Space, program: SatProgram) -> tuple[list[Affine], bool]:
    """A CP-SAT variable for each of the problem's, and whether they are all exact."""
    lower, upper = (end[: space.n] - space.flat.origins for end in (space.lower, space.upper))
    if max(np.abs(space.flat.origins)) > 2**50:
        raise Untranslatable
    are_exact = not space.flat.has_reals and bool(np.isfinite(upper - lower).all())
    lower = np.where(np.isinf(lower), np.minimum(upper, 0) - _OPEN_REACH, lower)
    upper = np.where(np.isinf(upper), np.maximum(lower, 0) + _OPEN_REACH, upper)
    variables = []
    for low, high, is_real in zip(lower.tolist(), upper.tolist(), space.graph.is_real.tolist()):
        digits = math.ceil(math.log10(_REAL_STEPS / max(high - low, 1))) if is_real else 0
        steps = 10 ** max(digits, 0)
        first = math.ceil(low * steps)
        variable = program.variable(first, max(first, math.floor(high * steps)))
        variables.append(Affine({variable: 1}, 0, steps))
    return variables, are_exact


def _cost(facts: Facts, program: SatProgram, values: NodeValues) -> Affine:
    problem = facts.problem
    if problem.objective is None:
        return Affine({})
    if values.kinds.tabulated_variable(problem.objective):
        form = Linear({problem.objective: 1})
    else:
        form = linear(problem.objective)
    terms = []
    if tour := tour_in(facts, form):
        terms.append((length_of(tour, values.of, program, values.literals), tour.weight))
        form = form.without(*tour.legs)
    cost = weighted_sum([*terms, (values.of_sum(form), 1)])
    return cost.times(-1) if problem.maximize else cost
