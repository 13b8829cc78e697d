"""alldifferent, no_overlap and cumulative.

Each is one node if its arguments lie on a grid that is coarser than the tolerance. Otherwise, as
with reals, it is spelled out in comparisons.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, ONE, TRUE, Node, constant
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import in_order_of
from afm_cli.language.values import Array, Expanded, listed, single

_NODES_OF_A_PAIR = 12
_LARGEST_SCALE = 10**9
_ZERO = constant(0)


class _Task(NamedTuple):
    start: Node
    duration: Node
    need: Node
    end: Node


def _scale(context: Context, nodes: Sequence[Node]) -> int | None:
    scale = math.lcm(*{node.denominator for node in nodes})
    return scale if 0 < scale < _LARGEST_SCALE and (context.tolerance or 0) * scale < 1 else None


def all_different(context: Context, *nodes: Node) -> Node:
    if build.UNDEFINED in nodes:
        return build.UNDEFINED
    if len(nodes) > 2 and (scale := _scale(context, nodes)):
        return build.operation("alldifferent", *nodes, value=scale)
    context.spend(_NODES_OF_A_PAIR * math.comb(len(nodes), 2))
    pairs = combinations(nodes, 2)
    return build.connect("and", *(build.compare("!=", context.tolerance, *pair) for pair in pairs))


def no_overlap(context: Context, starts: Expanded, durations: Expanded) -> Node:
    tasks = _tasks(context, starts, durations, ONE)
    if node := _one_node(context, tasks, ONE):
        return node
    context.spend(_NODES_OF_A_PAIR * math.comb(len(tasks), 2))
    pairs = [_apart(context, *pair) for pair in combinations(tasks, 2)]
    return build.connect("and", *pairs)


def cumulative(
    context: Context, starts: Expanded, durations: Expanded, needs: Expanded, limit: Expanded
) -> Node:
    tasks, limit = _tasks(context, starts, durations, needs), single(limit)
    if node := _one_node(context, tasks, limit):
        return node
    # The load rises only where a task starts, or where one with a negative need ends.
    times = [task.start for task in tasks]
    times += [
        task.end for task in tasks if not (task.need.op == "constant" and task.need.value >= 0)
    ]
    context.spend(_NODES_OF_A_PAIR * len(tasks) * len(times))
    loads = [_ZERO, *(_load(context, tasks, time) for time in times)]
    return build.connect(
        "and", *(build.compare("<=", context.tolerance, each, limit) for each in loads)
    )


def _tasks(context: Context, starts: Expanded, durations: Expanded, needs: Expanded) -> list[_Task]:
    begins = numbers_in(context, listed(starts))
    lengths = _one_for_each(context, listed(starts), durations, len(begins), "durations")
    amounts = _one_for_each(context, listed(starts), needs, len(begins), "needs")
    return [_Task(s, d, n, build.add([s, d])) for s, d, n in zip(begins, lengths, amounts)]


def _one_for_each(
    context: Context, starts: Array, value: Expanded, count: int, what: str
) -> list[Node]:
    """A value for each task, from a list or from one number for all."""
    if not isinstance(value, Array):
        return [single(value)] * count
    nodes = numbers_in(context, in_order_of(starts, value))
    if len(nodes) != count:
        cause = f"there are {count} starts but {len(nodes)} {what}"
        raise ExpressionError(cause, "Give one for each task, or one number for all.")
    return nodes


def _one_node(context: Context, tasks: list[_Task], limit: Node) -> Node | None:
    args = [*(node for task in tasks for node in task[:3]), limit]
    if build.UNDEFINED in args:
        return build.UNDEFINED
    scale = _scale(context, args)
    return build.operation("cumulative", *args, value=scale) if scale else None


def _apart(context: Context, a: _Task, b: _Task) -> Node:
    sides = [(a.duration, _ZERO), (b.duration, _ZERO), (a.end, b.start), (b.end, a.start)]
    holds = (build.compare("<=", context.tolerance, *side) for side in sides)
    return build.connect("or", *(each for each in holds if each is not FALSE))


def _load(context: Context, tasks: list[_Task], time: Node) -> Node:
    def is_running(task: _Task) -> Node:
        has_started = (
            TRUE if task.start is time else build.compare("<=", context.tolerance, task.start, time)
        )
        has_ended = (
            TRUE if task.end is time else build.compare("<=", context.tolerance, task.end, time)
        )
        return build.connect("and", has_started, build.opposite(has_ended))

    return build.add([build.multiply([task.need, is_running(task)]) for task in tasks])
