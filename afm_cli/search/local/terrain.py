"""The walk's model as its moves see it: groups, tours, tasks, and kinds of variable."""

from functools import cached_property

import numpy as np

from afm_cli.compiler.links import Links
from afm_cli.operators import opcodes
from afm_cli.search.local.epigraph import epigraph_parts
from afm_cli.search.local.tours import Tours
from afm_cli.search.reformulation.model import Model
from afm_cli.search.scheduling.choices import machine_choices
from afm_cli.search.scheduling.tables import tables_of
from afm_cli.structure.groups import NONE, Groups
from afm_cli.structure.rivals import Rivals, rivals_of
from afm_cli.structure.structure import is_nominal
from afm_cli.support.arrays import Bools, Ints


class Terrain:
    def __init__(self, model: Model, links: Links) -> None:
        self.model, self.graph, self.links = model, model.graph, links
        self.groups = groups = Groups(model.graph, model.lower, model.upper)
        self.lower, self.upper = groups.lower, groups.upper
        self.free = np.flatnonzero(self.lower < self.upper)  # a move starts from one
        self.tours = Tours(model, groups)
        self.tasks = model.network and tables_of(model.network, model.graph.is_whole)
        self.is_nominal = is_nominal(links.indicators, groups)
        self.is_plain = self._plain_variables()
        rows = np.count_nonzero(model.graph.is_row) + len(epigraph_parts(model.graph)[0])
        self.loose_rows = int(rows - len(groups.members))  # that a move may break

    @cached_property
    def machine_choices(self) -> Ints:
        """The variable that chooses each task's machine, or -1."""
        network = self.model.network
        return machine_choices(network, self.graph) if network else np.empty(0, dtype=int)

    @cached_property
    def rivals(self) -> Rivals:
        return rivals_of(self.graph, self.groups)

    @cached_property
    def has_tight_arrays(self) -> bool:
        """Whether a matrix of variables is under more rules than there are variables, as a roster
        is, so that a walk settles slowly.
        """
        is_cell = self._cell_variables()
        arrays = (each for each in self.model.declarations if len(each.shape) > 1)
        has_matrix = any(
            min(each.shape[:2]) > 1 and is_cell[each.positions].all() for each in arrays
        )
        return has_matrix and self.loose_rows > len(self.free)

    @property
    def has_wide_variables(self) -> bool:
        """Free ones outside the groups, with more than two values that lie in a line."""
        is_wide = (self.groups.group == NONE) & (self.upper - self.lower > 1)
        is_wide &= ~self.is_nominal
        is_wide[self.tasks.variable if self.tasks else []] = False
        return bool(is_wide[self.free].any())

    @property
    def has_unordered_variables(self) -> bool:
        """Whether a schedule has free variables that are neither tasks nor in a permutation."""
        if not self.model.is_plan:
            return True
        is_unordered = (self.groups.group == NONE) | (self.groups.group >= self.groups.orders)
        is_unordered[self.tasks.variable if self.tasks else []] = False
        return bool(is_unordered[self.free].any())

    def _cell_variables(self) -> Bools:
        """The variables that take their values freely: no tasks, and in no permutation."""
        groups = self.groups
        is_cell = (groups.group == NONE) | (groups.group >= groups.orders)
        is_cell &= (groups.column == NONE) & ~self.model.is_derived
        is_cell[self.tasks.variable if self.tasks else []] = False
        return is_cell

    def _plain_variables(self) -> Bools:
        """The variables that only top-level sums use, so that one slope tells the change in the
        cost.
        """
        graph, links = self.graph, self.links
        is_plain = (np.diff(links.readings.first) == 0) & (self.groups.group == NONE)
        is_plain &= links.indicators.slot_counts == 0
        is_plain &= graph.op[graph.cost] == opcodes.SUM and not self.tasks
        is_top_sum = (np.diff(links.first_edge) == 0) & (graph.op == opcodes.SUM)
        is_indirect = ~is_top_sum[links.edge_to] & (links.edge_from < graph.variables)
        is_plain[links.edge_from[is_indirect]] = False
        return is_plain
