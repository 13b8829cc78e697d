"""Says why a rule has no value at a point, as in "division by zero in average[S2]"."""

from collections.abc import Iterator, Sequence

from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.nodes import Node
from afm_cli.language.names import is_by_name
from afm_cli.language.values import Array, Expanded
from afm_cli.model.problem import Problem, label
from afm_cli.operators.numbers import Number

_MOST = 5
_DIVISION, _INDEX = "division by zero", "an index that has no entry"
_CAUSES = {
    **dict.fromkeys(["divide", "modulo"], _DIVISION),
    **dict.fromkeys(["look_up", "element"], _INDEX),
    "power": "a power that has no real value",
    "sqrt": "the root of a negative number",
    "log": "the logarithm of a number that is not positive",
    "whole_power": _DIVISION,
    "undefined": "an entry that is missing",
    "call": "a function that gave no value",
}


def reasons_at(problem: Problem, values: Sequence[Number]) -> list[str]:
    """Why the objective or constraints are undefined at a point, for the first few that are."""
    rules = [("the objective", problem.objective)] if problem.objective else []
    rules += problem.constraints
    known = ExactEvaluator([node for _, node in rules])(values)
    if not (undefined := [(name, node) for name, node in rules if known[node] is None]):
        return []
    definitions = problem.vocabulary[1].items()
    names = {node: name for own, value in definitions for name, node in _entries(own, value)}
    reasons = []
    for where, node in undefined[:_MOST]:
        while inner := next((arg for arg in node.args if known.get(arg, 0) is None), None):
            where, node = names.get(node, where), inner
        cause = _CAUSES.get(node.op, f"{node.op} outside its domain")
        reasons.append(f"{cause} in {names.get(node, where)}")
    return list(dict.fromkeys(reasons))


def _entries(name: str, value: Expanded, index: tuple[str, ...] = ()) -> Iterator[tuple[str, Node]]:
    if isinstance(value, Node):
        yield name + f"[{', '.join(index)}]" * bool(index), value
    elif isinstance(value, Array):
        keys = value.keys.keys if is_by_name(value) else range(value.length)
        for key, item in zip(keys, value.items):
            yield from _entries(name, item, (*index, label(key)))
