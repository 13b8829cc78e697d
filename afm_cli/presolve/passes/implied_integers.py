"""Puts reals on a grid where some optimum lies on it anyway, as for times with whole durations.

That is so if each row holds the difference of two reals, or one alone, and the objective is
linear between such rows' edges. The matrix is then totally unimodular.
"""

import math
from fractions import Fraction

from afm_cli.graph import build
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import Node, constant
from afm_cli.model.grid import Grid
from afm_cli.operators.numbers import Exact, ratio
from afm_cli.presolve.change import Change, NewVariable, unnumbered
from afm_cli.presolve.facts import Facts

_MOST_STEPS = 10**7  # in the smallest number of the data
_WIDEST = 10**14  # steps, from 0 to a bound
_DEEPEST = 30  # extremes inside each other


class _OffTheGrid(Exception):
    """The reals are used in a way that may need other values."""


def run(facts: Facts) -> Change | None:
    problem = facts.problem
    if problem.tolerance or not any(grid.is_real for grid in problem.grids):
        return None
    reals = [n for n in facts.nodes if n.op == "variable" and problem.grids[n.value].is_real]
    try:
        step = _GridFinder(facts).step(reals)
    except _OffTheGrid:
        return None
    added = [_on_the_grid(real, problem.grids[real.value], step) for real in reals]
    eliminated = {real: new.node for real, new in zip(reals, added)}
    return Change(facts.conditions, eliminated=eliminated, added=added) if reals else None


def _on_the_grid(real: Node, grid: Grid, step: Exact) -> NewVariable:
    """Rounding all reals down keeps every difference within its limits."""
    steps = build.operation("floor", build.divide(real, constant(step)))
    rounded = build.multiply([constant(step), steps])
    return NewVariable(unnumbered(step.denominator), Grid.between(*grid.ends, step), rounded)


def _common_step(sizes: set[Exact]) -> Exact:
    """The longest step that divides all the sizes.

    It must be a decimal, so that values print exactly.
    """
    scale = math.lcm(*(size.denominator for size in sizes))
    step = ratio(math.gcd(*(size.numerator for size in sizes)), scale)
    is_decimal = not 10 ** scale.bit_length() % scale
    if not is_decimal or min(sizes) > _MOST_STEPS * step or max(sizes) > _WIDEST * step:
        raise _OffTheGrid
    return step


class _GridFinder:
    """A time is a real, or the least or greatest of some times, each plus a value on the grid."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._numbers: set[Exact] = set()  # each is a whole number of steps
        self._times: set[Node] = set()

    def step(self, reals: list[Node]) -> Exact:
        """The longest that all the data allow. Raises _OffTheGrid."""
        problem = self._facts.problem
        self._times.update(reals)
        self._numbers.update(end or 0 for real in reals for end in problem.grids[real.value].ends)
        self._with_reals = set(reals)
        for node in self._facts.nodes:
            if not self._with_reals.isdisjoint(node.args):
                self._with_reals.add(node)
        if problem.objective:
            self._read_objective(problem.objective)
        self._read_conditions()
        return _common_step({max(number, -number) for number in self._numbers if number} or {1})

    def _read_objective(self, objective: Node) -> None:
        for atom in self._with_reals.intersection(linear(objective).weights):
            if atom.op == "abs":
                self._read_difference(linear(atom.args[0]))
            elif atom.op in ("min", "max") and len(atom.args) == 2:
                first, second = map(linear, atom.args)
                self._read_difference(first.plus(second.times(-1)))
                self._read_objective(build.add(atom.args))
            else:
                self._read_time(atom, 0)

    def _read_conditions(self) -> None:
        pending, seen = list(self._facts.conditions), set[Node]()
        while pending:
            node = pending.pop()
            if node in seen or node not in self._with_reals:
                continue
            seen.add(node)
            comparison = self._facts.comparison(node)
            if node.op in ("and", "or"):
                pending += node.args
            elif comparison and not comparison.is_negated:
                if comparison.limit and not comparison.is_equation:
                    raise _OffTheGrid
                self._read_difference(comparison.gap)
            else:
                raise _OffTheGrid

    def _read_difference(self, form: Linear, depth: int = 0) -> None:
        weights = [weight for atom, weight in form.weights.items() if atom in self._with_reals]
        if (
            len(weights) > 2
            or (len(weights) == 2 and weights[0] != -weights[1])
            or not all(weights)
        ):
            raise _OffTheGrid
        form = form.times(1 / Fraction(weights[0])) if weights else form
        self._numbers.add(form.offset)
        for atom, weight in form.weights.items():
            if atom in self._with_reals:
                self._read_time(atom, depth)
            elif atom.denominator:
                self._numbers.add(Fraction(weight, atom.denominator))
            else:
                raise _OffTheGrid

    def _read_time(self, atom: Node, depth: int) -> None:
        if atom in self._times:
            return
        if atom.op not in ("min", "max") or depth > _DEEPEST:
            raise _OffTheGrid
        for form in map(linear, atom.args):
            if [w for each, w in form.weights.items() if each in self._with_reals] not in ([], [1]):
                raise _OffTheGrid
            self._read_difference(form, depth + 1)
        self._times.add(atom)
