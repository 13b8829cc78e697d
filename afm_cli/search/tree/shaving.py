"""A destructive lower bound: the highest cap on the cost that propagation alone refutes.

A resource says nothing about the end of a project until the tasks have deadlines. A cap gives them.
"""

import math
from collections.abc import Iterator

from afm_cli.search.core.space import Space
from afm_cli.search.tree.tree import CALL_WORK

_HALVINGS = 20


def shave_the_cost(space: Space) -> Iterator[None]:
    """Raises the bound by bisection between it and the cut-off. Yields after each try."""
    fixpoint, cost = space.new_fixpoint(), space.graph.cost
    domains, unrefuted, step = fixpoint.domains, space.cutoff.now(), int(space.graph.is_whole[cost])
    for _ in range(_HALVINGS):
        if not 0 <= unrefuted - space.bound.flat_cost < math.inf:
            return
        cap = (space.bound.flat_cost + unrefuted) / 2
        cap = math.floor(cap) if step else cap
        began = domains.work
        is_refuted = not fixpoint.probe(cost, -math.inf, cap, cap)
        space.budget.count(1, CALL_WORK(domains.work - began))
        if is_refuted:
            space.bound.raise_to(cap + step)
        else:
            unrefuted = cap - step
        space.budget.tick()
        yield
