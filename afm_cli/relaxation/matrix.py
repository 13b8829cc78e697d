"""The rows of a linear program, as a sparse matrix."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from afm_cli.support.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """Row after row: lhs <= the sum of value·x[column] <= rhs."""

    lengths: Ints
    column: Ints
    value: Floats
    lhs: Floats
    rhs: Floats

    @classmethod
    def at_least(cls, columns: Ints, values: Floats, lhs: Floats) -> "Rows":
        """Rows that are at least `lhs`, from tables in which a value of 0 stands for no entry."""
        is_entry = values != 0
        no_rhs = np.full(len(lhs), np.inf)
        return cls(is_entry.sum(axis=1), columns[is_entry], values[is_entry], lhs.copy(), no_rhs)

    @property
    def starts(self) -> Ints:
        return self.lengths.cumsum() - self.lengths

    @property
    def row(self) -> Ints:
        """The row of each entry."""
        return np.arange(len(self.lhs)).repeat(self.lengths)

    def plus(self, other: "Rows") -> "Rows":
        return Rows._make(map(np.concatenate, zip(self, other)))

    def has_any(self, is_marked: Bools) -> Bools:
        """Whether each row has a marked entry."""
        return np.bincount(self.row, is_marked, len(self.lhs)) > 0

    def without_columns(self, columns: Ints) -> "Rows":
        """The rows that have an entry in none of these columns."""
        return self.only(~self.has_any(np.isin(self.column, columns)))

    def only(self, is_kept: Bools) -> "Rows":
        entries = is_kept.repeat(self.lengths)
        return Rows(
            self.lengths[is_kept],
            self.column[entries],
            self.value[entries],
            self.lhs[is_kept],
            self.rhs[is_kept],
        )


class RowList:
    """Collects rows one at a time."""

    def __init__(self) -> None:
        self._lengths: list[int] = []
        self._column: list[int] = []
        self._value: list[float] = []
        self._sides: list[tuple[float, float]] = []

    def add(self, columns: Iterable[int], values: Iterable[float], lhs: float, rhs: float) -> None:
        """A column may come more than once."""
        entries: dict[int, float] = {}
        for column, value in zip(columns, values):
            entries[column] = entries.get(column, 0) + value
        entries = {column: value for column, value in entries.items() if value}
        self._lengths.append(len(entries))
        self._column += entries.keys()
        self._value += entries.values()
        self._sides.append((lhs, rhs))

    def finished(self) -> Rows:
        lhs, rhs = np.array(self._sides, dtype=float).reshape(-1, 2).T
        lengths, column = (np.array(each, dtype=int) for each in (self._lengths, self._column))
        return Rows(lengths, column, np.array(self._value, dtype=float), lhs, rhs)
