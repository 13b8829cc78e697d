"""Depth-first search on the domains, which can be paused.

It settles the open `or` constraints first and then the variables, those most to blame for earlier
failures before the others. It tries the side on which the guide lies first.
"""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import fabs, floor
from afm_cli.propagation.domains import Domains
from afm_cli.search.tree.sieve import Sieve

PAUSED, LEAF, EXHAUSTED = range(3)

_DEEPEST = 200_000
_FARTHEST = 1e15  # beyond this, whole numbers are not searched
_NARROWEST = 1e-9  # share of its size at which a real variable is split no further
_NONE = -1


class Tree:
    domains: Domains
    sieve: Sieve
    variables: Ints  # to branch on
    eithers: Ints  # the `or` rows: minima that must be at most 0
    guide: Floats  # by node
    blame: Floats
    importance: Floats
    price: Floats  # of each variable, if the cost is linear
    priced_rows: Ints  # then the longest linear rows; like the cost, they are exact
    fails_first: bool  # takes small domains value by value, where others are halved, widest first
    trusts_room: bool  # tries the side of an `or` that has most room first, whatever the guide
    limit: float  # on the cost

    depth: int
    has_failed: bool
    failures: int
    visited: int
    unsettled: float  # the least bound of the parts that could not be split
    share: float  # of the root, roughly, that the current node stands for
    ruled_out: float

    level_start: Ints
    level_node: Ints
    other_low: Floats  # the side still to be searched
    other_high: Floats
    level_bound: Floats
    level_share: Floats
    hull_node: Ints
    hull_count: Ints
    hull_low: Floats
    hull_high: Floats
    split: float  # the choice is node <= split, or beyond it
    goes_low: bool

    def __init__(self, domains: Domains, sieve: Sieve) -> None:
        self.domains, self.sieve = domains, sieve
        self.guide, self.blame = np.zeros(domains.nodes), np.ones(domains.nodes)
        self.level_start, self.level_node = np.empty((2, _DEEPEST), int)
        self.other_low, self.other_high, self.level_bound, self.level_share = np.empty(
            (4, _DEEPEST)
        )
        self.hull_node, self.hull_count = np.zeros((2, domains.nodes), int)
        self.hull_low, self.hull_high = np.zeros((2, domains.nodes))
        self.limit = self.unsettled = INF
        self.trusts_room = True
        self.depth = self.failures = self.visited = 0
        self.has_failed, self.share, self.ruled_out = False, 1.0, 0.0

    def restart(self) -> None:
        """What has been refuted at the root stays so."""
        while self.depth:
            self.depth -= 1
            self.domains.undo(self.level_start[self.depth])
            self.has_failed, self.share = False, self.level_share[self.depth]
        self.ruled_out = 1 - self.share

    def keep(self, variables: Ints, eithers: Ints) -> None:
        """Holds these to what the guide has."""
        holds = True
        for k in range(len(variables)):
            j = variables[k]
            holds = holds and self.domains.narrow(j, self.guide[j], self.guide[j])
        for k in range(len(eithers)):
            side = self.domains.arg[self.domains.first[eithers[k]]]
            for term in range(self.domains.first[eithers[k]], self.domains.first[eithers[k] + 1]):
                x = self.domains.arg[term]
                side = x if self.guide[x] < self.guide[side] else side
            holds = holds and self.domains.narrow(side, -INF, 0)
        self.has_failed = not holds

    def probe(self, j: int, slices: int) -> None:
        """At the root, tries each slice of a variable's range. What holds in all is kept."""
        low, high, alive = self.domains.least[j], self.domains.most[j], 0
        if self.has_failed or low == high or max(-low, high) > _FARTHEST:
            return
        step, count = (high - low + self.domains.is_whole[j]) / slices, 0
        for k in range(slices):
            outer = self.domains.mark()
            self.visited += 1
            if self._holds(
                j,
                low + k * step,
                high
                if k + 1 == slices
                else low + k
                if step == 1 and self.domains.is_whole[j]
                else low + (k + 1) * step,
            ):
                count = self._widen_hull(alive, count)
                alive += 1
            self.domains.undo(outer)
        holds = alive > 0
        for k in range(count):
            node = self.hull_node[k]
            if self.hull_count[node] == alive and not self.domains.is_optional[node]:
                holds = holds and self.domains.narrow(
                    node, self.hull_low[node], self.hull_high[node]
                )
            self.hull_count[node] = 0
        self.has_failed = not (holds and self.domains.propagate())

    def _widen_hull(self, alive: int, count: int) -> int:
        """Only a node that the first slice narrowed can be narrowed by all."""
        for k in range(self.domains.trail_start, self.domains.trail):
            node = self.domains.trail_node[k]
            if not alive:
                self.hull_node[count], self.hull_low[node], self.hull_high[node] = node, INF, -INF
                count += 1
            if self.hull_count[node] == alive:
                self.hull_count[node] += 1
                self.hull_low[node] = min(self.hull_low[node], self.domains.least[node])
                self.hull_high[node] = max(self.hull_high[node], self.domains.most[node])
        return count

    def bound(self) -> float:
        """No point that is still to be searched costs less."""
        if self.depth:
            return min(self.level_bound[0], self.unsettled)
        return min(
            INF if self.has_failed else self.domains.least[self.domains.cost], self.unsettled
        )

    def search(self, work: int, most_nodes: int) -> int:
        """At a LEAF every variable is fixed, and only the exact check can tell more."""
        last_work, last_node = self.domains.work + work, self.visited + most_nodes
        while self.domains.work < last_work and self.visited < last_node:
            if self.has_failed and not self.depth:
                return EXHAUSTED
            self.visited += 1
            if self.has_failed:
                self._backtrack()
            elif not self._holds(self.domains.cost, -INF, INF) or self.sieve.rules_out(self.limit):
                self.has_failed = True
            elif not self._descend():
                self.has_failed = True
                return LEAF
        return EXHAUSTED if self.has_failed and not self.depth else PAUSED

    def _holds(self, node: int, low: float, high: float) -> bool:
        self.domains.culprit = node
        holds = self.domains.narrow(node, low, high)
        if (
            holds
            and self.domains.narrow(self.domains.cost, -INF, self.limit)
            and self.domains.propagate()
            and self._can_afford_rows()
        ):
            return True
        self.failures += 1
        self._accuse(self.domains.culprit)
        self.blame[node] += 1
        return False

    def _can_afford_rows(self) -> bool:
        """With a linear cost, meeting a row costs at least its gap at the cheapest rate."""
        if not len(self.priced_rows) or self.limit == INF:
            return True
        cost = self.domains.cost
        room = self.limit - self._at_cheapest(cost)
        for k in range(len(self.priced_rows)):
            row, rate = self.priced_rows[k], INF
            value = self._at_cheapest(row)
            gap = min(max(value, self.domains.floor[row]), self.domains.ceiling[row]) - value
            for term in range(self.domains.first[row], self.domains.first[row + 1] if gap else 0):
                j, weight = self.domains.arg[term], self.domains.weight[term]
                if self.domains.least[j] < self.domains.most[j] and (weight * gap > 0) == (
                    self.price[j] >= 0
                ):
                    rate = min(rate, fabs(self.price[j] / weight))
            if gap and rate * fabs(gap) * (1 - 1e-12) > room:
                self.domains.culprit = row
                return False
        return True

    def _at_cheapest(self, node: int) -> float:
        total = self.domains.constant[node]
        self.domains.work += 4 * (self.domains.first[node + 1] - self.domains.first[node])
        for term in range(self.domains.first[node], self.domains.first[node + 1]):
            j = self.domains.arg[term]
            total += self.domains.weight[term] * (
                self.domains.least[j] if self.price[j] >= 0 else self.domains.most[j]
            )
        return total

    def _accuse(self, node: int) -> None:
        self.blame[node] += 1
        if self.domains.first[node + 1] - self.domains.first[node] <= 12:
            for term in range(self.domains.first[node], self.domains.first[node + 1]):
                self.blame[self.domains.arg[term]] += 1

    def _backtrack(self) -> None:
        self.depth -= 1
        k = self.depth
        self.domains.undo(self.level_start[k])
        self.ruled_out += self.share
        self.share = self.level_share[k] / 2
        self.has_failed = not self._holds(self.level_node[k], self.other_low[k], self.other_high[k])

    def _descend(self) -> bool:
        node = self._open_either()
        if node == _NONE:
            node = self._open_cost()
        if node == _NONE:
            node = self._open_variable()
        if node == _NONE:
            return False
        bound, k = self.domains.least[self.domains.cost], self.depth
        if k == _DEEPEST or not self.domains.has_room() or fabs(self.split) > _FARTHEST:
            self.unsettled, self.has_failed = min(self.unsettled, bound), True
            return True
        beyond = self.split + self.domains.is_whole[node]
        self.other_low[k] = beyond if self.goes_low else -INF
        self.other_high[k] = INF if self.goes_low else self.split
        self.level_node[k], self.level_bound[k], self.level_share[k] = node, bound, self.share
        self.level_start[k] = self.domains.mark()
        self.depth, self.share = k + 1, self.share / 2
        self.has_failed = not self._holds(
            node, -INF if self.goes_low else beyond, self.split if self.goes_low else INF
        )
        return True

    def _open_either(self) -> int:
        """One side of the `or` that has the least room for its blame."""
        best, best_score = _NONE, 0.0
        self.domains.work += 6 * len(self.eithers)
        for k in range(len(self.eithers)):
            row, side, room, blame = self.eithers[k], _NONE, 0.0, self.blame[self.eithers[k]]
            for term in range(self.domains.first[row], self.domains.first[row + 1]):
                x = self.domains.arg[term]
                if self.domains.most[x] <= 0:
                    side = _NONE
                    break
                if self.domains.least[x] <= 0:
                    room, blame = (
                        room + min(self.domains.most[x] - self.domains.least[x], _FARTHEST),
                        blame + self.blame[x],
                    )
                    side = x if side == _NONE or self._strain(x) < self._strain(side) else side
            if side != _NONE and blame > best_score * room:
                best, best_score = side, blame / room
        self.split, self.goes_low = 0.0, True
        return best

    def _strain(self, side: int) -> float:
        middle = self.domains.least[side] + self.domains.most[side]
        return middle if self.trusts_room and fabs(middle) < INF else self.guide[side]

    def _open_cost(self) -> int:
        """Once the `or`s are settled, their best cost is mostly a matter of bounds."""
        cost = self.domains.cost
        low, high = self.domains.least[cost], self.domains.most[cost]
        if (
            not len(self.eithers)
            or not self.domains.is_whole[cost]
            or not 0 < high - low < 1e9
            or fabs(low) > 1e12
        ):
            return _NONE
        self.split, self.goes_low = floor((low + high) / 2), True
        return cost

    def _open_variable(self) -> int:
        best, best_score = _NONE, 0.0
        self.domains.work += 10 + 2 * len(self.variables)
        for k in range(len(self.variables)):
            j = self.variables[k]
            width = min(self.domains.most[j] - self.domains.least[j], _FARTHEST)
            if width > 0 and (
                self.domains.is_whole[j]
                or width > _NARROWEST * (1 + min(fabs(self.domains.least[j]), _FARTHEST))
            ):
                score = (
                    self.blame[j] / (1 + width)
                    if self.fails_first
                    else (width + 1 - 1 / (1 + self.blame[j])) * self.importance[j]
                )
                if score > best_score:
                    best, best_score = j, score
        if best != _NONE:
            self._choose_split(best, self.domains.least[best], self.domains.most[best])
        return best

    def _choose_split(self, j: int, low: float, high: float) -> None:
        guide = min(max(self.guide[j], low), high)
        if self.fails_first and self.domains.is_whole[j] and high - low < INF:
            guide = guide if guide == self.guide[j] else low
            self.goes_low = guide == low
            self.split = guide if self.goes_low else guide - 1
            return
        if high - low < INF:
            self.split = (low + high) / 2
        elif low > -INF:
            self.split = guide + 1 + fabs(guide)
        else:
            self.split = guide - 2 - fabs(guide)
        self.split = floor(self.split) if self.domains.is_whole[j] else self.split
        self.goes_low = guide <= self.split
