"""Makes a sum of the k largest entries linear, where it is only ever wanted low.

It is the least of k·t + the sum of max(0, entry - t) over all thresholds t (Ogryczak and Tamir).
A sum of the k smallest that is wanted high is its mirror image.
"""

import math
from collections import defaultdict
from fractions import Fraction

from afm_cli.graph import build
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import Node, constant
from afm_cli.language.builtins.ranking import RankedNode
from afm_cli.model.grid import Grid
from afm_cli.operators.numbers import Exact
from afm_cli.presolve.change import Change, NewVariable, unnumbered
from afm_cli.presolve.facts import Facts

_MOST_THRESHOLDS = 4  # for one sum
_FINEST, _FARTHEST = 10**6, 10**9  # of a threshold's grid

Ranks = dict[int, RankedNode]  # the entries of one sorted list that a sum holds


def run(facts: Facts) -> Change | None:
    if not any(isinstance(node, RankedNode) for node in facts.nodes):
        return None
    thresholds, problem = _Thresholds(facts), facts.problem
    conditions = list(map(thresholds.in_condition, facts.conditions))
    objective, sign = problem.objective, -1 if problem.maximize else 1
    if objective and (cost := thresholds.in_sum(linear(objective).times(sign))):
        objective = cost.times(sign).node()
    return Change(conditions, objective, added=thresholds.added) if thresholds.added else None


class _Thresholds:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.added: list[NewVariable] = []

    def in_condition(self, condition: Node) -> Node:
        comparison = self._facts.comparison(condition)
        if not comparison or comparison.is_equation:
            return condition
        sign = -1 if comparison.is_negated else 1
        if not (gap := self.in_sum(comparison.gap.times(sign))):
            return condition
        return comparison._replace(gap=gap.times(sign)).node(self._facts.ranges)

    def in_sum(self, form: Linear) -> Linear | None:
        """A sum that is wanted low, with thresholds for its sorted lists. None if it has none."""
        lists: dict[tuple[Node, ...], Ranks] = defaultdict(dict)
        for atom in form.weights:
            if isinstance(atom, RankedNode):
                lists[atom.entries][atom.rank] = atom
        changed = None
        for entries, ranks in lists.items():
            weights = [form.weights[ranks[k]] if k in ranks else 0 for k in range(len(entries))]
            if replacement := self._convex_sum(entries, ranks, weights):
                changed = (changed or form).without(*ranks.values()).plus(replacement)
        return changed

    def _convex_sum(
        self, entries: tuple[Node, ...], ranks: Ranks, weights: list[Exact]
    ) -> Linear | None:
        """The weighted ranks without any sorting, if the weights never fall."""
        rises = {k: weights[k] - weights[k - 1] for k in range(1, len(weights))}
        rises = {rank: rise for rank, rise in rises.items() if rise}
        grid = self._grid_for(entries)
        if grid is None or not 0 < len(rises) <= _MOST_THRESHOLDS or min(rises.values()) < 0:
            return None
        is_mirrored = not weights[-1]
        terms = [build.multiply([constant(weights[0]), each]) for each in entries] * (
            weights[0] != 0 != weights[-1]
        )
        for rank, rise in rises.items():
            start = ranks.get(rank) or ranks[rank - 1]
            self.added.append(NewVariable(threshold := unnumbered(grid.denominator), grid, start))
            self._facts.ranges.declare(threshold, grid)
            pairs = ((threshold, each) if is_mirrored else (each, threshold) for each in entries)
            excesses = [
                build.operation("max", build.subtract(*pair), constant(0)) for pair in pairs
            ]
            count = -rank if is_mirrored else len(entries) - rank
            bound = build.add([build.multiply([constant(count), threshold]), *excesses])
            terms.append(build.multiply([constant(rise), bound]))
        return linear(build.add(terms))

    def _grid_for(self, entries: tuple[Node, ...]) -> Grid | None:
        """A grid that holds every value of the entries, if they are always defined."""
        ranges = [own for entry in entries if (own := self._facts.ranges.of(entry))]
        if len(ranges) < len(entries):
            return None
        low, high = min(own.low for own in ranges), max(own.high for own in ranges)
        low, high = (None if abs(end) > _FARTHEST else end for end in (low, high))
        scale = math.lcm(*(entry.denominator for entry in entries))
        if 0 < scale <= _FINEST and low is not None and high is not None:
            return Grid.between(
                math.floor(low), math.ceil(high), Fraction(1, scale) if scale > 1 else 1
            )
        has_reals = any(grid.is_real for grid in self._facts.problem.grids)
        return Grid.real(low, high) if has_reals and low != high else None
