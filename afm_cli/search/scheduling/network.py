"""What holds a model's tasks apart. A task is a variable that stands for a time.

Lags, conditions, durations, needs and limits are nodes that do not depend on any task's time.
"""

from collections.abc import Callable
from typing import NamedTuple

from afm_cli.support.arrays import Floats

NO_TASK = -1  # stands for time 0


class Arc(NamedTuple):
    """after >= before + lag."""

    before: int
    after: int
    lag: int


class Pair(NamedTuple):
    """Two tasks that may not overlap: while the condition is above 0, b >= a + lag_to_b or a >= b +
    lag_to_a.
    """

    a: int
    b: int
    lag_to_b: int
    lag_to_a: int
    condition: int


class Use(NamedTuple):
    """A task's use of a resource, which begins at the resource's scale times the task's time, plus
    the offset.
    """

    task: int
    offset: int
    duration: int
    need: int


class Resource(NamedTuple):
    uses: list[Use]
    limit: int
    scale: float


class Closure(NamedTuple):
    """A calendar.

    While the condition is above 0, the task starts in no stretch from a begin up to its end.
    """

    task: int
    condition: int
    begins: Floats
    ends: Floats


class Network(NamedTuple):
    tasks: list[int]
    arcs: list[Arc]
    pairs: list[Pair]
    resources: list[Resource]
    closures: list[Closure]
    lengths: dict[int, int]  # by task, if it has one: its duration, or else one of its lags

    @property
    def inputs(self) -> list[int]:
        """All the nodes that the network reads, but for the tasks."""
        nodes = {arc.lag for arc in self.arcs} | {each.limit for each in self.resources}
        nodes.update(node for pair in self.pairs for node in pair[2:])
        nodes.update(node for each in self.resources for use in each.uses for node in use[1:])
        nodes.update(each.condition for each in self.closures)
        return sorted(nodes.union(self.lengths.values()))

    def with_inputs(self, new: Callable[[int], int]) -> "Network":
        resources = [
            Resource([Use(use.task, *map(new, use[1:])) for use in uses], new(limit), scale)
            for uses, limit, scale in self.resources
        ]
        arcs = [Arc(before, after, new(lag)) for before, after, lag in self.arcs]
        pairs = [Pair(*pair[:2], *map(new, pair[2:])) for pair in self.pairs]
        closures = [each._replace(condition=new(each.condition)) for each in self.closures]
        lengths = {task: new(length) for task, length in self.lengths.items()}
        return Network(self.tasks, arcs, pairs, resources, closures, lengths)
