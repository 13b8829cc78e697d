"""The walk as an escape: one annealing for each thread, all starting from the run's best point."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

from afm_cli.arrays import Floats
from afm_cli.search import effort
from afm_cli.search.local.annealing import Annealing, Errand, Findings
from afm_cli.search.local.structure import Structure
from afm_cli.search.space import Space

_LEAD = 5  # errands that wait for each helper, so that no thread stands idle for another


class _Helper:
    """Its findings are read a fixed number of errands late, so a seed fixes the run."""

    def __init__(self, annealing: Annealing, cleanup: ExitStack) -> None:
        self._annealing, self._thread = annealing, ThreadPoolExecutor(1)
        self._pending: deque[Future[Findings]] = deque()
        cleanup.callback(self._halt)

    def send(self, errand: Errand) -> None:
        self._pending.append(self._thread.submit(self._annealing.advance, errand))

    def findings(self) -> Findings | None:
        return self._pending.popleft().result() if len(self._pending) >= _LEAD else None

    def _halt(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        self._annealing.walker.goal = math.inf  # any point reaches this
        self._thread.shutdown()


def walks(space: Space, cleanup: ExitStack, complete: Callable[[Floats], object]) -> Iterator[None]:
    """`complete` hears of each good point."""
    run = space.run
    structure = Structure(space.graph, space.links, space.least, space.most)
    if not len(structure.free):
        return
    own = Annealing(space, structure)
    helpers = [
        _Helper(Annealing(space, structure), cleanup) for _ in range(run.options.threads - 1)
    ]
    longest, away = effort.THREADED_SLICE if helpers else effort.SLICE, 0.0
    while True:
        work = min(effort.FIRST_SLICE + run.work / 10, longest)
        moves = run.room / (1 + _LEAD * len(helpers)) + 1
        elite = space.values(run.best.point) if run.ranking.solutions else None
        errand = Errand(work, moves, elite, space.limit(), space.goal())
        for helper in helpers:  # they also walk while this thread is away with other escapes
            helper.send(errand._replace(work=work + min(away, 10 * work)))
        mine = own.advance(errand)
        run.work += mine.work + 15
        for findings in filter(None, [mine, *(helper.findings() for helper in helpers)]):
            _hand_in(space, findings, complete)
        run.tick()
        left_at = run.work
        yield
        away = run.work - left_at


def _hand_in(space: Space, findings: Findings, complete: Callable[[Floats], object]) -> None:
    run = space.run
    run.count(findings.moves)
    if findings.best is not None:
        if space.flat.true_cost(findings.cost) < run.ranking.cutoff:
            complete(findings.best)
    elif run.best.violation > 0 and findings.closest is not None:
        run.notice(space.scored(findings.closest))
