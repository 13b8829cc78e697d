"""Works out each block's terms at every combination of its variables' values."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN
from afm_cli.search.parts.decomposition import Decomposition, Expression, TooLarge
from afm_cli.support.arrays import Bools, Floats

_MOST_EVALUATED_TERMS = 100_000_000
_WORK_OF_A_POINT = 5


class Table(NamedTuple):
    variables: list[int]
    values: Floats  # of the variables, with a row for each combination
    nodes: dict[int, Floats]  # the values of those that the block's terms use

    def kept(self, is_kept: Bools) -> "Table":
        nodes = {node: values[is_kept] for node, values in self.nodes.items()}
        return Table(self.variables, self.values[is_kept], nodes)


def tables_of(
    space: Space, parts: Decomposition, expressions: Sequence[Expression]
) -> Generator[None, None, list[Table]]:
    """Blocks that share no variable go through their combinations together, in one evaluation."""
    tables = [_empty_table(space, sorted(block)) for block in parts.blocks]
    for term in (term for each in expressions for term in each.terms):
        table = tables[parts.block_of(term.support) or 0]
        for node in {term.node, term.partner} - {-1} - table.nodes.keys():
            table.nodes[node] = np.empty(len(table.values))
    groups = _disjoint_groups(tables)
    points = sum(max(len(table.values) for table in group) for group in groups)
    if points * len(space.graph.arg) > _MOST_EVALUATED_TERMS:
        raise TooLarge
    for group in groups:
        yield from _fill(space, group)
    return tables


def _empty_table(space: Space, variables: list[int]) -> Table:
    axes = (np.arange(space.lower[each], space.upper[each] + 1) for each in variables)
    return Table(variables, np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(variables)), {})


def _disjoint_groups(tables: list[Table]) -> list[list[Table]]:
    groups: list[tuple[set[int], list[Table]]] = []
    for table in tables:
        group = next((each for each in groups if each[0].isdisjoint(table.variables)), None)
        if group is None:
            groups.append(group := (set(), []))
        group[0].update(table.variables)
        group[1].append(table)
    return [members for _, members in groups]


def _fill(space: Space, group: list[Table]) -> Generator[None, None, None]:
    count, budget = max(len(table.values) for table in group), space.budget
    variables = np.array([variable for table in group for variable in table.variables])
    settings = np.hstack([np.resize(each.values, (count, len(each.variables))) for each in group])
    nodes = np.array([node for table in group for node in table.nodes], dtype=int)
    point, found, turn_at = space.start, np.empty((count, len(nodes))), budget.work
    for number, setting in enumerate(settings):
        point[variables] = setting
        found[number] = space.scorer.measure(point)[nodes]
        budget.count(1)
        budget.work += _WORK_OF_A_POINT
        if budget.work > turn_at + TURN:
            budget.tick()
            yield
            turn_at = budget.work
    columns = iter(found.T)
    for table in group:
        for values in table.nodes.values():
            values[:] = next(columns)[: len(values)]
