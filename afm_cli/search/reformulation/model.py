"""A graph that stands for the problem in a walk, and how its nodes relate to the problem's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting
from afm_cli.engines import assembly
from afm_cli.engines.assembly import Box
from afm_cli.engines.evaluation.state import State
from afm_cli.model.problem import Variable
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.reformulation.locks import Pressure
from afm_cli.search.scheduling.decoder import Decoder
from afm_cli.search.scheduling.network import Network
from afm_cli.search.scheduling.tables import Tables
from afm_cli.support.arrays import Bools, Floats, Ints

NONE = -1


@dataclass(frozen=True)
class Model:
    """The model that a walk sees, with the problem's own variables and cost.

    A derived variable is fixed, and nothing uses it.
    """

    graph: Graph
    enclosure: Box
    lower: Floats  # by variable
    upper: Floats
    source: Ints  # the node that has each variable's value
    declarations: tuple[Variable, ...]
    network: Network | None = None
    slope: int = NONE  # a node that a walk adds to its energy

    @cached_property
    def is_derived(self) -> Bools:
        return self.source != np.arange(self.graph.variables)

    @cached_property
    def watched(self) -> Ints:
        """The nodes that are needed beside the cost and the rows."""
        inputs = self.network.inputs if self.network else []
        return np.array([*inputs, *([self.slope] if self.slope != NONE else [])], dtype=int)

    @property
    def is_open(self) -> Bools:
        """The variables that may yet be derived or decoded."""
        graph, is_open = self.graph, self.lower < self.upper
        in_orders = graph.arg[graph.op[graph.owner] == ALL_DIFFERENT]
        is_open[in_orders[in_orders < graph.variables]] = False
        is_open[self.network.tasks if self.network else []] = False
        return is_open

    @property
    def is_plan(self) -> bool:
        """Whether it is about orders and priorities, and every real follows from those."""
        has_order = self.network is not None or (self.graph.op == ALL_DIFFERENT).any()
        return bool(has_order and not (self.graph.is_real & self.is_open).any())

    def after(self, rewriting: Rewriting) -> "Model":
        old = np.append(self.source, self.watched)
        graph, new = rewriting.finish(old)
        number = dict(zip(old.tolist(), new.tolist()))
        source = new[: graph.variables]
        is_derived = source != np.arange(graph.variables)
        anywhere = np.zeros(graph.variables).clip(self.lower, self.upper)
        lower, upper = (np.where(is_derived, anywhere, end) for end in (self.lower, self.upper))
        network = self.network and self.network.with_inputs(number.__getitem__)
        slope = number.get(self.slope, NONE)
        enclosure = assembly.enclosure(graph)
        return Model(graph, enclosure, lower, upper, source, self.declarations, network, slope)

    def new_decoder(self, tables: Tables, state: State) -> Decoder:
        is_input = np.isin(np.arange(self.graph.nodes), self.watched).astype(int)
        is_wanted_late = Pressure(self.graph, self.enclosure).of_all().wants_high[tables.variable]
        lower = self.lower[tables.variable]
        is_wanted_late |= lower == -np.inf
        return Decoder(tables, state, is_input, lower, is_wanted_late.astype(int))
