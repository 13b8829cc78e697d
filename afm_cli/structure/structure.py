"""The structure of one flat graph. Each part is found when it is first asked for."""

from functools import cached_property

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE, Indicators
from afm_cli.operators import opcodes
from afm_cli.structure.disjunctions import Disjunctions
from afm_cli.structure.groups import Groups
from afm_cli.structure.linearity import is_linear_in_reals
from afm_cli.structure.resources import Cumulative, resources_of
from afm_cli.structure.small_domains import sole_variables
from afm_cli.structure.switches import Switches
from afm_cli.support.arrays import Bools, Floats, Ints

_VARIABLES_FOR_EACH_ARGUMENT = 3  # with fewer, global constraints shape the model


class Structure:
    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        """The bounds are by node, and hold at every solution."""
        self._graph, self._lower, self._upper = graph, lower, upper

    @cached_property
    def groups(self) -> Groups:
        return Groups(self._graph, self._lower, self._upper)

    @cached_property
    def disjunctions(self) -> Disjunctions:
        """The disjunctions on integers. Those on reals are switches."""
        return Disjunctions(self._graph, self._graph.is_whole == 1)

    @cached_property
    def switches(self) -> Switches:
        return Switches(self._graph)

    @cached_property
    def resources(self) -> list[Cumulative]:
        return resources_of(self._graph)

    @cached_property
    def sole_variables(self) -> Ints:
        return sole_variables(self._graph)

    @cached_property
    def is_combinatorial(self) -> bool:
        """Whether logic and global constraints shape it, and not sums."""
        graph = self._graph
        in_globals = graph.term_counts[graph.is_global].sum()
        is_puzzle = _VARIABLES_FOR_EACH_ARGUMENT * in_globals >= graph.variables
        # An `or` on one variable only lists the values that it may take.
        nodes = self.disjunctions.nodes
        return bool(is_puzzle or (len(nodes) and (self.sole_variables[nodes] == NONE).any()))

    @cached_property
    def is_linear_in_reals(self) -> bool:
        """Whether the reals enter linearly, once the discrete variables are fixed."""
        return is_linear_in_reals(self._graph, np.zeros(self._graph.nodes, dtype=bool))

    @cached_property
    def is_linear_between_switches(self) -> bool:
        """Whether the reals enter linearly, once their comparisons are decided too."""
        graph = self._graph
        return is_linear_in_reals(graph, (graph.op == opcodes.AT_MOST) & (graph.is_optional == 0))

    def counts(self, indicators: Indicators) -> dict[str, int]:
        """How many it has of each kind of thing, by the name of one."""
        groups, resources = self.groups, self.resources
        machines = sum(
            int(self._upper[each.limit] <= self._upper[each.needs].min()) for each in resources
        )
        one_hot_rows = len(groups.members) - groups.orders
        return {
            "order": groups.orders,
            "choice": one_hot_rows + int(is_nominal(indicators, groups).sum()),
            "machine": machines,
            "resource": len(resources) - machines,
            "task": len({start for each in resources for start in each.starts.tolist()}),
            "disjunction": len(self.disjunctions),
            "switch": len(self.switches),
        }


def is_nominal(indicators: Indicators, groups: Groups) -> Bools:
    """Whether each variable's values are mere names, so that none is nearer than the rest."""
    return np.asarray(2 * indicators.counts > groups.upper - groups.lower)
