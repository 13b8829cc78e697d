"""Groups of variables whose constraint the moves keep true: orders and choices.

An order's values all differ. A choice holds a single 1. A variable is in one group at most, but for
the cells of an assignment matrix, which are in a row and a column.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.structure.disjunctions import is_required
from afm_cli.support.arrays import Floats, Ints

NONE = -1
_WIDEST_ORDER = 20  # values for each variable


class Groups:
    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        self._graph, n = graph, graph.variables
        self.lower, self.upper = lower[:n].copy(), upper[:n].copy()  # alike within an order
        self.group, self.column = np.full((2, n), NONE)  # by variable
        self.members: list[Ints] = []  # by group, the orders first
        self.matrices: list[Ints] = []  # the variables of each, laid out
        self._add_orders()
        self.orders = len(self.members)
        self._add_choices()

        # The same as flat arrays.
        self.first_member = np.cumsum([0, *map(len, self.members)])
        self.member = np.concatenate([np.empty(0, dtype=int), *self.members])
        self.place = np.zeros(n, dtype=int)  # in its group
        for members in self.members[::-1]:
            self.place[members] = np.arange(len(members))

    def values_of(self, order: Ints) -> Floats:
        return np.arange(self.lower[order[0]], self.upper[order[0]] + 1)

    def conforming(self, point: Floats, rng: np.random.Generator) -> Floats:
        """The point, changed where it is outside its bounds or breaks a group."""
        point = point.clip(self.lower, self.upper)
        for members in self.members[: self.orders]:
            values = self.values_of(members)
            rising = members[point[members].argsort(kind="stable")]
            repeats = rising[1:][np.diff(point[rising]) == 0]
            unused = np.delete(values, (point[members] - values[0]).astype(int))
            point[repeats] = rng.permutation(unused)[: len(repeats)]
        for matrix in self.matrices:
            if (point[matrix].sum(axis=0) != 1).any() or (point[matrix].sum(axis=1) != 1).any():
                point[matrix] = rng.permutation(np.eye(len(matrix)))
        for members in self.members[self.orders :]:
            if point[members].sum() != 1:
                point[members] = np.arange(len(members)) == rng.integers(len(members))
        return point

    def _add(self, members: Ints, into: Ints) -> None:
        into[members] = len(self.members)
        self.members.append(members)

    def _open(self, variables: Ints) -> Ints:
        return variables[self.lower[variables] < self.upper[variables]]

    def _are_ungrouped(self, variables: Ints) -> bool:
        return bool((self.group[variables] == NONE).all())

    def _add_orders(self) -> None:
        graph = self._graph
        nodes = np.flatnonzero(is_required(graph, ALL_DIFFERENT) & (graph.term_counts > 2))
        for args in sorted(map(graph.args, nodes.tolist()), key=len, reverse=True):
            are_variables = args.max() < graph.variables and len(set(args.tolist())) == len(args)
            if are_variables and self._can_be_order(args):
                members = self._open(args)
                self.lower[members] = self.lower[members].min()
                self.upper[members] = self.upper[members].max()
                self._add(members, self.group)

    def _can_be_order(self, args: Ints) -> bool:
        """Whether the open ones can all share one range, which holds no fixed one's value."""
        graph, members = self._graph, self._open(args)
        if len(members) < 2 or not self._are_ungrouped(members):
            return False
        low, high = self.lower[members].min(), self.upper[members].max()
        is_inside = graph.lower[members].max() <= low and high <= graph.upper[members].min()
        taken = self.lower[args[self.lower[args] == self.upper[args]]]
        is_clear = not ((low <= taken) & (taken <= high)).any()
        is_dense = len(members) <= high - low + 1 <= _WIDEST_ORDER * len(members)
        return bool(is_inside and is_clear and is_dense)

    def _one_hot_rows(self) -> list[Ints]:
        graph = self._graph
        is_binary = (graph.lower == 0) & (graph.upper == 1) & (graph.is_whole == 1)
        is_binary[graph.variables :] = False
        found = (graph.op == opcodes.SUM) & (graph.lhs == graph.rhs) & (abs(graph.lhs) == 1)
        fits = is_binary[graph.arg] & (graph.partner < 0) & (graph.weight == graph.lhs[graph.owner])
        found[graph.owner[~fits]] = False
        rows = [self._open(graph.args(node)) for node in np.flatnonzero(found).tolist()]
        return [row for row in rows if len(row) > 1 and self._are_ungrouped(row)]

    def _add_choices(self) -> None:
        crossing = []
        for members in self._one_hot_rows():
            if self._are_ungrouped(members):
                self._add(members, self.group)
            else:
                crossing.append(members)
        columns: dict[bytes, list[Ints]] = {}  # by the rows that they cross
        for members in crossing:
            members = members[self.group[members].argsort()]
            columns.setdefault(self.group[members].tobytes(), []).append(members)
        for alike in columns.values():
            self._add_if_square(np.array(alike).T)

    def _add_if_square(self, matrix: Ints) -> None:
        rows = self.group[matrix[:, 0]]
        is_square = rows[0] != NONE and {len(self.members[row]) for row in rows} == {len(rows)}
        is_full = len(set(matrix.flat)) == matrix.size == len(rows) ** 2
        if is_square and is_full and (self.column[matrix] == NONE).all():
            self.matrices.append(matrix)
            for row, members in zip(rows, matrix):
                self.members[row] = members
            for members in matrix.T:
                self._add(members, self.column)
