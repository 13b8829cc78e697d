"""The ways to read a model's arrays of variables as lines, along either of the first two axes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from afm_cli.model.problem import Variable
from afm_cli.support.arrays import Bools


class ArrayLines(NamedTuple):
    origin: int  # the first variable
    lines: int
    line_stride: int
    cells: int  # in a line
    cell_stride: int
    depth: int  # variables in a cell


def views_of(variables: Sequence[Variable], is_plain: Bools) -> list[ArrayLines]:
    """The ways to cut into lines each array whose entries are all `plain`."""
    views = []
    for each in variables:
        if len(each.shape) > 1 and min(each.shape[:2]) > 1 and is_plain[each.positions].all():
            rows, columns, depth = *each.shape[:2], math.prod(each.shape[2:])
            views.append(ArrayLines(each.first, rows, columns * depth, columns, depth, depth))
            views.append(ArrayLines(each.first, columns, depth, rows, columns * depth, depth))
    return views
