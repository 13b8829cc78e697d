"""Calls of the Python functions that the caller supplies, such as run(x, 'steel')['mass']."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from afm_cli.graph.nodes import ONE, Node, postorder
from afm_cli.language.names import Choice, Keyed, Settings, Text
from afm_cli.language.values import Array, Expanded, single, whole_number
from afm_cli.operators.calls import CallSite, Slot
from afm_cli.operators.numbers import to_float

Argument: TypeAlias = "Expanded | bool | None"


class CallNode(Node):
    """What a function returns has no known shape, so any entry of it may be asked for."""

    __slots__ = ("entries", "folds")

    def __init__(self, args: tuple[Node, ...], call: CallSite) -> None:
        super().__init__("call", args, call)
        self.entries: dict[str | int, CallNode] = {}
        self.folds: dict[str, Node] = {}

    def entry(self, index: Node | Text) -> "CallNode":
        key = index.text if isinstance(index, Text) else whole_number(index, "the index")
        if key not in self.entries:
            call = replace(self.value, path=(*self.value.path, key))
            self.entries[key] = CallNode(self.args, call)
        return self.entries[key]

    def folded(self, fold: str) -> Node:
        """Reduces the list that the call returns with max, sum or the like."""
        if fold not in self.folds:
            self.folds[fold] = Node("call", self.args, replace(self.value, fold=fold))
        return self.folds[fold]


def call_of(
    function: str, arguments: Sequence[Argument], keywords: Mapping[str, Argument]
) -> CallNode:
    nodes: list[Node] = []
    layout = [_laid_out(argument, nodes) for argument in arguments]
    named = {name: _laid_out(argument, nodes) for name, argument in keywords.items()}
    # A node with no arguments would be taken for a leaf.
    return CallNode(tuple(nodes) or (ONE,), CallSite(function, layout, named))


def is_indexed(node: Node) -> bool:
    """Whether it stands for a list or a dict that a function returns."""
    return isinstance(node, CallNode) and bool(node.entries or node.folds)


def _laid_out(argument: Argument, nodes: list[Node]) -> Any:
    """An argument with a slot for each value that depends on variables.

    Their nodes are added to `nodes`.
    """
    if argument is None or isinstance(argument, bool):
        return argument
    if isinstance(argument, Text):
        return argument.text
    if isinstance(argument, Choice):
        nodes.append(argument.node)
        among = argument.among
        return Slot(among.meanings if isinstance(among, Settings) else tuple(map(str, among.keys)))
    if not isinstance(argument, Array):
        nodes.append(single(argument))
        return Slot(is_float=_is_float(nodes[-1]))
    items = [_laid_out(item, nodes) for item in argument.items]
    if isinstance(argument, Keyed) and argument.is_mapping:
        names = (key if isinstance(key, str | int) else to_float(key) for key in argument.keys.keys)
        return dict(zip(names, items))
    return items


def _is_float(node: Node) -> bool:
    """Whether it is a variable that is not always whole, or is worked out from a real."""
    if node.op == "variable" or node.denominator:
        return node.op == "variable" and node.denominator != 1
    return any(part.op == "variable" and not part.denominator for part in postorder([node]))
