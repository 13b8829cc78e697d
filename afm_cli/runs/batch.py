"""Runs tasks on any pool, and hands back the results in input order as they become ready."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait

from afm_cli.runs.pool import GRACE_SECONDS, LONGEST_GRACE_SECONDS, Pending, Pool, StepRelay
from afm_cli.runs.tasks import Task
from afm_cli.search.core.result import Observer, Result

_MOST_CORES = 8  # for one run; more add little


def cores_for_each(jobs: int) -> int:
    """The cores that this process may use, shared among so many runs at a time."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(max(cores // jobs, 1), _MOST_CORES)


def open_pool(
    jobs: int, scheduler: str | None, observer: Observer, on_step: StepRelay | None = None
) -> Pool:
    """The workers for a batch.

    `observer` goes with runs in this process, and `on_step` hears of those in other ones.
    """
    if scheduler is not None:
        from afm_cli.runs.cluster import ClusterPool

        return ClusterPool(scheduler)
    if jobs > 1:
        from afm_cli.runs.processes import ProcessPool

        return ProcessPool(jobs, on_step)
    return Pool(observer)


def run_batch(
    tasks: Iterable[Task],
    pool: Pool,
    interrupted: Callable[[], bool],
    on_early: Callable[[Task, Result], None] | None = None,
) -> Iterator[tuple[Task, Result]]:
    """Each task with its result, in order.

    `interrupted` is asked about ten times a second while workers are busy. `on_early` hears at once
    of a result that has to wait for an earlier task.
    """
    waiting = iter(tasks)
    submitted: deque[tuple[Task, Pending]] = deque()
    running: dict[Pending, Task] = {}
    while not interrupted():
        for future in [each for each in running if each.done()]:
            task, is_early = running.pop(future), bool(submitted) and not submitted[0][1].done()
            if on_early and is_early and (result := _result_if_any(future)):
                on_early(task, result)
        if submitted and submitted[0][1].done():
            task, future = submitted.popleft()
            if result := pool.result(task, future):
                yield task, result
        elif len(running) < pool.slots and (upcoming := next(waiting, None)):
            submitted.append((upcoming, pool.submit(upcoming)))
            running[submitted[-1][1]] = upcoming
        elif submitted:
            wait(running, timeout=0.1, return_when=FIRST_COMPLETED)
            pool.check()
        else:
            return
    pool.interrupt()
    _wait_for_best_points(pool, [future for _, future in submitted])
    for task, future in submitted:
        if result := _result_if_any(future):
            yield task, result


def _result_if_any(future: Pending) -> Result | None:
    is_usable = future.done() and not future.cancelled() and not future.exception()
    return future.result() if is_usable else None


def _wait_for_best_points(pool: Pool, futures: list[Pending]) -> None:
    """A worker that is still loading has nothing to lose. One that searches is waited for."""
    began = last_busy = time.monotonic()
    while wait(futures, timeout=0.05).not_done and not all(each.done() for each in futures):
        now = time.monotonic()
        last_busy = now if pool.may_hold_points() else last_busy
        if now > min(last_busy + GRACE_SECONDS, began + LONGEST_GRACE_SECONDS):
            return
