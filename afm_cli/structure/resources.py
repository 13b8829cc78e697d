"""The resources of a flat graph, which its required `cumulative`s are, and their tasks."""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators.table import CUMULATIVE
from afm_cli.structure.disjunctions import is_required
from afm_cli.support.arrays import Ints

_FIELDS = 3  # of a task


class Cumulative(NamedTuple):
    """A resource that tasks share. All its fields are nodes."""

    row: int
    starts: Ints
    durations: Ints
    needs: Ints
    limit: int


def resources_of(graph: Graph) -> list[Cumulative]:
    found = []
    for row in np.flatnonzero(is_required(graph, CUMULATIVE)).tolist():
        args = graph.args(row)
        starts, durations, needs = args[:-1].reshape(-1, _FIELDS).T
        found.append(Cumulative(row, starts, durations, needs, int(args[-1])))
    return found
