"""Works out, for each combination that a block may take, what it adds to the cost and the rows."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.engines.evaluation.sweep import Sweep
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN
from afm_cli.search.parts import logarithms
from afm_cli.search.parts.decomposition import Block, Decomposition, Expression, Term
from afm_cli.search.parts.dependence import TooLarge
from afm_cli.support.arrays import Bools, Floats
from afm_cli.support.work import TICKS, Work

COST = 0  # its number among the shared expressions

_LARGEST_TABLE, _MOST_CELLS = 10_000, 300_000  # combinations
_MOST_CANDIDATES = 100_000  # before the rules have thinned them out
_WORTH_THINNING, _FIRST_ROWS = 300, 1000
_MOST_WORK = 4_000_000
_ROOM = 1e-9  # of a row's side, for rounding
_DECIMALS = 9  # to which two totals are the same
_SWEEP_WORK, _CELL_WORK = Work(100, 1 / TICKS), Work(20, 0.01)


class Table(NamedTuple):
    variables: list[int]
    values: Floats  # of the variables, with a row for each combination
    amounts: dict[int, Floats]  # what each combination adds to a shared expression, by its number
    link: int | None  # for a total, whose combinations rise and only stand for those that reach it
    has_gaps: bool = False  # where combinations have been dropped between others

    def kept(self, is_kept: Bools) -> "Table":
        amounts = {number: each[is_kept] for number, each in self.amounts.items()}
        has_gaps = self.has_gaps or bool((np.diff(np.flatnonzero(is_kept)) > 1).any())
        return Table(self.variables, self.values[is_kept], amounts, self.link, has_gaps)


class Tabulator:
    def __init__(self, space: Space, parts: Decomposition) -> None:
        self._space, self._parts, self._sweep = space, parts, Sweep(space.graph)
        np.asarray(self._sweep.value)[: space.n] = space.start
        self._work = 0.0

    def tables(self) -> Generator[None, None, list[Table]]:
        """Raises TooLarge, also if some block has no combination left."""
        tables, cells, turn_at = [], 0, 0.0
        for block in self._parts.blocks:
            tables.append(table := self._table(block))
            cells += len(table.values)
            if not 0 < len(table.values) <= _LARGEST_TABLE or cells > _MOST_CELLS:
                raise TooLarge
            if self._work > turn_at + TURN:
                yield
                turn_at = self._work
        return tables

    def _table(self, block: Block) -> Table:
        if block.link is None:
            table = Table(block.variables, self._patterns(block), {}, None)
        else:
            totals, values = self._totals(block, self._parts.shared[block.link])
            table = Table(block.variables, values, {block.link: -totals}, block.link)
        table = table.kept(self._may_hold(block.rules, table.variables, table.values))
        is_defined = np.ones(len(table.values), dtype=bool)
        columns = self._term_values(list(block.terms.values()), table.variables, table.values)
        for number, term_values in zip(block.terms, columns):
            table.amounts[number] = logarithms.amounts(self._parts.shared[number], term_values)
            is_defined &= np.isfinite(table.amounts[number])
        return table.kept(is_defined)

    def _patterns(self, block: Block) -> Floats:
        """Adds one variable at a time, and drops the beginnings that already break a rule."""
        patterns = np.zeros((1, 0))
        for count, variable in enumerate(block.variables):
            if len(patterns) > _WORTH_THINNING:
                patterns = patterns[self._may_hold(block.rules, block.variables[:count], patterns)]
            values = self._values_of(variable, len(patterns))
            following = np.tile(values, len(patterns))
            patterns = np.column_stack([patterns.repeat(len(values), axis=0), following])
            self._pay(_CELL_WORK(patterns.size))
        return patterns

    def _totals(self, block: Block, link: Expression) -> tuple[Floats, Floats]:
        """Each value that the total can reach, and values of its variables that reach it."""
        totals, settings = np.zeros(1), np.zeros((1, 0))
        terms_of = defaultdict(list)
        for term in link.terms:
            terms_of[min(term.support)].append(term)
        for variable in block.variables:
            values, terms = self._values_of(variable, len(totals)), terms_of[variable]
            added = self._term_values([terms], [variable], values[:, None])[0].sum(axis=1)
            values, added = values[np.isfinite(added)], added[np.isfinite(added)]
            reached = np.add.outer(totals, added).ravel()
            _, firsts = np.unique(reached.round(_DECIMALS), return_index=True)
            before, own = np.divmod(firsts, max(len(values), 1))
            totals, settings = reached[firsts], np.column_stack([settings[before], values[own]])
            self._pay(_CELL_WORK(settings.size + _DECIMALS * reached.size))
        return totals, settings

    def _values_of(self, variable: int, beginnings: int) -> Floats:
        lower, upper = self._space.lower[variable], self._space.upper[variable]
        if not beginnings * (upper - lower + 1) <= _MOST_CANDIDATES:
            raise TooLarge
        return np.arange(lower, upper + 1)

    def _may_hold(self, rules: list[Expression], variables: list[int], values: Floats) -> Bools:
        """Whether the rules can hold, with these variables at each row of values."""
        are_set, may_hold = set(variables), np.ones(len(values), dtype=bool)
        known = [[term for term in rule.terms if term.support <= are_set] for rule in rules]
        for rule, found in zip(rules, self._term_values(known, variables, values)):
            others = [term for term in rule.terms if not term.support <= are_set]
            if rule.factor is None:
                least, most = found.sum(axis=1) + self._range_of(others)[:, None]
            elif others:
                continue
            else:
                least = most = rule.factor * found.prod(axis=1)
            may_hold &= most + rule.constant >= rule.lhs - _ROOM * abs(rule.lhs)
            may_hold &= least + rule.constant <= rule.rhs + _ROOM * abs(rule.rhs)
        return may_hold

    def _range_of(self, terms: list[Term]) -> Floats:
        """The least and the most that the terms can add up to."""
        if any(term.partner >= 0 for term in terms):
            return np.array([-np.inf, np.inf])
        lower, upper = self._space.lower, self._space.upper
        ends = [sorted([w * lower[node], w * upper[node]]) for node, _, w, *_ in terms]
        return np.sum([[0, 0], *ends], axis=0)

    def _term_values(
        self, groups: Sequence[list[Term]], variables: list[int], values: Floats
    ) -> list[Floats]:
        """For each group: a column for each of its terms, and a row for each row of values."""
        terms = [term for group in groups for term in group]
        nodes = sorted({node for term in terms for node in (term.node, term.partner)} - {-1})
        found = np.column_stack([self._swept(nodes, variables, values), np.ones(len(values))])
        column_of = {node: column for column, node in enumerate([*nodes, -1])}
        firsts = found[:, [column_of[term.node] for term in terms]]
        seconds = found[:, [column_of[term.partner] for term in terms]]
        products = firsts * seconds * [term.weight for term in terms]
        return np.split(products, np.cumsum(list(map(len, groups)), dtype=int), axis=1)[:-1]

    def _swept(self, nodes: list[int], variables: list[int], values: Floats) -> Floats:
        """The first rows tell what a long table would cost, so that it is refused in time."""
        slices = []
        for rows in np.split(values, [_FIRST_ROWS] if len(values) > _FIRST_ROWS else []):
            began = self._sweep.values.work
            slices.append(self._sweep.table(nodes, variables, rows))
            work = _SWEEP_WORK(self._sweep.values.work - began) + _CELL_WORK(slices[-1].size)
            self._pay(work)
            if work * len(values) > _MOST_WORK * max(len(rows), 1):
                raise TooLarge
        return np.vstack(slices)

    def _pay(self, work: float) -> None:
        self._space.budget.count(1, work)
        self._space.budget.tick()
        self._work += work
        if self._work > _MOST_WORK:
            raise TooLarge
