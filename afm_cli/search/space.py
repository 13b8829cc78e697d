"""What the compiled searches share: the flat graph, narrowed once, and the way back to the run."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.random import default_rng

from afm_cli.arrays import Floats, Points
from afm_cli.compiler.builder import owners
from afm_cli.compiler.flatten import Flat
from afm_cli.compiler.links import above, is_row, links
from afm_cli.evaluation.state import State
from afm_cli.operators.numbers import Number, enclosing, to_float
from afm_cli.operators.opcodes import MIN, PRODUCT, SUM
from afm_cli.operators.reals import just_above
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.propagation.domains import Domains
from afm_cli.search.local.chance import Chance
from afm_cli.search.run import Run, Scored
from afm_cli.search.tree.tree import Tree
from afm_cli.tolerances import EPSILON

_REAL_MARGIN = 1e-6  # with a real variable, `optimal` allows a gain this small
_LARGEST_INDEX = 2.0**62


class Space:
    def __init__(self, flat: Flat, run: Run) -> None:
        self.flat, self.run = flat, run
        self.graph = graph = flat.graph
        self.n = graph.variables
        self.is_real = graph.is_whole[: self.n] == 0
        self.has_reals = bool(self.is_real.any())
        if self.has_reals:
            run.ranking.discrete = np.flatnonzero(~self.is_real)
        self.rng = default_rng(run.options.seed)
        self._loose = Domains(graph)
        is_defined = self._loose.enclose()
        ends = (self._loose.least, self._loose.most) if is_defined else (graph.low, graph.high)
        self.links = links(graph, *map(np.array, ends))
        self.sizes = np.maximum(-np.asarray(ends[0]), np.asarray(ends[1]))  # of each node, at most
        root = Domains(graph)
        self.is_empty = not root.begin()
        ends = (graph.low, graph.high) if self.is_empty else (root.least, root.most)
        self.least, self.most = map(np.array, ends)
        is_used = (np.diff(graph.first_parent) > 0) | is_row(graph)
        is_used[graph.cost] = True
        # One value of an unused variable stands for all, unless several solutions are wanted.
        self.is_open = is_used[: self.n] | ((run.ranking.wanted > 1) & ~self.is_real)
        is_either = (graph.op == MIN) & (graph.ceiling == 0) & (graph.is_whole == 1)
        self.eithers = np.flatnonzero(is_either & (graph.floor == -np.inf))
        self.is_combinatorial = bool(
            len(self.eithers) or 3 * np.diff(graph.first)[graph.op == ALL_DIFFERENT].sum() >= self.n
        )
        # An alldifferent of plain variables, with no other constraint, suits the walk best.
        rows = np.flatnonzero(is_row(graph))
        self.has_orders = len(rows) == 1 and graph.level[rows[0]] == 1
        self.bound = -math.inf  # on the flat cost
        self.meter = self.state()  # scores single points
        if self.has_reals:
            self.meter.floor, self.meter.ceiling = self._limits_with_room_for_rounding()
        self._limit: tuple[Number, float] = math.inf, math.inf

    def _limits_with_room_for_rounding(self) -> tuple[Floats, Floats]:
        """A limit of 0 has no tolerance in it. A point just beyond can still be polished."""
        graph = self.graph
        room = self.flat.tolerance * (graph.is_whole == 0)
        return graph.floor - room * (graph.floor == 0), graph.ceiling + room * (graph.ceiling == 0)

    @cached_property
    def is_linear_in_reals(self) -> bool:
        graph = self.graph
        owner, has_real = owners(graph), np.zeros(graph.nodes + 1, dtype=bool)
        has_real[: self.n] = self.is_real
        has_real = above(graph, has_real)
        real_args = np.bincount(owner, has_real[graph.arg], graph.nodes)
        is_linear = (graph.op == SUM) | (real_args <= (graph.op == PRODUCT))
        return bool(is_linear.all() and not (has_real[graph.arg] & has_real[graph.partner]).any())

    def state(self) -> State:
        return State(self.graph, self.links)

    def chance(self) -> Chance:
        return Chance(int(self.rng.integers(2**60)))

    def domains(self) -> Domains:
        domains = Domains(self.graph)
        np.asarray(domains.least)[:], np.asarray(domains.most)[:] = self.least, self.most
        domains.note_sizes()
        return domains

    def values(self, point: Points) -> Floats:
        return point + self.flat.origins

    def point(self, values: Floats) -> Points:
        """Past 2^53 a double cannot hold every index, so the origins are subtracted as integers."""
        if self.has_reals:
            return values[: self.n] - self.flat.origins
        whole = values[: self.n].clip(-_LARGEST_INDEX, _LARGEST_INDEX).astype(int)
        return whole - self.flat.origins.astype(int)

    def is_decided_by_check(self, values: Floats) -> bool:
        """Submits a point. Says whether that settles if it is a solution, and what it costs."""
        verdict = self.run.submit(self.point(values))
        return verdict.is_certain and np.abs(values[: self.n]).max() <= _LARGEST_INDEX

    def measure(self, values: Floats, meter: State | None = None) -> Floats:
        """The value of every node. It holds until the next call."""
        meter = meter or self.meter
        nodes, began = np.asarray(meter.value)[: self.graph.nodes], meter.work
        nodes[: self.n] = values[: self.n]
        meter.refresh()
        self.run.work += 5 + (meter.work - began) / 1000
        return nodes

    def scored(self, values: Floats) -> Scored:
        cost = self.measure(values)[self.graph.cost]
        violation = math.inf if self.meter.undefined else self.meter.penalty()
        return Scored(violation, to_float(self.flat.true_cost(cost)), self.point(values))

    def advance(self, tree: Tree, work: float, most_nodes: float) -> int:
        began, visited = tree.domains.work, tree.visited
        outcome = tree.search(int(1000 * work), int(min(most_nodes, self.run.room, 1e15)))
        self.run.count(tree.visited - visited, 10 + (tree.domains.work - began) / 1000)
        return outcome

    def goal(self) -> float:
        """The flat cost at which a walk should report at once."""
        is_set = math.isfinite(self.run.goal)
        target = to_float(self.flat.flat_cost(self.run.goal)) if is_set else -math.inf
        return max(target, self.bound if self.run.ranking.wanted == 1 else -math.inf)

    def leaf(self, tree: Tree) -> Floats:
        least, most = (np.asarray(end)[: self.n] for end in (tree.domains.least, tree.domains.most))
        return self.values(self.run.start).clip(least, most)

    def limit(self) -> float:
        """Only a point whose flat cost is at most this can matter."""
        cutoff = self.run.ranking.cutoff
        if cutoff is not self._limit[0] and cutoff != math.inf:
            self._limit = cutoff, self.limit_below(cutoff)
        return self._limit[1]

    def limit_below(self, cutoff: Number) -> float:
        cost = self.flat.flat_cost(just_above(cutoff))
        if self.graph.is_whole[self.graph.cost] and not self.has_reals:
            return enclosing(round(cost) - 1)[1]
        return enclosing(cost - Fraction(self._margin(cutoff)) / self.flat.unit)[1]

    def _margin(self, cutoff: Number) -> float:
        """Intervals cannot tell a tie from a gain within their own rounding error."""
        size = abs(to_float(cutoff))
        if self.has_reals:
            return 0.99 * _REAL_MARGIN * max(1, size)
        domains, cost = self._loose, self.graph.cost
        least, most = np.asarray(domains.least), np.asarray(domains.most)
        least[:], most[:] = self.graph.low, self.graph.high
        least[: self.n] = most[: self.n] = self.values(
            np.array(self.run.ranking.solutions[-1].point)
        )
        domains.enclose()
        noise = max(most[cost] - least[cost], EPSILON * size)
        return min(1e-9, 1e-12 * max(1, size), 4 * noise)
