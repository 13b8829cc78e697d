"""A problem as flat arrays, for the compiled loops to read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afm_cli.operators import opcodes
from afm_cli.support.arrays import Bools, Floats, Ints, distinct, starts


@dataclass(frozen=True)
class Graph:
    """The variables are the first nodes, and every node comes after its arguments.

    A discrete variable is a whole number here: its value, or else its place on its grid. Node k has
    the terms first[k] to first[k + 1]. A SUM is its constant plus weight·arg·partner for each term,
    where a partner is a variable, or -1 for none. A LOOK_UP sums alike to a position in `table`. A
    global constraint's value is its violation.
    """

    variables: int
    nodes: int
    cost: int

    # By node.
    op: Ints
    first: Ints
    constant: Floats
    is_whole: Ints
    is_optional: Ints  # may be undefined at a feasible point, in a branch that is skipped
    level: Ints  # one more than its highest argument's
    lower: Floats  # what is known of it before any constraint
    upper: Floats
    lhs: Floats  # what the constraints ask of it; if either side is finite, the node is a row
    rhs: Floats
    first_parent: Ints

    # By term.
    arg: Ints
    partner: Ints
    weight: Floats

    table: Floats
    parent: Ints

    @cached_property
    def owner(self) -> Ints:
        """The node of each term."""
        return np.arange(self.nodes).repeat(self.term_counts)

    @cached_property
    def term_counts(self) -> Ints:
        return np.diff(self.first)

    @cached_property
    def is_row(self) -> Bools:
        return (self.lhs > -np.inf) | (self.rhs < np.inf)

    @cached_property
    def is_real(self) -> Bools:
        """Whether each variable is real."""
        return self.is_whole[: self.variables] == 0

    @cached_property
    def is_global(self) -> Bools:
        return self.op >= opcodes.FIRST_GLOBAL

    @cached_property
    def is_function(self) -> Bools:
        """Whether each node is a function of one or two numbers, such as exp or a quotient."""
        return ~self.has_op(*opcodes.STRUCTURAL) & ~self.is_global

    @cached_property
    def is_top(self) -> Bools:
        """A row that nothing else uses."""
        is_top = self.is_row & (np.diff(self.first_parent) == 0)
        is_top[self.cost] = False
        return is_top

    def has_op(self, *codes: int) -> Bools:
        return (self.op[:, None] == codes).any(axis=1)

    def terms(self, node: int) -> slice:
        return slice(self.first[node], self.first[node + 1])

    def args(self, node: int) -> Ints:
        return self.arg[self.terms(node)]

    def nodes_under(self, *roots: int, most: float = math.inf) -> list[int]:
        """The roots and all that they depend on, in rising order. Empty if they are too many."""
        found, pending = set(roots), list(roots)
        while pending and len(found) <= most:
            terms = self.terms(pending.pop())
            fresh = {*self.arg[terms].tolist(), *self.partner[terms].tolist()} - found - {-1}
            found |= fresh
            pending += fresh
        return [] if pending else sorted(found)

    def above(self, is_marked: Bools) -> Bools:
        """The marked nodes and all that depend on them. The last entry stands for no partner."""
        is_marked = is_marked.copy()
        for terms in self.terms_by_level:
            has_marked = is_marked[self.arg[terms]] | is_marked[self.partner[terms]]
            is_marked[self.owner[terms[has_marked]]] = True
        return is_marked

    def below(self, is_marked: Bools) -> Bools:
        """The marked nodes and all that they depend on, partners aside."""
        is_marked = is_marked.copy()
        for terms in reversed(self.terms_by_level):
            is_marked[self.arg[terms[is_marked[self.owner[terms]]]]] = True
        return is_marked

    @cached_property
    def terms_by_level(self) -> list[Ints]:
        """The terms, grouped by their node's level, from the lowest."""
        order = self.level[self.owner].argsort(kind="stable")
        return np.split(order, starts(self.level[self.owner][order], self.level.max())[2:])


def parents(first: Ints, arg: Ints, partner: Ints) -> tuple[Ints, Ints]:
    """A graph's `first_parent` and `parent`."""
    nodes = len(first) - 1
    owner, is_pair = np.arange(nodes).repeat(np.diff(first)), partner >= 0
    edges = arg * nodes + owner, (partner * nodes + owner)[is_pair]
    child, parent = np.divmod(distinct(np.concatenate(edges)), nodes)
    return starts(child, nodes), parent
