"""The value of every node at one point, and the way back from the move in hand. Compiled."""

import numpy as np

from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints


class Values:
    """A place is a node, or after those a cell in which a global constraint keeps a count."""

    def __init__(self, variables: int, places: int) -> None:
        self.current: Floats = np.zeros(places)
        self.whole: Ints = np.zeros(variables, int)  # the variables again, to index tables with
        self.work: int = 0  # estimated nanoseconds, spent by all who use these values

        # Of the move in hand.
        self.move: int = 0  # its number
        self.before: Floats = np.zeros(places)  # valid only where it has changed
        self.changed: Ints = np.zeros(places, int)
        self.changed_count: int = 0
        self.moved: Ints = np.zeros(variables, int)  # the variables among those
        self.moved_count: int = 0
        self.saved_in: Ints = np.zeros(places, int)  # the move that last changed each place

    def begin_move(self) -> None:
        self.move += 1
        self.changed_count = self.moved_count = 0

    def has_changed(self, place: int) -> bool:
        return self.saved_in[place] == self.move

    def save(self, place: int) -> None:
        """Keeps a value for the undo. Call it before each change."""
        if self.saved_in[place] != self.move:
            self.saved_in[place], self.before[place] = self.move, self.current[place]
            self.changed[self.changed_count] = place
            self.changed_count += 1

    def save_variable(self, variable: int) -> None:
        if self.saved_in[variable] != self.move:
            self.save(variable)
            self.moved[self.moved_count] = variable
            self.moved_count += 1

    def undo_move(self) -> None:
        for k in range(self.changed_count):
            place = self.changed[k]
            self.current[place] = self.before[place]
        for k in range(self.moved_count):
            variable = self.moved[k]
            self.whole[variable] = libm.truncate(self.current[variable])
        self.begin_move()
