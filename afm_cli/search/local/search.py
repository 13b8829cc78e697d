"""The local search as a subsolver: a worker for each thread, all told of the run's best point."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing

from afm_cli.operators.numbers import to_float
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Steps, Subsolver
from afm_cli.search.local.cycles import Cycles
from afm_cli.search.local.parameters import LocalSearchParameters
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.local.worker import Progress, Stint, Worker
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.support.arrays import Floats

_TASK_WORK = 15


class _Helper:
    """A worker on a thread. Its results are read a fixed number of tasks late, so that a seed
    fixes the run."""

    def __init__(self, worker: Worker, lead: int) -> None:
        self._worker, self._lead, self._thread = worker, lead, ThreadPoolExecutor(1)
        self._pending: deque[Future[Progress]] = deque()

    def send(self, task: Stint) -> None:
        self._pending.append(self._thread.submit(self._worker.perform, task))

    def result(self) -> Progress | None:
        return self._pending.popleft().result() if len(self._pending) >= self._lead else None

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        self._worker.halt()
        self._thread.shutdown()


class LocalSearch(Subsolver):
    def __init__(
        self,
        space: Space,
        reformulation: Reformulation,
        complete: Callable[[Floats], object],
        parameters: LocalSearchParameters,
    ) -> None:
        """`complete` hears of each good point."""
        self._space, self._complete, self._parameters = space, complete, parameters
        self._reformulation = reformulation
        self._terrain = Terrain(self._reformulation.model, self._reformulation.links)

    def steps(self) -> Steps:
        if not len(self._terrain.free):
            if self._terrain.model.is_derived.any():
                self._complete(self._reformulation.restored(self._terrain.lower))
            return
        own, lead = self._new_worker(), self._parameters.lead
        with ExitStack() as stack:
            others = range(self._space.run.options.threads - self._space.lanes.count - 1)
            helpers = [
                stack.enter_context(closing(_Helper(self._new_worker(), lead))) for _ in others
            ]
            yield from self._turns(own, helpers)

    def _new_worker(self) -> Worker:
        state = self._reformulation.new_state()
        return Worker(Cycles(self._space, self._terrain, state, self._parameters))

    def _turns(self, own: Worker, helpers: list[_Helper]) -> Steps:
        run, absence = self._space.run, 0.0
        while True:
            task = self._task(len(helpers))
            # Helpers also walk while this thread is away with other subsolvers.
            extra = min(absence, self._parameters.longest_absence * task.work)
            for helper in helpers:
                helper.send(task._replace(work=task.work + extra))
            mine = own.perform(task)
            run.budget.work += mine.work + _TASK_WORK
            for result in filter(None, [mine, *(helper.result() for helper in helpers)]):
                self._hand_in(result)
            run.budget.tick()
            left_at = run.budget.work
            yield
            absence = run.budget.work - left_at

    def _task(self, helpers: int) -> Stint:
        space, run = self._space, self._space.run
        work = run.budget.turn_length(self._parameters.threaded_turn if helpers else TURN)
        moves = run.budget.room / (1 + self._parameters.lead * helpers) + 1
        elite = space.flat.values(run.best.point) if run.ranking.solutions else None
        return Stint(work, moves, elite, space.cutoff.now(), self._goal())

    def _goal(self) -> float:
        """The flat cost at which a walk should report at once."""
        space, run = self._space, self._space.run
        target = to_float(space.flat.flat_cost(run.goal)) if math.isfinite(run.goal) else -math.inf
        return max(target, space.bound.flat_cost) if run.ranking.wanted == 1 else target

    def _hand_in(self, result: Progress) -> None:
        space, run = self._space, self._space.run
        run.budget.count(result.moves)
        if result.best is not None:
            if space.flat.true_cost(result.cost) < run.ranking.cutoff:
                self._complete(self._reformulation.restored(result.best))
        elif run.best.violation > 0 and result.closest is not None:
            run.notice(space.scorer.scored(self._reformulation.restored(result.closest)))
        for cost in result.fresh_ends:
            space.attempts.note(to_float(space.flat.true_cost(cost)))
