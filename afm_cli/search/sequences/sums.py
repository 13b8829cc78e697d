"""Takes apart the sums and extremes that run over a whole order."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction

from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant, postorder

_NARROW = 4  # places, that one operator may read without a running total


def summands(node: Node) -> list[Node]:
    """The terms of a sum. Anything else is its own only term."""
    if node.op != "polynomial":
        return list(node.args) if node.op == "add" else [node]
    weights, factors = node.value
    return [
        build.multiply([constant(weights[k]), *(node.args[at] for at in own if at)])
        for k, own in enumerate(factors.T.tolist())
    ]


def cost_terms(cost: Node, others: list[Node]) -> Iterator[Node]:
    """Terms that add up to the cost. A sum that is also used elsewhere stays whole."""
    uses = Counter(arg for node in postorder([cost, *others], False) for arg in node.args)
    pending: list[tuple[Node, Node]] = [(ONE, cost)]
    while pending:
        factor, node = pending.pop()
        is_whole = uses[node] > 1 and len(node.args) <= _NARROW
        if not is_whole and node.op in ("add", "polynomial"):
            pending += [(factor, term) for term in reversed(summands(node))]
        elif not is_whole and (scaled := _as_multiple(node)):
            pending.append((build.multiply([factor, scaled[0]]), scaled[1]))
        else:
            yield build.multiply([factor, node])


def _as_multiple(node: Node) -> tuple[Node, Node] | None:
    """A number, and what the node is that number times."""
    if node.op == "negate":
        return constant(-1), node.args[0]
    if node.op == "multiply" and len(node.args) == 2 and build.is_constant(node.args[0]):
        return node.args[0], node.args[1]
    if node.op == "divide" and build.is_constant(node.args[1]) and node.args[1].denominator:
        return constant(1 / Fraction(node.args[1].value)), node.args[0]
    return None


def as_running_total(node: Node, place_of: Callable[[Node], int]) -> Node:
    """A long sum, minimum or maximum as a recurrence along the order. Others stay as they are."""
    if node.op not in ("add", "polynomial", "min", "max"):
        return node
    op = "add" if node.op == "polynomial" else node.op
    args = summands(node) if op == "add" else list(node.args)
    by_place = defaultdict(list)
    for arg in args:
        by_place[place_of(arg)].append(arg)
    if len(by_place) <= _NARROW:
        return node if op == node.op else _joined(op, args)
    total: list[Node] = []
    for place in sorted(by_place):
        total = [_joined(op, total + by_place[place])]
    return total[0]


def _joined(op: str, args: list[Node]) -> Node:
    return build.operation(op, *args) if len(args) > 1 else args[0] if args else constant(0)
