"""A problem with its evaluators: all that the search knows of it."""

from contextlib import suppress

from afm_cli.evaluation.axes import Axes
from afm_cli.evaluation.checker import Checker
from afm_cli.evaluation.deltas import DeltaTables, TooDense
from afm_cli.evaluation.evaluator import Evaluator
from afm_cli.evaluation.polynomials import Polynomial, degree, polynomials
from afm_cli.evaluation.programs import Programs
from afm_cli.evaluation.quadratics import Quadratics, cells
from afm_cli.evaluation.rows import all_rows
from afm_cli.expressions import build
from afm_cli.expressions.graph import constant
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Problem
from afm_cli.reasoning.enclosure import Enclosure

_BINARY = Grid.between(0, 1)


class Compiled:
    def __init__(
        self, problem: Problem, for_proof: bool = False, for_extended: bool = False
    ) -> None:
        objective, n = problem.objective or constant(0), len(problem.grids)
        self.cost = build.negate(objective) if problem.maximize else objective
        self.rows = all_rows(problem.constraints)
        self.roots = [self.cost, *(row.expression for row in self.rows)]
        self.axes = Axes(problem.grids)
        programs = Programs(self.roots, n)
        self.evaluator = Evaluator(programs, self.rows, self.axes)
        self.quickest = self.evaluator  # may round differently, so no proof uses it
        self.checker = Checker(problem)
        self.polynomials: list[Polynomial | None] = []  # one for each root
        self.deltas: DeltaTables | None = None  # if every root is a polynomial
        if for_proof or for_extended:
            binaries = {at for at, grid in enumerate(problem.grids) if grid == _BINARY}
            self.polynomials = polynomials(self.roots, binaries)
        if for_proof:
            self.enclosure = Enclosure(self.cost, self.rows, n)
        system = [polynomial for polynomial in self.polynomials if polynomial is not None]
        if for_extended and len(system) == len(self.roots):
            with suppress(TooDense):
                self.deltas = DeltaTables(system, n)
            if _suits_matrices(system, problem, programs):
                self.quickest = Evaluator(Quadratics(system, n), self.rows, self.axes)


def _suits_matrices(system: list[Polynomial], problem: Problem, programs: Programs) -> bool:
    """Multiplying out loses digits where values are many steps from zero."""
    return (
        all(degree(terms) <= 2 for terms in system)
        and cells(system, len(problem.grids)) < 6 * programs.operations
        and all(
            max(-grid.value(0), grid.value(grid.size - 1)) <= 10_000 * grid.step
            for grid in set(problem.grids)
        )
    )
