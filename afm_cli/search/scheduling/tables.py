"""A network as arrays for the compiled loops. Tasks are numbered from 0, and time 0 comes last."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.search.scheduling.network import NO_TASK, Arc, Closure, Network, Pair, Use
from afm_cli.support.arrays import Floats, Ints

NO_LENGTH = -1


class Tables(NamedTuple):
    variable: Ints  # of each task
    is_whole: Ints
    length: Ints  # a node
    arcs: Ints  # a row for each field
    pairs: Ints
    uses: Ints  # with the resource as one more field
    limit: Ints  # by resource
    scale: Floats
    closures: list[Closure]  # by task
    is_mirrored: bool = False

    def mirrored(self) -> "Tables":
        """The same tables with time running backwards.

        Arcs from time 0, and closures, have no place there.
        """
        before, after, lag = self.arcs[:, self.arcs[0] < len(self.variable)]
        a, b, lag_to_b, lag_to_a, condition = self.pairs
        pairs = np.array([a, b, lag_to_a, lag_to_b, condition])
        arcs = np.array([after, before, lag])
        return self._replace(arcs=arcs, pairs=pairs, closures=[], is_mirrored=True)


def tables_of(network: Network, is_whole: Ints) -> Tables:
    """The network as arrays for the decoder. `is_whole` is by variable."""
    variable = np.array(network.tasks)
    number = np.zeros(variable.max() + 2, int)
    number[[*variable, NO_TASK]] = np.arange(len(variable) + 1)

    def table(rows: Sequence[Sequence[int]], fields: int, task_fields: int) -> Ints:
        columns = np.array(rows, dtype=int).reshape(-1, fields).T.copy()
        columns[:task_fields] = number[columns[:task_fields]]
        return columns

    uses = [(*use, k) for k, resource in enumerate(network.resources) for use in resource.uses]
    closures = [each._replace(task=int(number[each.task])) for each in network.closures]
    return Tables(
        variable,
        is_whole[variable],
        np.array([network.lengths.get(task, NO_LENGTH) for task in network.tasks]),
        table(network.arcs, len(Arc._fields), task_fields=2),
        table(network.pairs, len(Pair._fields), task_fields=2),
        table(uses, len(Use._fields) + 1, task_fields=1),
        np.array([resource.limit for resource in network.resources], dtype=int),
        np.array([resource.scale for resource in network.resources], dtype=float),
        sorted(closures, key=lambda each: each.task),
    )
