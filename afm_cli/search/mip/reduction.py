"""Takes fixed columns and idle rows out of a program, so that a small part is quick to pose."""

from typing import NamedTuple

import numpy as np

from afm_cli.relaxation.matrix import Rows
from afm_cli.search.mip.program import Program
from afm_cli.support.arrays import Bools, Floats

_MET = 1e-9


class Reduction(NamedTuple):
    program: Program
    is_kept: Bools  # by column of the whole program
    others: Floats  # values for those that are not

    def expanded(self, point: Floats) -> Floats:
        whole = self.others.copy()
        whole[self.is_kept] = point
        return whole


def reduced(program: Program) -> Reduction:
    cost, lower, upper, is_whole, rows = program
    is_fixed = (lower == upper) & (cost == 0)
    rows = _without_idle_rows(_without_columns(rows, is_fixed, lower), lower, upper)
    is_kept = (np.bincount(rows.column, minlength=len(cost)) > 0) | (cost != 0)
    rows = rows._replace(column=(is_kept.cumsum() - 1)[rows.column])
    smaller = Program(cost[is_kept], lower[is_kept], upper[is_kept], is_whole[is_kept], rows)
    return Reduction(smaller, is_kept, np.zeros(len(cost)).clip(lower, upper))


def _without_columns(rows: Rows, is_fixed: Bools, values: Floats) -> Rows:
    row, count, goes = rows.row, len(rows.lhs), is_fixed[rows.column]
    shift = np.bincount(row[goes], rows.value[goes] * values[rows.column[goes]], count)
    lengths = np.bincount(row[~goes], minlength=count)
    return Rows(lengths, rows.column[~goes], rows.value[~goes], rows.lhs - shift, rows.rhs - shift)


def _without_idle_rows(rows: Rows, lower: Floats, upper: Floats) -> Rows:
    ends = rows.value * np.array([lower[rows.column], upper[rows.column]])
    least, most = (np.bincount(rows.row, end, len(rows.lhs)) for end in np.sort(ends, axis=0))
    return rows.only(~((least >= rows.lhs - _MET) & (most <= rows.rhs + _MET)))
