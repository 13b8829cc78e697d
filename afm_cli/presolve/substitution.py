"""Puts expressions in the place of nodes, and folds what becomes constant."""

from collections.abc import Iterable, Mapping

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, ValueTest, constant
from afm_cli.support.interruption import checkpoint


def substituted(roots: Iterable[Node], formulas: Mapping[Node, Node]) -> list[Node]:
    """The roots, with each node that has a formula replaced by it.

    A formula may hold others, but in no cycle.
    """
    new: dict[Node, Node] = {}
    roots = list(roots)
    pending = roots[::-1]
    while pending:
        node = pending[-1]
        parts = (formulas[node],) if node in formulas else _inputs(node)
        if waiting := [part for part in parts if part not in new]:
            pending += waiting
        elif pending.pop() not in new:
            checkpoint()
            new[node] = new[parts[0]] if node in formulas else with_inputs(node, new)
    return [new[root] for root in roots]


def _inputs(node: Node) -> tuple[Node, ...]:
    return (node.variable,) if type(node) is ValueTest else node.args


def with_inputs(node: Node, new: Mapping[Node, Node]) -> Node:
    """The node over the new forms of its arguments, or for a ValueTest of its variable."""
    inputs = tuple(new[part] for part in _inputs(node))
    if type(node) is not ValueTest:
        return with_args(node, inputs)
    is_same = inputs[0] is node.variable
    return node if is_same else build.compare("==", 0, inputs[0], constant(node.wanted))


def with_args(node: Node, args: tuple[Node, ...]) -> Node:
    """The same operator on other arguments, which take no values that the old ones could not."""
    if args == node.args:
        return node
    pairs = zip(args, node.args)
    if all(a is b or (a.op != "constant" and a.denominator == b.denominator) for a, b in pairs):
        return Node(node.op, args, node.value, node.denominator)
    if node.op == "at_most":
        return build.at_most(args[0], args[1].value)
    if node.op == "equal":
        return build.equal(args[0], args[1].value)
    if node.op == "divide":
        return build.divide(*args)
    if node.op == "multiply":
        return build.multiply(args)
    return build.operation(node.op, *args, value=node.value)
