"""`sorted`, percentiles and `index`, of constants and of variables.

All are made of operators that every back end has. The presolve finds better forms for them.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cmp_to_key

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, TRUE, Node, constant
from afm_cli.language import dates
from afm_cli.language.builtins.lists import is_equal, is_fixed
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError
from afm_cli.language.values import Array, Expanded, Missing, listed, single

_NODES_OF_A_PLACE = 7


class RankedNode(Node):
    """The entry at one place of a list of expressions, once that is sorted."""

    __slots__ = ("entries", "rank")

    def __init__(self, node: Node, entries: tuple[Node, ...], rank: int) -> None:
        super().__init__(node.op, node.args, node.value, node.denominator)
        self.entries, self.rank = entries, rank


def sorted_list(context: Context, value: Expanded) -> Array:
    items = listed(value).turns().items
    context.spend(len(items))
    if all(map(is_fixed, items)):
        return Array(_sorted_constants(context, items))
    if found := dates.all_dates(items):
        return Array([dates.date_of(found[0], node) for node in _sorted_nodes(context, found[1])])
    return Array(list(_sorted_nodes(context, list(map(single, items)))))


def percentile(context: Context, value: Expanded, q: Expanded) -> Node:
    """It lies on a straight line between the two nearest entries, as in NumPy."""
    share = single(q)
    if not build.is_constant(share) or not share.denominator or not 0 <= share.value <= 100:
        raise ExpressionError("a percentile must be a constant from 0 to 100", "Write 10 for 10%.")
    rising = list(map(single, sorted_list(context, Array(list(numbers_in(context, value)))).items))
    if not rising:
        raise ExpressionError("an empty list has no percentile", "Give it at least one entry.")
    place, beyond = divmod(Fraction(share.value) * (len(rising) - 1) / 100, 1)
    weighted = zip([1 - beyond, beyond], rising[place:])
    return build.add([build.multiply([constant(w), node]) for w, node in weighted if w])


def median(context: Context, *values: Expanded) -> Node:
    return percentile(context, Array(list(values)), constant(50))


def _sorted_constants(context: Context, items: list[Expanded]) -> list[Expanded]:
    numbers = [item for item in items if isinstance(item, Node) and item.denominator]
    if len(numbers) == len(items):
        return list(sorted(numbers, key=lambda node: node.value))  # noqa: C413

    def order(a: Expanded, b: Expanded) -> int:
        return -(precedes(context, a, "<", b) is TRUE)

    return sorted(items, key=cmp_to_key(order))


def _sorted_nodes(context: Context, nodes: list[Node]) -> list[Node]:
    if len(nodes) < 2:
        return nodes
    entries = tuple(nodes)
    context.spend(2 * _comparator_count(len(nodes)))
    for low, high in _comparators(len(nodes)):
        pair = nodes[low], nodes[high]
        nodes[low], nodes[high] = build.operation("min", *pair), build.operation("max", *pair)
    return [
        RankedNode(n, entries, rank) if n.op in ("min", "max") else n
        for rank, n in enumerate(nodes)
    ]


def _comparator_count(count: int) -> int:
    """Exact for a power of two, and otherwise a little too low."""
    levels = count.bit_length() - 1
    return (levels * levels - levels + 4) * count // 4 - 1


def _comparators(count: int) -> Iterator[tuple[int, int]]:
    """The pairs of places that Batcher's odd-even merge sort compares, in their order."""
    run = 1  # the length of the sorted runs that are merged
    while run < count:
        distance = run
        while distance:
            for low in range(distance % run, count - distance):
                is_lower_half = (low - distance % run) % (2 * distance) < distance
                if is_lower_half and low // (2 * run) == (low + distance) // (2 * run):
                    yield low, low + distance
            distance //= 2
        run *= 2


def precedes(context: Context, left: Expanded, relation: str, right: Expanded) -> Node:
    """An inequality of two values, or of two tuples in Python's order."""
    if not isinstance(left, Array) or not isinstance(right, Array):
        return single(context.relation(left, relation, right))
    pairs, lengths = list(zip(left.items, right.items)), map(constant, (left.length, right.length))
    holds = build.compare(relation, 0, *lengths)  # if all that both have are equal
    for a, b in reversed(pairs):
        if holds is TRUE or holds is FALSE:
            holds = precedes(context, a, relation[0] + "=" * (holds is TRUE), b)
        else:
            later = build.connect("and", precedes(context, a, relation[0] + "=", b), holds)
            holds = build.connect("or", precedes(context, a, relation[0], b), later)
    return holds


def index_in(context: Context, value: Expanded, wanted: Expanded) -> Expanded:
    """The first position that holds the value. It is undefined if none does."""
    items, matches = listed(value).turns().items, dict[int, Node]()
    for place, item in enumerate(items):
        context.spend(_NODES_OF_A_PLACE if not is_fixed(item) else 1)
        if (match := is_equal(context, item, wanted)) is not FALSE:
            matches[place] = match
        if match is TRUE:
            break
    if not matches:
        return Missing(lambda: "the list does not hold this value", "Test for it first with 'in'.")
    return _first_place(list(matches.items()), len(items))


def _first_place(matches: Sequence[tuple[int, Node]], count: int) -> Node:
    """The place of the first match.

    Each match offers its distance from the end, and the greatest of those wins.
    """
    offers = [build.multiply([constant(count - place), match]) for place, match in matches]
    greatest = build.operation("max", *offers) if len(offers) > 1 else offers[0]
    return build.place_among(build.subtract(constant(count), greatest), count)
