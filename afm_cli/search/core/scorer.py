"""Scores single points on the flat graph, in doubles."""

import math

import numpy as np

from afm_cli.compiler.flatten import Flat
from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.state import State
from afm_cli.operators.numbers import to_float
from afm_cli.search.core.run import Run, Scored
from afm_cli.support.arrays import Floats
from afm_cli.support.work import TICKS, Work

_WORK = Work(5, 1 / TICKS)


class Scorer:
    def __init__(self, flat: Flat, run: Run, state: State) -> None:
        self._flat, self._run, self.state = flat, run, state
        self._nodes = np.asarray(state.value)[: flat.graph.nodes]

    def take_sides_of(self, graph: Graph) -> None:
        self.state.penalties.set_sides(graph.lhs, graph.rhs)

    def measure(self, values: Floats) -> Floats:
        """The value of every node. It holds until the next call."""
        began = self.state.values.work
        self.state.load(values)
        self._run.budget.work += _WORK(self.state.values.work - began)
        return self._nodes

    def violation(self, values: Floats) -> float:
        self.measure(values)
        return math.inf if self.state.penalties.undefined else self.state.penalties.total()

    def scored(self, values: Floats) -> Scored:
        violation, flat = self.violation(values), self._flat
        cost = to_float(flat.true_cost(self._nodes[flat.graph.cost]))
        return Scored(violation, cost, flat.point(values))
