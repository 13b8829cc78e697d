"""What a batch needs of its workers."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future

from afm_cli.runs.tasks import Task, perform
from afm_cli.search.core.result import Observer, Result, Step

Pending = Future[Result | None]
StepRelay = Callable[[Step, Sequence[bool]], None]  # also hears which objectives are maximised

# After an interrupt, for workers to hand in their best points. A loaded machine needs the longer.
GRACE_SECONDS = 0.7
LONGEST_GRACE_SECONDS = 10


class Pool:
    """The workers of a batch. This base class runs each task in the calling process."""

    def __init__(self, observer: Observer) -> None:
        self.observer = observer  # goes with every task
        self.slots = 1  # how many tasks to keep submitted

    def submit(self, task: Task) -> Pending:
        future: Pending = Future()
        future.set_result(perform(task, self.observer))
        return future

    def result(self, task: Task, future: Pending) -> Result | None:
        return future.result()

    def check(self) -> None:
        """Raises AfmError if waiting any longer is pointless."""

    def interrupt(self) -> None:
        """Asks running tasks to stop."""

    def may_hold_points(self) -> bool:
        """Whether some worker may have a best point that it has not handed in."""
        return False

    def close(self) -> None:
        """Ends every worker."""
