"""Makes a changed copy of a flat graph. Only the variables keep their numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph, parents
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Bools, Floats, Ints, spans

_ALWAYS_WHOLE = (opcodes.CEIL, opcodes.FLOOR, opcodes.ROUND, opcodes.AT_MOST)
_NO_PARTNER, _UNSEEN = -1, -1


class Term(NamedTuple):
    arg: int
    weight: float = 1.0
    partner: int = _NO_PARTNER


class _Node(NamedTuple):
    op: int
    terms: tuple[Term, ...]
    constant: float


class Rewriting:
    """New nodes are numbered on from the graph's own, until `finish`."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.is_whole: list[bool] = (graph.is_whole == 1).tolist()
        self._arg, self._lhs, self._rhs = graph.arg.copy(), graph.lhs.copy(), graph.rhs.copy()
        self._added: dict[_Node, int] = {}
        self._rows: list[tuple[int, float, float]] = []
        self._bounds: dict[int, tuple[float, float]] = {}
        self._replacements: dict[int, int] = {}
        self._tables, self._table_starts = [graph.table], dict[int, int]()

    @property
    def rows_left(self) -> Bools:
        """Whether each node of the old graph is a row that has not been released."""
        return (self._lhs > -np.inf) | (self._rhs < np.inf)

    def number(self, value: float) -> int:
        node = self._add(_Node(opcodes.CONSTANT, (), value), float(value).is_integer())
        self._bounds[node] = value, value
        return node

    def sum(self, terms: Iterable[Term], constant: float = 0) -> int:
        terms = tuple(sorted(terms))
        if not terms:
            return self.number(constant)
        if terms == (Term(terms[0].arg),) and not constant:
            return terms[0].arg
        is_whole = float(constant).is_integer() and all(map(self._is_whole_term, terms))
        return self._add(_Node(opcodes.SUM, terms, constant), is_whole)

    def rest_of(self, node: int, without: int, factor: float, constant: float) -> int:
        """factor·(a sum without its linear term in one node) + constant."""
        graph, own = self.graph, self.graph.terms(node)
        columns = graph.arg[own], factor * graph.weight[own], graph.partner[own]
        terms = map(Term, *(column.tolist() for column in columns))
        others = (term for term in terms if term.arg != without)
        return self.sum(others, factor * graph.constant[node] + constant)

    def node(self, op: int, args: Sequence[int], constant: float = 0) -> int:
        if op in (opcodes.MIN, opcodes.MAX) and len(args) == 1:
            return args[0]
        is_whole = op in _ALWAYS_WHOLE or all(self.is_whole[arg] for arg in args)
        return self._add(_Node(op, tuple(map(Term, args)), constant), is_whole)

    def look_up(self, table: Floats, x: int, y: int) -> int:
        """The entry at two variables, each counted from its lower bound."""
        if id(table) not in self._table_starts:
            self._table_starts[id(table)] = sum(map(len, self._tables))
            self._tables.append(table.ravel())
        width, lower = table.shape[1], self.graph.lower
        start = self._table_starts[id(table)] - width * lower[x] - lower[y]
        is_whole = bool((table == table.round()).all())
        node = self._add(_Node(opcodes.LOOK_UP, (Term(x, width), Term(y)), start), is_whole)
        self._bounds[node] = table.min(), table.max()
        return node

    def is_at(self, variable: int, value: float) -> int:
        return self.node(opcodes.EQUAL, [self.sum([Term(variable)], -value)])

    def rounded(self, op: int, node: int) -> int:
        return node if self.is_whole[node] else self.node(op, [node])

    def clipped(self, node: int, lower: float, upper: float) -> int:
        clipped = node
        for op, bound in (opcodes.MAX, lower), (opcodes.MIN, upper):
            if math.isfinite(bound):
                clipped = self.node(op, [clipped, self.number(bound)])
                self._bounds[clipped] = lower, upper if op == opcodes.MIN else math.inf
        return clipped

    def replace(self, old: int, new: int) -> None:
        """Everywhere, in new nodes too. The new one must not depend on the old."""
        self._replacements[old] = new

    def redirect(self, terms: Ints, node: int) -> None:
        """Gives these terms of the graph another argument."""
        self._arg[terms] = node

    def require(self, node: int, lhs: float, rhs: float) -> None:
        self._rows.append((node, lhs, rhs))

    def release(self, row: int, lhs: bool = True, rhs: bool = True) -> None:
        """Drops these sides of one of the graph's rows."""
        if lhs:
            self._lhs[row] = -math.inf
        if rhs:
            self._rhs[row] = math.inf

    def finish(self, kept: Ints) -> tuple[Graph, Ints]:
        """The graph of all that the cost, the rows and the kept nodes need; and the kept nodes."""
        arg, partner = self._without_replaced_factors()
        target = np.arange(len(self.is_whole))
        target[list(self._replacements)] = list(self._replacements.values())
        while (target[target] != target).any():
            target = target[target]

        table = self._table(arg, partner, target)
        rows = np.flatnonzero((table["lhs"] > -np.inf) | (table["rhs"] < np.inf))
        cost, kept = target[self.graph.cost], target[kept]
        level = _levels(table["first"], table["arg"], [cost, *rows, *kept])
        level[: self.graph.variables] = 0
        order = level.argsort(kind="stable")[np.count_nonzero(level == _UNSEEN) :]
        number = np.full(len(level), _UNSEEN)
        number[order] = np.arange(len(order))
        return self._laid_out(table | {"level": level}, order, number, cost), number[kept]

    def _is_whole_term(self, term: Term) -> bool:
        has_whole_partner = term.partner == _NO_PARTNER or self.is_whole[term.partner]
        return float(term.weight).is_integer() and self.is_whole[term.arg] and has_whole_partner

    def _add(self, node: _Node, is_whole: bool) -> int:
        if node not in self._added:
            self._added[node] = len(self.is_whole)
            self.is_whole.append(is_whole)
        return self._added[node]

    def _without_replaced_factors(self) -> tuple[Ints, Ints]:
        """All terms' arguments and partners. Only two variables can be a pair in a sum, so a pair
        with a replaced one becomes a node."""
        added = [term for node in self._added for term in node.terms]
        arg = np.append(self._arg, [term.arg for term in added]).astype(int)
        partner = np.append(self.graph.partner, [term.partner for term in added]).astype(int)
        replaced, known = list(self._replacements), len(self._added)
        has_replaced = np.isin(arg, replaced) | np.isin(partner, replaced)
        for term in np.flatnonzero(has_replaced & (partner != _NO_PARTNER)).tolist():
            x, y = int(arg[term]), int(partner[term])
            square = (opcodes.WHOLE_POWER, [x], 2)
            arg[term] = self.node(*square) if x == y else self.node(opcodes.PRODUCT, [x, y])
            partner[term] = _NO_PARTNER
        factors = [term.arg for node in list(self._added)[known:] for term in node.terms]
        arg = np.append(arg, factors).astype(int)
        return arg, np.append(partner, np.full(len(factors), _NO_PARTNER))

    def _table(self, arg: Ints, partner: Ints, target: Ints) -> dict[str, np.ndarray]:
        """The fields of the old nodes and the new ones, before they are sorted."""
        graph, added = self.graph, list(self._added)

        def longer(old: np.ndarray, new: float | list[float]) -> np.ndarray:
            tail = new if isinstance(new, list) else [new] * len(added)
            return np.append(old, np.array(tail, dtype=old.dtype))

        lower, upper = longer(graph.lower, -np.inf), longer(graph.upper, np.inf)
        for node, bounds in self._bounds.items():
            lower[node], upper[node] = bounds
        lhs, rhs = np.full((2, len(target)), [[-np.inf], [np.inf]])
        np.maximum.at(lhs, target[: graph.nodes], self._lhs)
        np.minimum.at(rhs, target[: graph.nodes], self._rhs)
        for node, low, high in self._rows:
            row = target[node]
            lhs[row], rhs[row] = max(lhs[row], low), min(rhs[row], high)
        counts = longer(graph.term_counts, [len(node.terms) for node in added])
        return {
            "op": longer(graph.op, [node.op for node in added]),
            "constant": longer(graph.constant, [node.constant for node in added]),
            "is_whole": np.array(self.is_whole, dtype=int),
            "is_optional": longer(graph.is_optional, 0),
            "lower": lower,
            "upper": upper,
            "lhs": lhs,
            "rhs": rhs,
            "first": np.append(0, counts.cumsum()),
            "arg": target[arg],
            "partner": partner,
            "weight": longer(graph.weight, [term.weight for node in added for term in node.terms]),
        }

    def _laid_out(
        self, table: dict[str, np.ndarray], order: Ints, number: Ints, cost: int
    ) -> Graph:
        old_first = table.pop("first")
        counts = np.diff(old_first)[order]
        first = np.append(0, counts.cumsum())
        terms = spans(old_first[order], counts)
        arg, partner, weight = (table.pop(name)[terms] for name in ("arg", "partner", "weight"))
        first_parent, parent = parents(first, number[arg], partner)
        return Graph(
            variables=self.graph.variables,
            nodes=len(order),
            cost=int(number[cost]),
            first=first,
            first_parent=first_parent,
            arg=number[arg],
            partner=partner,
            weight=weight,
            table=np.concatenate(self._tables) if self._table_starts else self.graph.table,
            parent=parent,
            **{name: field[order] for name, field in table.items()},
        )


def _levels(first: Ints, arg: Ints, roots: Iterable[int]) -> Ints:
    """The level of each node under the roots, and -1 for the others."""
    starts, args = first.tolist(), arg.tolist()
    level, pending = [_UNSEEN] * (len(starts) - 1), list(map(int, roots))
    while pending:
        node = pending.pop()
        if level[node] == _UNSEEN:
            own = args[starts[node] : starts[node + 1]]
            if waiting := [each for each in own if level[each] == _UNSEEN]:
                pending += [node, *waiting]
            else:
                level[node] = 1 + max([level[each] for each in own], default=-1)
    return np.array(level)
