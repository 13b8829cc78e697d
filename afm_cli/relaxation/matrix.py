"""The rows of a linear program, as a sparse matrix."""

from typing import NamedTuple

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """Row after row: lhs <= the sum of value·x[column] <= rhs."""

    lengths: Ints
    column: Ints
    value: Floats
    lhs: Floats
    rhs: Floats

    @classmethod
    def at_least(cls, columns: Ints, values: Floats, lhs: Floats) -> "Rows":
        """From tables with a line for each row, in which a value of 0 stands for no entry."""
        is_entry = values != 0
        no_rhs = np.full(len(lhs), np.inf)
        return cls(is_entry.sum(axis=1), columns[is_entry], values[is_entry], lhs.copy(), no_rhs)

    @property
    def starts(self) -> Ints:
        return self.lengths.cumsum() - self.lengths

    def plus(self, other: "Rows") -> "Rows":
        return Rows._make(map(np.concatenate, zip(self, other)))

    def only(self, is_kept: Bools) -> "Rows":
        entries = is_kept.repeat(self.lengths)
        return Rows(
            self.lengths[is_kept],
            self.column[entries],
            self.value[entries],
            self.lhs[is_kept],
            self.rhs[is_kept],
        )
