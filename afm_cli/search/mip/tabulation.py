"""Any function of one discrete variable is linear in binaries for that variable's values."""

import numpy as np

from afm_cli.compiler.indicators import NONE, indicators_of
from afm_cli.engines.evaluation.sweep import Sweep
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.core.space import Space
from afm_cli.search.mip.program import Draft, Linear
from afm_cli.structure.small_domains import has_few_values
from afm_cli.support.arrays import Bools, Floats, Ints
from afm_cli.support.work import TICKS

_WITHOUT_ENVELOPE = (opcodes.LOOK_UP, opcodes.EQUAL, opcodes.MODULO, opcodes.SIGN)


class Tabulation:
    """A binary for each value of the variables that are used in a way that planes cannot follow."""

    def __init__(self, space: Space, is_used: Bools, sole: Ints, draft: Draft) -> None:
        self._graph, self._draft = space.graph, draft
        graph = space.graph
        holds_a_global = graph.above(np.append(graph.is_global, False))[:-1]
        sole = np.where(has_few_values(graph)[sole] & ~holds_a_global, sole, NONE)
        needs_binaries = graph.has_op(*_WITHOUT_ENVELOPE)
        needs_binaries[graph.arg[graph.has_op(opcodes.LOOK_UP, ALL_DIFFERENT)[graph.owner]]] = True
        chosen = np.unique(sole[needs_binaries & (sole != NONE)])
        self._variable = np.where(np.isin(sole, chosen), sole, NONE)
        nodes = np.flatnonzero(self._variable != NONE)
        self._table = dict(zip(nodes.tolist(), _tabulated(space, nodes, chosen).T.tolist()))

        indicators = indicators_of(graph)
        slots = np.split(indicators.node_at, indicators.first_slot[1:-1])
        self._binaries = {x: self._one_hot(x, slots[x].tolist()) for x in chosen.tolist()}
        self.is_exact: Bools = (self._variable != NONE) & is_used
        is_tied = self.is_exact & (graph.op != opcodes.SUM) & (indicators.variable == NONE)
        for node in np.flatnonzero(is_tied).tolist():
            self._tie(node)

    def where_at_most_zero(self, node: int) -> Linear:
        """A sum that is 1 where an exact node is at most 0, and otherwise 0."""
        return [(binary, 1) for binary, value in self.cases(node) if value <= 0]

    def cases(self, node: int) -> Linear:
        """The binaries of an exact node's variable, each with the node's value there."""
        return list(zip(self._binaries[self._variable[node]], self._table[node]))

    def _one_hot(self, x: int, indicators: list[int]) -> list[int]:
        draft, count = self._draft, int(self._graph.upper[x] - self._graph.lower[x]) + 1
        binaries = [
            draft.binary() if each == NONE else each for each in indicators or [NONE] * count
        ]
        draft.row([(binary, 1) for binary in binaries], 1, 1)
        draft.is_whole[x] = False  # it follows, and a branch on it would mean nothing
        return binaries

    def _tie(self, node: int) -> None:
        """Ties a node to the binaries, and rules out those at which it has no value."""
        entries = self.cases(node)
        self._draft.row([(node, -1), *(each for each in entries if np.isfinite(each[1]))], 0, 0)
        if undefined := [(binary, 1.0) for binary, value in entries if not np.isfinite(value)]:
            self._draft.row(undefined, 0, 0)


def _tabulated(space: Space, nodes: Ints, variables: Ints) -> Floats:
    """A row for each k: the nodes' values with each variable at its k-th."""
    lower, upper = space.graph.lower[variables], space.graph.upper[variables]
    places = np.arange(int((upper - lower).max(initial=0)) + 1)
    settings = np.minimum(lower + places[:, None], upper)
    sweep = Sweep(space.graph)
    found = sweep.table(nodes.tolist(), variables.tolist(), settings)
    space.budget.work += sweep.values.work / TICKS
    return found
