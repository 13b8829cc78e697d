"""What each item and each tie adds to the cost and the violations, and carries over. Compiled."""

import numpy as np

from afm_cli.engines.evaluation.formulas import Formulas
from afm_cli.engines.evaluation.values import Values
from afm_cli.search.sequences.tables import StageTables
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NONE = -1
_UNDEFINED = 1.0  # the violation of what has no value
_STEP_WORK, _COLUMN_WORK = 10, 2


class Records:
    """The items and then the ties each own a record, and a trial one to work in.

    A record is named by where its cells begin. After its columns it has the program that wrote it.
    """

    def __init__(self, tables: StageTables) -> None:
        graph, owners = tables.graph, tables.items + len(tables.tie_program)
        self.values: Values = Values(graph.variables, graph.nodes)
        self._value: Floats = self.values.current
        np.asarray(self._value)[:] = graph.constant
        self._formulas: Formulas = Formulas(graph, np.zeros(graph.nodes, int), self.values)
        self._first_input: Ints = tables.inputs.first
        self._input: Ints = tables.inputs.entry
        self._first_feature: Ints = tables.features.first
        self._feature: Ints = tables.features.entry
        self._first_node: Ints = tables.nodes.first
        self._node: Ints = tables.nodes.entry
        self._output: Ints = tables.outputs
        self._feature_value: Floats = tables.feature_values
        self._feature_count: int = len(tables.feature_values) // tables.items

        self.rules: int = tables.rules
        self.first_carry: int = tables.first_carry
        self._width: int = tables.width
        self._stride: int = tables.width + 1
        self._owners: int = owners
        self.cell: Floats = np.zeros(2 * owners * self._stride)
        np.asarray(self.cell)[self._width :: self._stride] = _NONE

        # By column, for the cost and the rules.
        self.weight: Floats = np.ones(1 + tables.rules)
        self.total: Floats = np.zeros(1 + tables.rules)
        self.broken: Ints = np.zeros(1 + tables.rules, int)  # records

        # To take back the changes since `keep`.
        self._saved: Floats = np.zeros(owners * self._stride)
        self._is_saved: Ints = np.zeros(owners, int)
        self._changed: Ints = np.zeros(owners, int)
        self._changed_count: int = 0

    def own(self, owner: int) -> int:
        return owner * self._stride

    def trial(self, owner: int) -> int:
        return (self._owners + owner) * self._stride

    def run(self, program: int, owner: int, before: int) -> None:
        """Fills the owner's trial record, from the carries of the record `before`."""
        first, carries = self._first_input[program], before + self.first_carry
        for k in range(self._first_input[program + 1] - first):
            self._value[self._input[first + k]] = self.cell[carries + k]
        for k in range(self._first_feature[program], self._first_feature[program + 1]):
            feature = self._feature[k]
            self._value[feature] = self._feature_value[owner * self._feature_count + feature]
        for k in range(self._first_node[program], self._first_node[program + 1]):
            self._value[self._node[k]] = self._formulas.value_of(self._node[k])

        record = self.trial(owner)
        for column in range(self._width):
            self.cell[record + column] = self._value[self._output[program * self._width + column]]
        self.cell[record + self._width] = program
        self._tidy(record)
        self.values.work += _STEP_WORK + _COLUMN_WORK * self._width

    def _tidy(self, record: int) -> None:
        """A rule that holds has no violation, and an undefined cost breaks the first rule."""
        for at in range(record + 1, record + 1 + self.rules):
            self.cell[at] = max(self.cell[at], 0.0) if self.cell[at] < libm.INFINITY else _UNDEFINED
        if not libm.isfinite(self.cell[record]):
            self.cell[record] = 0.0
            self.cell[record + 1] += _UNDEFINED

    def blank(self, owner: int) -> None:
        """Fills its trial record for an owner that is not there."""
        record = self.trial(owner)
        for column in range(self._width):
            self.cell[record + column] = 0.0
        self.cell[record + self._width] = _NONE

    def rise(self, owner: int) -> float:
        """The rise in energy from an item's own record to its trial one."""
        own, trial, rise = self.own(owner), self.trial(owner), 0.0
        for column in range(1 + self.rules):
            rise += self.weight[column] * (self.cell[trial + column] - self.cell[own + column])
        return rise

    def carries_differ(self, owner: int) -> bool:
        """Whether an item's two records hand on different values.

        Those of two programs always do.
        """
        return self._differ(owner, self.first_carry, self._stride)

    def entries_differ(self, owner: int) -> bool:
        return self._differ(owner, 1 + self.rules, self.first_carry)

    def _differ(self, owner: int, first: int, stop: int) -> bool:
        own, trial = self.own(owner), self.trial(owner)
        for column in range(first, stop):
            if self.cell[own + column] != self.cell[trial + column]:
                return True
        return False

    def adopt(self, owner: int) -> None:
        """Makes its trial record its own."""
        own = self.own(owner)
        if not self._is_saved[owner]:
            self._is_saved[owner], self._changed[self._changed_count] = 1, owner
            self._changed_count += 1
            for at in range(own, own + self._stride):
                self._saved[at] = self.cell[at]
        self._copy_trial(owner)

    def _copy_trial(self, owner: int) -> None:
        own, trial = self.own(owner), self.trial(owner)
        for column in range(1 + self.rules):
            old, new = self.cell[own + column], self.cell[trial + column]
            self.total[column] += new - old
            self.broken[column] += (1 if new > 0 else 0) - (1 if old > 0 else 0)
        for column in range(self._stride):
            self.cell[own + column] = self.cell[trial + column]
        self.values.work += _STEP_WORK + _COLUMN_WORK * self._width

    def keep(self) -> None:
        for k in range(self._changed_count):
            self._is_saved[self._changed[k]] = 0
        self._changed_count = 0

    def take_back(self) -> None:
        for k in range(self._changed_count):
            owner = self._changed[k]
            for column in range(self._stride):
                self.cell[self.trial(owner) + column] = self._saved[self.own(owner) + column]
            self._copy_trial(owner)
        self.keep()

    def add_up_again(self) -> None:
        """Clears the drift of the totals."""
        records = np.asarray(self.cell).reshape(-1, self._stride)[: self._owners]
        np.asarray(self.total)[:] = records[:, : 1 + self.rules].sum(axis=0)

    def penalty(self) -> float:
        """The weighted violation. With the cost, it is the energy."""
        penalty = 0.0
        for column in range(1, 1 + self.rules):
            penalty += self.weight[column] * self.total[column] if self.broken[column] else 0.0
        return penalty
