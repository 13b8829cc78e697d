"""The scalar evaluator that has the last word on every reported solution."""

import math
from collections.abc import Sequence
from typing import Any

from afm_cli.expressions.operators import OPERATORS
from afm_cli.expressions.tree import Node, Number, postorder

# None is undefined. An infinite or NaN float is a value too large to compute.
Value = Number | None


def _overflowed(value: Value) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def apply(op: str, args: Sequence[Any], value: Any = None) -> Value:
    """One operator on numbers."""
    operator = OPERATORS[op]
    if operator.selects:
        first = args[0]
        return first if first is None or _overflowed(first) else args[operator.selects(first)]
    too_large = False
    for arg in args:
        if arg is None:
            return None
        if type(arg) is float and not math.isfinite(arg):
            if arg != arg or op == "at_most":
                return math.nan
            too_large = True
    try:
        return operator.exact(*args) if value is None else operator.exact(*args, value)
    except OverflowError:
        return math.nan
    except (ValueError, ZeroDivisionError):
        return math.nan if too_large else None


class ExactEvaluator:
    def __init__(self, roots: Sequence[Node]) -> None:
        nodes = postorder(roots)
        self._constants = {node: node.value for node in nodes if node.op == "constant"}
        self.variables = [node for node in nodes if node.op == "variable"]
        self.operations = [node for node in nodes if node.args]

    def __call__(self, values: Sequence[Number]) -> dict[Node, Value]:
        """The value of every node, given those of the variables."""
        known: dict[Node, Value] = self._constants.copy()
        for node in self.variables:
            known[node] = values[node.value]
        for node in self.operations:
            known[node] = apply(node.op, [known[arg] for arg in node.args], node.value)
        return known
