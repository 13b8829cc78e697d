"""Makes a move's changes, so that groups stay true and times a schedule. Compiled."""

import numpy as np

from afm_cli.engines.evaluation.state import State
from afm_cli.engines.evaluation.values import Values
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.scheduling.decoder import Decoder
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_FARTHEST = tolerances.FARTHEST
_NONE = -1


class Editor:
    def __init__(self, terrain: Terrain, state: State, random: RandomGenerator) -> None:
        groups = terrain.groups
        self._state: State = state
        self._values: Values = state.values
        self._value: Floats = state.value
        self._random: RandomGenerator = random
        self._lower: Floats = terrain.lower
        self._upper: Floats = terrain.upper

        self._orders: int = groups.orders
        self._group: Ints = groups.group
        self._column: Ints = groups.column
        self._place: Ints = groups.place
        self._first_member: Ints = groups.first_member
        self._member: Ints = groups.member
        # An order has a slot for each value, and a choice one for its 1.
        slots = [len(groups.values_of(each)) for each in groups.members[: groups.orders]]
        slots += [1] * (len(groups.members) - groups.orders)
        self._first_slot: Ints = np.cumsum([0, *slots])
        self._holder: Ints = np.full(sum(slots), _NONE)  # the variable in each slot

        self._has_tasks: bool = terrain.tasks is not None
        if terrain.tasks:
            self.decoder: Decoder = terrain.model.new_decoder(terrain.tasks, state)

    def refresh(self) -> None:
        """Rebuilds the records of the groups, after the state has gone to another point."""
        for slot in range(len(self._holder)):
            self._holder[slot] = _NONE
        for j in range(self._state.variables):
            self._note_holder(j, self._value[j], j)
        if self._has_tasks:
            self.decoder.refresh()

    def put(self, j: int, value: float) -> None:
        """Sets a variable.

        In a permutation the value's holder gets the old one, and in a one-hot group the 1 moves.
        """
        group, old = self._group[j], self._value[j]
        value = min(max(value, self._lower[j], -_FARTHEST), self._upper[j], _FARTHEST)
        if value == old or value != value:
            return
        if group == _NONE:
            self._state.assign(j, value)
        elif group < self._orders:
            other = self.holder(j, value)
            self._note_holder(j, old, _NONE)
            self.permute(j, value)
            if other != _NONE:
                self.permute(other, old)
        else:
            self._choose(j if value == 1 else self.fellow(j))

    def permute(self, j: int, value: float) -> None:
        """Sets a variable of a permutation, for a move that keeps it one by itself."""
        self._state.assign(j, value)
        self._note_holder(j, value, j)

    def finish(self) -> None:
        self._state.update()
        if self._has_tasks:
            self.decoder.decode()

    def undo(self) -> None:
        count = self._values.moved_count if len(self._holder) else 0
        for k in range(count):
            j = self._values.moved[k]
            self._note_holder(j, self._value[j], _NONE)
        for k in range(count):
            j = self._values.moved[k]
            self._note_holder(j, self._values.before[j], j)
        self._state.undo()
        if self._has_tasks:
            self.decoder.undo()

    def chosen(self, choice: int) -> int:
        """The binary that is 1 in this one-hot group."""
        return self._holder[self._first_slot[choice]]

    def holder(self, j: int, value: float) -> int:
        """The variable of j's order that has this value, or -1."""
        return self._holder[self._slot(j, value)]

    def fellow(self, j: int) -> int:
        """Another variable of j's group, at random."""
        first, stop = self._first_member[self._group[j]], self._first_member[self._group[j] + 1]
        k = self._random.below(stop - first - 1)
        return self._member[first + k + (k >= self._place[j])]

    def _slot(self, j: int, value: float) -> int:
        return self._first_slot[self._group[j]] + libm.truncate(value - self._lower[j])

    def _note_holder(self, j: int, value: float, holder: int) -> None:
        group = self._group[j]
        if 0 <= group < self._orders:
            self._holder[self._slot(j, value)] = holder
        elif group != _NONE and value == 1:
            self._holder[self._first_slot[group]] = holder
            if self._column[j] != _NONE:
                self._holder[self._first_slot[self._column[j]]] = holder

    def _choose(self, j: int) -> None:
        """Moves the 1 of a choice to j. In a matrix, two rows exchange their columns."""
        held = self.chosen(self._group[j])
        if self._column[j] != _NONE:
            rival = self.chosen(self._column[j])
            self._state.assign(rival, 0)
            self.permute(
                self._member[self._first_member[self._group[rival]] + self._place[held]], 1
            )
        self._state.assign(held, 0)
        self.permute(j, 1)
