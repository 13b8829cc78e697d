"""What the moves can keep true by themselves, found in the graph."""

from collections import Counter
from typing import Any

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.compiler.builder import owners
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import is_row
from afm_cli.operators.opcodes import SUM
from afm_cli.operators.table import ALL_DIFFERENT

_WIDEST_ORDER = 20  # values for each variable of an alldifferent


class Structure:
    """Groups of variables: orders, whose values all differ, and choices, which hold a single 1.

    A variable is in one group at most, but for the cells of an assignment matrix, which are in a
    row and a column. `arrays` are those that Moves describes.
    """

    def __init__(self, graph: Graph, links: dict[str, Any], least: Floats, most: Floats) -> None:
        n = graph.variables
        self._graph, self._links = graph, links
        self.least, self.most = least[:n].copy(), most[:n].copy()
        self._group, self._cross = np.full((2, n), -1)
        self.groups: list[Ints] = []
        self._add_orders()
        self.orders = len(self.groups)
        self.matrices: list[Ints] = []  # the variables of each, laid out
        self._add_choices()
        follower = self._followers()
        is_free = self.least < self.most
        is_free[follower[follower >= 0]] = False
        self.free = np.flatnonzero(is_free if is_free.any() else self.least < self.most)
        self.arrays = self._arrays(follower)

    def _args(self, node: Any) -> Ints:
        return self._graph.arg[self._graph.first[node] : self._graph.first[node + 1]]

    def _add_group(self, members: Ints, into: Ints) -> None:
        into[members] = len(self.groups)
        self.groups.append(members)

    def _add_orders(self) -> None:
        graph = self._graph
        nodes = np.flatnonzero(
            (graph.op == ALL_DIFFERENT) & (graph.ceiling <= 0) & (np.diff(graph.first) > 2)
        )
        for args in sorted(map(self._args, nodes), key=len, reverse=True):
            if args.max() >= graph.variables or len(set(args.tolist())) < len(args):
                continue
            members = args[self.least[args] < self.most[args]]
            if len(members) > 1 and (self._group[members] < 0).all():
                low, high = self.least[members].min(), self.most[members].max()
                is_inside = graph.low[members].max() <= low and high <= graph.high[members].min()
                taken = self.least[args[self.least[args] == self.most[args]]]
                is_clear = not ((low <= taken) & (taken <= high)).any()
                if (
                    is_inside
                    and is_clear
                    and len(members) <= high - low + 1 <= _WIDEST_ORDER * len(members)
                ):
                    self.least[members], self.most[members] = low, high
                    self._add_group(members, self._group)

    def _one_hot_rows(self) -> list[Ints]:
        graph, owner = self._graph, owners(self._graph)
        is_binary = (graph.low == 0) & (graph.high == 1) & (graph.is_whole == 1)
        is_binary[graph.variables :] = False
        found = (graph.op == SUM) & (graph.floor == graph.ceiling) & (abs(graph.floor) == 1)
        fits = is_binary[graph.arg] & (graph.partner < 0) & (graph.weight == graph.floor[owner])
        found[owner[~fits]] = False
        rows = [
            args[self.least[args] < self.most[args]]
            for args in map(self._args, np.flatnonzero(found))
        ]
        return [row for row in rows if len(row) > 1 and (self._group[row] < 0).all()]

    def _add_choices(self) -> None:
        left = []
        for members in self._one_hot_rows():
            if (self._group[members] < 0).all():
                self._add_group(members, self._group)
            else:
                left.append(members)
        columns: dict[bytes, list[Ints]] = {}  # by the rows that they cross
        for members in left:
            members = members[self._group[members].argsort()]
            columns.setdefault(self._group[members].tobytes(), []).append(members)
        for alike in columns.values():
            matrix = np.array(alike).T
            rows = self._group[matrix[:, 0]]
            is_square = rows[0] >= 0 and {len(self.groups[row]) for row in rows} == {len(rows)}
            if (
                is_square
                and len(set(matrix.flat)) == matrix.size == len(rows) ** 2
                and (self._cross[matrix] < 0).all()
            ):
                self.matrices.append(matrix)
                for row, members in zip(rows, matrix):
                    self.groups[row] = members
                for members in matrix.T:
                    self._add_group(members, self._cross)

    def _followers(self) -> Ints:
        """For each row, a variable that it defines: by an equality, or as a cost pressed on it."""
        graph, links, n = self._graph, self._links, self._graph.variables
        edges = np.arange(links["first_edge"][n])
        x, row, slope = links["edge_from"][edges], links["edge_to"][edges], links["slope"][edges]
        width = (self.most - self.least)[x]
        fits = (graph.op[row] == SUM) & is_row(graph)[row] & (self._group[x] < 0) & (slope != 0)
        fits &= (np.diff(links["first_pair"])[edges] == 0) & (links["square"][edges] == 0)
        is_real = graph.is_whole[x] == 0
        fits &= is_real | ((abs(slope) == 1) & (width > 1))
        pull = np.where(
            x == graph.cost,
            1,
            links["slope"][links["edge_to_cost"][x]] * (links["edge_to_cost"][x] >= 0),
        )
        is_alone = np.diff(links["first_edge"])[x] == 1 + (x != graph.cost)
        is_pressed = (
            is_alone
            & (pull != 0)
            & np.isfinite(np.where(pull * slope > 0, graph.floor[row], graph.ceiling[row]))
        )
        is_pressed &= np.isinf(graph.floor[row]) | np.isinf(graph.ceiling[row])
        widest = np.zeros(graph.nodes)
        np.maximum.at(widest, row, width * abs(slope))
        is_equality = graph.ceiling[row] - graph.floor[row] <= 1e-5
        reaches = is_real | (width > np.where(np.isinf(width), 0, widest[row] * (1 - 1e-9)))
        rivals = Counter(row[reaches & ~is_real].tolist())
        follower, used = np.full(graph.nodes, -1), set()
        chosen = np.flatnonzero(fits & (is_pressed | (is_equality & reaches)))
        for k in chosen[
            np.argsort(np.diff(links["first_edge"])[x[chosen]], kind="stable")
        ].tolist():
            if follower[row[k]] < 0 and x[k] not in used and (is_pressed[k] or rivals[row[k]] < 2):
                follower[row[k]] = x[k]
                used.add(x[k])
        return follower

    def _arrays(self, follower: Ints) -> dict[str, Any]:
        graph, links = self._graph, self._links
        members = np.concatenate([np.empty(0, dtype=int), *self.groups])
        first = np.cumsum([0, *map(len, self.groups)])
        place = np.zeros(graph.variables, dtype=int)
        for group in self.groups[::-1]:
            place[group] = np.arange(len(group))
        slots = [
            self.most[g[0]] - self.least[g[0]] + 1 if k < self.orders else 1
            for k, g in enumerate(self.groups)
        ]
        edge_to, n = links["edge_to"], graph.variables
        is_plain = (
            (np.diff(links["first_reading"]) == 0)
            & (self._group < 0)
            & (graph.op[graph.cost] == SUM)
        )
        is_plain &= not (follower >= 0).any()
        indirect = (np.diff(links["first_edge"])[edge_to] > 0) | (graph.op[edge_to] != SUM)
        is_plain[links["edge_from"][indirect & (links["edge_from"] < n)]] = False
        return {
            "least": self.least,
            "most": self.most,
            "free": self.free,
            "group": self._group,
            "cross": self._cross,
            "place": place,
            "orders": self.orders,
            "ordered": members[: first[self.orders]],
            "first_member": first,
            "member": members,
            "first_slot": np.cumsum([0, *slots]).astype(int),
            "follower": follower,
            "has_followers": bool((follower >= 0).any()),
            "is_plain": is_plain.astype(int),
            "chain": self._chain(),
        }

    def _chain(self) -> Ints:
        """For each order, its reading if the cost sees its inner variables only through a symmetric
        table between neighbours, as in a tour; else -1. A turn then costs what its ends cost."""
        graph, links = self._graph, self._links
        chain = np.full(self.orders + 1, -1)
        if links["first_edge"][graph.cost] < links["first_edge"][graph.cost + 1]:
            return chain
        for number, members in enumerate(self.groups[: self.orders]):
            kinds = {self._link_kind(*members[k - 1 : k + 2]) for k in range(1, len(members) - 1)}
            if len(kinds) == 1 and None not in kinds and self._is_symmetric(members):
                chain[number] = links["first_reading"][members[1]]
        return chain

    def _link_kind(self, before: int, own: int, after: int) -> tuple[Any, ...] | None:
        links, cost = self._links, self._graph.cost
        above = links["edge_to"][links["first_edge"][own] : links["first_edge"][own + 1]]
        neighbours, kinds = [], set()
        for k in range(links["first_reading"][own], links["first_reading"][own + 1]):
            entries = slice(links["first_entry"][k], links["first_entry"][k + 1])
            strides = sorted((links["reading_stride"][k], links["reading_other_stride"][k]))
            neighbours += links["entry_with"][entries].tolist()
            kinds |= {
                (links["reading_to"][k], links["reading_start"][k], *strides, weight)
                for weight in links["entry_weight"][entries]
            }
        is_apart = (
            cost not in above
            and (links["first_edge"][above] == links["first_edge"][above + 1]).all()
        )
        if is_apart and len(kinds) == 1 and sorted(neighbours) == sorted((before, after)):
            return kind if (kind := kinds.pop())[0] == cost else None
        return None

    def _is_symmetric(self, members: Ints) -> bool:
        links, values = (
            self._links,
            np.arange(self.least[members[0]], self.most[members[0]] + 1, dtype=int),
        )
        k = links["first_reading"][members[1]]
        places = (
            values[:, None] * links["reading_stride"][k] + values * links["reading_other_stride"][k]
        )
        table = self._graph.table[links["reading_start"][k] + places]
        return np.array_equal(table, table.T)

    def conforming(self, point: Floats, rng: np.random.Generator) -> Floats:
        """The point, changed where it is outside its bounds or breaks a group."""
        point = point.clip(self.least, self.most)
        for members in self.groups[: self.orders]:
            values = np.arange(self.least[members[0]], self.most[members[0]] + 1)
            order = members[point[members].argsort(kind="stable")]
            repeats = order[1:][np.diff(point[order]) == 0]
            unused = np.delete(values, (point[members] - values[0]).astype(int))
            point[repeats] = rng.permutation(unused)[: len(repeats)]
        for matrix in self.matrices:
            if (point[matrix].sum(axis=0) != 1).any() or (point[matrix].sum(axis=1) != 1).any():
                point[matrix] = rng.permutation(np.eye(len(matrix)))
        for members in self.groups[self.orders :]:
            if point[members].sum() != 1:
                point[members] = np.arange(len(members)) == rng.integers(len(members))
        return point
