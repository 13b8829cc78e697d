"""Calls one of a tuple of objects. Compiled code can do that without the GIL by dispatch.pxd."""

from afm_cli.engines.evaluation.violation import Violation


def measure(kinds: tuple[Violation, ...], kind: int, node: int) -> float:
    return kinds[kind].measure(node)


def after_change(
    kinds: tuple[Violation, ...], kind: int, node: int, old: float, new: float, times: float
) -> float:
    return kinds[kind].after_change(node, old, new, times)
