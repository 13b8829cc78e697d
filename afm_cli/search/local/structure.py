"""What the moves need to know about a model, found once in its graph."""

import numpy as np

from afm_cli.arrays import Bools, Floats
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.operators import opcodes
from afm_cli.search.local.defined import defined_variables
from afm_cli.search.local.epigraph import epigraph_parts
from afm_cli.search.local.groups import NONE, Groups
from afm_cli.search.local.tours import tour_readings


class Structure:
    def __init__(self, graph: Graph, links: Links, lower: Floats, upper: Floats) -> None:
        self.graph, self.links = graph, links
        self.groups = groups = Groups(graph, lower, upper)
        self.lower, self.upper = groups.lower, groups.upper
        self.defined = defined_variables(graph, links, groups)
        self.tour_reading = tour_readings(graph, links, groups)

        is_open = self.lower < self.upper
        is_free = is_open.copy()
        is_free[self.defined[self.defined != NONE]] = False
        self.free = np.flatnonzero(is_free if is_free.any() else is_open)  # a move starts from one

        # Its values are mere names, so no value is nearer to another than the rest.
        self.is_nominal = 2 * links.indicators.counts > self.upper - self.lower
        self.is_plain = self._plain_variables()
        rows = np.count_nonzero(graph.is_row) + len(epigraph_parts(graph)[0])
        self.loose_rows = int(rows - len(groups.members))  # that a move may break

    @property
    def has_wide_variables(self) -> bool:
        """Free ones outside the groups, with more than two values that lie in a line."""
        is_wide = (self.groups.group == NONE) & (self.upper - self.lower > 1)
        is_wide &= ~self.is_nominal
        return bool(is_wide[self.free].any())

    def _plain_variables(self) -> Bools:
        """Those that only sums at the top use, so that one gain tells the change in the cost."""
        graph, links = self.graph, self.links
        is_plain = (np.diff(links.readings.first) == 0) & (self.groups.group == NONE)
        is_plain &= links.indicators.slot_counts == 0
        is_plain &= graph.op[graph.cost] == opcodes.SUM and (self.defined == NONE).all()
        is_top_sum = (np.diff(links.first_edge) == 0) & (graph.op == opcodes.SUM)
        is_indirect = ~is_top_sum[links.edge_to] & (links.edge_from < graph.variables)
        is_plain[links.edge_from[is_indirect]] = False
        return is_plain
