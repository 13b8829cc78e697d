"""A problem as the search sees it, and the maps between its points and the original's."""

from typing import NamedTuple

from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.nodes import Node
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Exact
from afm_cli.presolve.facts import Facts

Indices = tuple[float, ...]  # of a point, on the variables' grids


class PointMap:
    """Takes a point of one problem to another, whose variables are copies or have formulas."""

    def __init__(
        self, source: Problem, target: Problem, copies: dict[int, int], formulas: dict[int, Node]
    ) -> None:
        """Both dicts go by the target's positions."""
        self._source, self._grids = source.grids, target.grids
        self._copies, self._formulas = copies, formulas
        self._evaluate = ExactEvaluator(list(formulas.values()))
        self.size = len(formulas) + self._evaluate.size

    def __call__(self, point: Indices) -> Indices:
        """The target's point for one of the source's.

        At an infeasible point a formula may miss its grid, and then takes the nearest value.
        """
        needed = (node.value for node in self._evaluate.variables)
        known = self._evaluate({at: self._source[at].value(point[at]) for at in needed})
        indices: list[float] = [0] * len(self._grids)
        for position, source in self._copies.items():
            indices[position] = point[source]
        for position, formula in self._formulas.items():
            value = known[formula]
            is_known = value is not None and value == value
            indices[position] = self._grids[position].nearest(value or 0 if is_known else 0)
        return tuple(indices)


class Presolved(NamedTuple):
    problem: Problem
    passes: tuple[str, ...] = ()  # those that have changed it
    maps: tuple[tuple[PointMap, ...], ...] = ()  # forth and back, for each change of variables
    least_cost: Exact | None = None  # that the objective's form shows
    known: Facts | None = None  # what the passes have worked out about the problem

    def after(self, name: str, problem: Problem, *maps: PointMap) -> "Presolved":
        return Presolved(problem, (*self.passes, name), self.maps + (maps,) * bool(maps))

    def facts(self) -> Facts:
        return self.known or Facts(self.problem)

    @property
    def map_size(self) -> int:
        return sum(back.size for _, back in self.maps)

    def point_for(self, original: Indices) -> Indices:
        for forth, _ in self.maps:
            original = forth(original)
        return original

    def original_of(self, point: Indices) -> Indices:
        for _, back in reversed(self.maps):
            point = back(point)
        return point
