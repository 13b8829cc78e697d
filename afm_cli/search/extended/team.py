"""The walk as an escape: one annealing for each thread, all starting from the run's best point."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.search import effort
from afm_cli.search.extended.annealing import Annealing
from afm_cli.search.extended.structure import Structure
from afm_cli.search.space import Space


def walks(space: Space, cleanup: ExitStack, complete: Callable[[Floats], object]) -> Iterator[None]:
    """`complete` hears of each good point. The threads meet after each slice, so a seed
    fixes the run."""
    run = space.run
    structure = Structure(space.graph, space.links, space.least, space.most)
    if not len(structure.free):
        return
    team = [Annealing(space, structure) for _ in range(run.options.threads)]
    threads = cleanup.enter_context(ThreadPoolExecutor(len(team) - 1)) if team[1:] else None
    longest = effort.THREADED_SLICE if threads else effort.SLICE
    while True:
        work, room = min(effort.FIRST_SLICE + run.work / 10, longest), run.room / len(team) + 1
        tried = sum(each.walker.tried for each in team)
        for each in team:
            each.walker.goal, each.limit = space.goal(), space.limit()
            if run.ranking.solutions:
                each.elite = space.values(run.best.point)
        others = [threads.submit(each.advance, work, room) for each in team[1:] if threads]
        spent = max([team[0].advance(work, room), *(other.result() for other in others)])
        run.count(sum(each.walker.tried for each in team) - tried, spent + 15)
        for each in team:
            _hand_in(space, each, complete)
        run.tick()
        yield


def _hand_in(space: Space, annealing: Annealing, complete: Callable[[Floats], object]) -> None:
    run, walker = space.run, annealing.walker
    if annealing.found:
        (cost, values), annealing.found = annealing.found, None
        if space.flat.true_cost(cost) < run.ranking.cutoff:
            complete(values)
    elif run.best.violation > 0 and walker.fewest_broken < space.graph.nodes + 1:
        run.notice(space.scored(np.asarray(walker.closest)))
