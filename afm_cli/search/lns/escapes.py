"""Discrete choices: dives from the continuous relaxation, and changes to a good one."""

import math
from collections.abc import Iterator

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.operators.numbers import to_float
from afm_cli.search.continuous.settling import Settler
from afm_cli.search.run import Scored
from afm_cli.search.space import Space
from afm_cli.search.tree.planting import new_tree
from afm_cli.search.tree.tree import LEAF

_WHOLE = 1e-5
_TREE_WORK = 2000


def _anywhere(space: Space) -> Floats:
    """A random point. Far from the start there is less chance of one."""
    rng, n = space.rng, space.n
    start, reach = space.values(space.run.start), 10 ** rng.uniform(0, 4)
    low, high = space.least[:n], space.most[:n]
    start, is_open = start.clip(low, high), high - low > 1e6
    low, high = (
        np.where(is_open, np.maximum(low, start - reach), low),
        np.where(is_open, np.minimum(high, start + reach), high),
    )
    return low + (high - low) * rng.random(n)


def dives(space: Space, settler: Settler) -> Iterator[None]:
    """Solves with whole variables relaxed, fixes a few near where they land, and solves again."""
    run, rng, n, domains = space.run, space.rng, space.n, settler.as_written.domains()
    if domains is None:
        return
    least, most = np.asarray(domains.least)[:n], np.asarray(domains.most)[:n]
    values, noise = space.values(run.start).clip(least, most), 0.0
    while settler.as_written.can_solve_locally:
        outer = domains.mark()
        is_kept = (
            ~space.is_real & (rng.random(n) < rng.uniform(-1, 0.9)) & bool(run.ranking.solutions)
        )
        best = space.values(run.best.point)
        is_alive = domains.enter(
            np.where(is_kept, best, least), np.where(is_kept, best, most), math.inf
        )
        while is_alive and (is_open := ~space.is_real & (least < most)).any():
            values = settler.as_written.locally(values, domains)
            yield
            relaxed = space.scored(values)
            if relaxed.violation < 1e-4 and relaxed.cost >= run.ranking.cutoff:
                is_alive = False
                break
            distance = np.abs(values - values.round())
            is_fractional = is_open & (distance > _WHOLE)
            order = np.flatnonzero(is_fractional if is_fractional.any() else is_open)
            order = order[(noise * rng.random(len(order)) - (values % 1)[order]).argsort()]
            for j in order[: 1 + len(order) // 4 if is_fractional.any() else None].tolist():
                wish = values[j] + is_fractional[j] * (0.2 + noise * rng.uniform(-0.5, 0.5))
                is_alive = is_alive and domains.fix_near(j, wish)
        if is_alive:
            settler.settle(values.clip(least, most))
        domains.undo(outer)
        run.work += 200
        values, noise = _anywhere(space), rng.random()
        run.tick()
        yield


def changes(space: Space, settler: Settler) -> Iterator[None]:
    """Forces one discrete variable to another value, and keeps the others as far as propagation
    lets it. A slightly worse choice is followed too."""
    run, rng, n, tree = space.run, space.rng, space.n, new_tree(space)
    discrete = np.flatnonzero(~space.is_real & (space.least[:n] < space.most[:n]))
    tree.eithers, tree.fails_first = space.eithers[:0], True
    known = here = run.best
    seen: dict[bytes, Scored] = {}
    rise, idle = 0.0, 0
    while True:
        if run.best is not known or idle > 30 + 5 * len(discrete):
            known, here, idle = run.best, run.best, 0
        guide, outer = space.values(here.point), tree.domains.mark()
        for j in rng.choice(discrete, rng.geometric(0.55)).tolist() if len(discrete) else ():
            low, high = space.least[j], space.most[j]
            step = 1 if rng.random() < 0.7 else int(min(high - low, 100) ** rng.random())
            guide[j] += step * (
                1 if guide[j] <= low or (guide[j] < high and rng.random() < 0.5) else -1
            )
            tree.domains.fix_near(j, guide[j])
        np.asarray(tree.guide)[:n], np.asarray(tree.blame)[:n] = guide, 1 + rng.random(n)
        allowed = here.cost + rise * rng.exponential(0.5)
        is_capped = not here.violation and rng.random() < 0.8
        tree.variables, tree.has_failed = discrete, False
        tree.limit = to_float(space.flat.flat_cost(allowed)) if is_capped else math.inf
        is_found = space.advance(tree, _TREE_WORK * 10 ** -rng.random(), math.inf) == LEAF
        ends = (np.array(end)[:n] for end in (tree.domains.least, tree.domains.most))
        values = guide.clip(*ends)
        tree.restart()
        tree.domains.undo(outer)
        run.work, idle = run.work + 150, idle + 1
        if is_found:
            key = values[discrete].tobytes()
            if key not in seen or rng.random() < 0.15 or not len(discrete):
                is_shaken = space.is_real & (
                    rng.random(n) < (rng.choice([0.3, 1]) if key in seen else 0)
                )
                found = settler.settle(np.where(is_shaken, _anywhere(space), values))
                seen[key] = min(found, seen.get(key, found), key=lambda each: each[:2])
            there = seen[key]
            if there.violation == here.violation == 0 and there.cost > here.cost:
                rise = (
                    rise * (1.03 if there.cost - here.cost > 3 * rise else 0.97)
                    or there.cost - here.cost
                )
            if there.beats(here._replace(cost=allowed)):
                here = there
        run.tick()
        yield
