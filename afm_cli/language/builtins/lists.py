"""Functions that make lists, or look into them."""

import itertools
import math
from collections.abc import Hashable, Sequence

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.language.builtins.membership import rows_that_may_match
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.dates import OpenDate
from afm_cli.language.errors import ExpressionError
from afm_cli.language.filters import ZERO, Guarded, or_else
from afm_cli.language.names import Choice, Keyed, Text, numbered
from afm_cli.language.values import (
    Array,
    Expanded,
    NoNumber,
    Tuple,
    leaves,
    listed,
    single,
    whole_number,
)
from afm_cli.operators.numbers import Number
from afm_cli.operators.tables import objects

_SHORT_RANGE = 8
_HUGE = 10**18
_NODES_OF_A_COMPARISON = 5


def range_of(context: Context, *args: Expanded) -> Array:
    ends = [whole_number(arg, "an argument of range") for arg in args]
    if ends[2:] == [0]:
        raise ExpressionError("the step of range is 0", "Use a step such as 1 or -1.")
    numbers = range(*ends)
    context.spend_cells(2 * min(max(0, -((numbers.start - numbers.stop) // numbers.step)), _HUGE))
    return Array(
        Terms(objects(numbers)) if numbers[_SHORT_RANGE:] else list(map(constant, numbers))
    )


def zipped(context: Context, *args: Expanded) -> Array:
    lists = [listed(arg).turns() for arg in args]
    if len({each.length for each in lists}) > 1:
        raise ExpressionError("zip of lists that differ in length", "Make them equally long.")
    flat = [e.terms for e in lists if e.size == e.length and e.terms and e.terms.weights.ndim == 1]
    if len(flat) == len(lists):
        context.spend_cells(len(lists) * lists[0].length)
        rows = np.arange(len(lists) * lists[0].length).reshape(len(lists), -1).T
        tuples = Array(Terms.joined(flat)[rows])
        tuples.holds_tuples = True
        return tuples
    context.spend(len(lists) * lists[0].length)
    return Array([Tuple(list(row)) for row in zip(*(each.items for each in lists))])


def enumerated(context: Context, value: Expanded) -> Array:
    return zipped(context, range_of(context, constant(listed(value).turns().length)), value)


def combinations(context: Context, value: Expanded, size: Expanded) -> Array:
    entries, taken = listed(value).turns().items, whole_number(size, "the size of a combination")
    if taken < 0:
        raise ExpressionError("the size of a combination is negative", "For pairs, write 2.")
    context.spend(min(math.comb(len(entries), taken), _HUGE) * (min(taken, _HUGE) + 1))
    chosen = itertools.combinations(entries, min(taken, len(entries) + 1))
    return Array([Tuple(list(each)) for each in chosen])


def running_sums(context: Context, value: Expanded) -> Array:
    sums = itertools.accumulate(numbers_in(context, listed(value)), lambda a, b: build.add([a, b]))
    is_flat = listed(value).size == listed(value).length
    return listed(value).with_items(list(sums)) if is_flat else Array(list(sums))


def count(context: Context, value: Expanded, wanted: "Expanded | None" = None) -> Node:
    """How many entries hold, or are equal to the one that is wanted."""

    def test(entry: Expanded) -> Expanded:
        if isinstance(entry, Guarded):
            return Guarded(entry.guard, test(entry.value))
        return build.truth(
            single(entry if wanted is None else context.relation(entry, "==", wanted))
        )

    if isinstance(wanted, Array):
        raise ExpressionError("count looks for one value", "Write count(a in [1, 2] for a in x).")
    context.spend(_NODES_OF_A_COMPARISON * listed(value).size)
    return build.add([single(or_else(test(entry), ZERO)) for entry in leaves(value)])


class VariableSet(NoNumber):
    """The values that some variables take. Only their number can be asked for."""

    def __init__(self, entries: list[Expanded]) -> None:
        self.entries = entries

    def error(self) -> ExpressionError:
        return ExpressionError(
            "the set of some variables' values is not known before they are chosen",
            "Write len(set(x)) for their number, or 3 in x to ask for one.",
        )


def is_fixed(value: Expanded) -> bool:
    """Whether no variable has a part in it."""
    return not any(
        isinstance(part, Choice | OpenDate) or (isinstance(part, Node) and part.op != "constant")
        for part in leaves(value)
    )


def set_of(context: Context, value: Expanded) -> Expanded:
    entries = listed(value).turns().items
    context.spend(listed(value).size)
    if not all(map(is_fixed, entries)):
        return VariableSet(entries)
    first_of: dict[Hashable, Expanded] = {}
    for entry in entries:
        first_of.setdefault(_identity(entry), entry)
    return Array(list(first_of.values()))


def _identity(entry: Expanded) -> Hashable:
    if isinstance(entry, Array):
        return tuple(map(_identity, entry.items))
    return entry.text if isinstance(entry, Text) else single(entry).value


def length(context: Context, value: Expanded) -> Node:
    if isinstance(value, VariableSet):
        return _different_values(context, value.entries)
    array = listed(value)
    return constant(array.turns().length if array.has_key_tuples else array.length)


def _different_values(context: Context, entries: list[Expanded]) -> Node:
    """Value by value where there are few, as that gives the search more to go on."""
    choices = [entry for entry in entries if isinstance(entry, Choice)]
    if len(choices) == len(entries):
        nodes, names = numbered(choices), {key for each in choices for key in each.among.keys}
        return _values_taken(context, nodes, list(range(len(names))))
    if all(isinstance(entry, Node) for entry in entries):
        nodes = list(map(single, entries))
        if (values := _few_values(context, nodes)) is not None:
            return _values_taken(context, nodes, values)
    context.spend(_NODES_OF_A_COMPARISON * math.comb(len(entries), 2))
    are_new = (
        build.connect(
            "and", *(build.opposite(is_equal(context, entry, each)) for each in entries[:k])
        )
        for k, entry in enumerate(entries)
    )
    return build.add(list(are_new))


def _few_values(context: Context, nodes: list[Node]) -> list[Number] | None:
    """All the values that these plain variables can take, if they are few and clearly apart."""
    values: set[Number] = set()
    for node in nodes:
        own = context.values_of(node.value, 2 * len(nodes)) if node.op == "variable" else None
        if own is None or len(values := values | set(own)) > 2 * len(nodes):
            return None
    rising = sorted(values)
    pairs = itertools.pairwise(map(constant, rising))
    are_apart = all(build.compare("<", context.tolerance, *pair) is TRUE for pair in pairs)
    return rising if are_apart else None


def _values_taken(context: Context, nodes: list[Node], values: list[Number]) -> Node:
    context.spend(_NODES_OF_A_COMPARISON * len(nodes) * len(values))
    are_taken = (
        build.connect("or", *(build.compare("==", 0, node, constant(value)) for node in nodes))
        for value in values
    )
    return build.add(list(are_taken))


def is_equal(context: Context, a: Expanded, b: Expanded) -> Node:
    if not isinstance(a, Array) or not isinstance(b, Array):
        return single(context.relation(a, "==", b))
    if a.length != b.length:
        cause = f"{a.length} values cannot be equal to a row of {b.length}"
        raise ExpressionError(cause, "Give one value for each column.")
    return build.connect("and", *(is_equal(context, *pair) for pair in zip(a.items, b.items)))


def tuples_among(args: Sequence[Expanded]) -> list[Expanded]:
    """The arguments of `alldifferent`, or the entries of its only one, if they are tuples."""
    only = args[0] if len(args) == 1 else None
    if isinstance(only, Array) and only.is_bulk and not only.holds_tuples:
        return []
    entries = only.items if isinstance(only, Array) else list(args)
    are_tuples = [isinstance(entry, Tuple) for entry in entries]
    if any(are_tuples) and not all(are_tuples):
        cure = "Give only tuples, which are compared whole, or write [a, b] for their entries."
        raise ExpressionError("alldifferent has both tuples and other values", cure)
    return entries if any(are_tuples) else []


def tuples_differ(context: Context, tuples: list[Expanded]) -> Node:
    context.spend(_NODES_OF_A_COMPARISON * listed(tuples[0]).size * math.comb(len(tuples), 2))
    pairs = itertools.combinations(tuples, 2)
    return build.connect("and", *(build.opposite(is_equal(context, *pair)) for pair in pairs))


def is_a_row(context: Context, row: Array, table: Array) -> Node:
    """The condition `row in table`."""
    rows = table.turns().items if table.has_key_tuples else table.items
    is_named = isinstance(table, Keyed) and table.keys.keys and not table.has_key_tuples
    if (
        is_named and rows and listed(rows[0]).length == row.length - 1
    ):  # the first is the row's name
        assert isinstance(table, Keyed)
        names = map(table.as_value, table.keys.keys)
        rows = [Array([name, *listed(each).items]) for name, each in zip(names, rows)]
    else:
        rows = rows_that_may_match(row, table.turns() if table.has_key_tuples else table)
    context.spend(_NODES_OF_A_COMPARISON * row.size * len(rows))
    return build.connect("or", *(is_equal(context, row, listed(each)) for each in rows))
