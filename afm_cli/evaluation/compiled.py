"""A problem with its evaluators: all that the search knows of it."""

from afm_cli.evaluation.axes import Axes
from afm_cli.evaluation.checker import Checker
from afm_cli.evaluation.evaluator import Evaluator
from afm_cli.evaluation.rows import all_rows
from afm_cli.expressions import build
from afm_cli.expressions.tree import constant
from afm_cli.model.problem import Problem


class Compiled:
    def __init__(self, problem: Problem) -> None:
        objective = problem.objective or constant(0)
        self.cost = build.negate(objective) if problem.maximize else objective
        self.rows = all_rows(problem.constraints)
        self.axes = Axes(problem.grids)
        self.evaluator = Evaluator(self.cost, self.rows, self.axes)
        self.checker = Checker(problem)
