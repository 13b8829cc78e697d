"""Indexing and the functions of lists, with the nodes that each of them costs."""

from collections.abc import Callable, Sequence

import numpy as np

from afm_cli import limits
from afm_cli.arrays import Floats, Ints
from afm_cli.expressions.forecast.arithmetic import UNKNOWN, VARIES, apply, numbers, truth, whole
from afm_cli.expressions.forecast.ragged import Lists, Value, owners, packed, take, unrolled
from afm_cli.expressions.functions import NODES_PER_PAIR
from afm_cli.expressions.indexing import ENTRIES_PER_NODE

Spend = Callable[[float], None]  # called before an array is made, so none outgrows the limit
Function = Callable[[list[Value], int, Spend], Value]


def leaves(value: Value, turns: int, spend: Spend) -> tuple[Ints, Floats] | None:
    """The numbers in nested lists, each with its turn."""
    owner = np.arange(turns)
    if isinstance(value, np.ndarray):
        spend(turns)
    while isinstance(value, Lists) and value.items is not None:
        if isinstance(value.items, np.ndarray):
            spend(value.length.sum())
        if value.length.sum() > limits.NODES:
            return None
        parent, value = unrolled(value)
        owner = owner[parent]
    return (owner, value) if isinstance(value, np.ndarray) else None


def pick(value: Value, indices: Sequence[Floats | slice], spend: Spend) -> Value:
    if not indices:
        return value
    if not isinstance(value, Lists):
        return None
    index, *rest = indices
    if isinstance(index, slice):
        return _slice(value, index, rest, spend)
    if ((index >= 0) & (index < value.length)).all():
        return pick(take(value.items, value.start + index.astype(int)), rest, spend)
    if (index == VARIES).all():  # a look-up, in which any row is shaped like the first
        entry = pick(value, [np.zeros_like(index), *rest], spend)
        return index if isinstance(entry, np.ndarray) else None
    return None


def _slice(value: Lists, index: slice, rest: list[Floats | slice], spend: Spend) -> Value:
    first = np.zeros_like(value.length) if index.start is None else index.start
    stop = value.length if index.stop is None else index.stop
    if not ((first >= 0) & (first <= value.length) & (stop >= 0) & (stop <= value.length)).all():
        return None
    length = np.maximum(stop - first, 0).astype(int)
    spend((length // ENTRIES_PER_NODE).sum())
    rows = Lists(value.start + first.astype(int), length, value.items)
    if not rest:
        return rows
    if length.sum() > limits.NODES:
        return None
    owner, items = unrolled(rows)
    spread = [
        slice(take(i.start, owner), take(i.stop, owner)) if isinstance(i, slice) else i[owner]
        for i in rest
    ]
    return packed(length, pick(items, spread, spend))


def unpack(item: Value, names: int) -> list[Value]:
    """What a loop binds to each of its names."""
    if names == 1:
        return [item]
    if isinstance(item, Lists):
        return [pick(item, [np.full(len(item.start), k)], lambda _: None) for k in range(names)]
    return item if isinstance(item, list) else [None] * names


def _entries(args: list[Value], turns: int, spend: Spend) -> tuple[Ints, Floats] | None:
    found = [each for arg in args if (each := leaves(arg, turns, spend))]
    if len(found) < len(args):
        return None
    owner, entries = map(np.concatenate, zip(*found))
    return owner, entries


def connected(decisive: int, owner: Ints, entries: Floats, turns: int) -> Floats:
    """`or` if 1 is decisive, `and` if 0 is. A decisive entry may or may not fold variables away."""
    holds = truth(entries)
    is_unknown, varies, is_decided = (
        np.bincount(owner, marks, turns) > 0
        for marks in (np.isnan(holds), holds == VARIES, holds == decisive)
    )
    cases = [is_unknown | (varies & is_decided), varies, is_decided]
    return np.select(cases, [UNKNOWN, VARIES, decisive], 1.0 - decisive)


def _reduced(rule: np.ufunc, neutral: float, owner: Ints, entries: Floats, turns: int) -> Floats:
    result = np.full(turns, neutral)
    rule.at(result, owner, entries)
    doubt = np.bincount(owner, truth(entries), turns).astype(float)  # UNKNOWN and VARIES carry over
    return apply(lambda _: result, doubt)


def _of_entries(rule: Callable[..., Floats], *settings: object) -> Function:
    def function(args: list[Value], turns: int, spend: Spend) -> Value:
        found = _entries(args, turns, spend)
        return rule(*settings, *found, turns) if found else numbers(None, turns)

    return function


def _all_different(args: list[Value], turns: int, spend: Spend) -> Value:
    if found := _entries(args, turns, spend):
        count = np.bincount(found[0])
        spend(NODES_PER_PAIR * (count * (count - 1) // 2).sum())
    return np.full(turns, UNKNOWN)


def _length(args: list[Value], turns: int, spend: Spend) -> Value:
    return args[0].length.astype(float) if isinstance(args[0], Lists) else numbers(None, turns)


def _range(args: list[Value], turns: int, spend: Spend) -> Value:
    ends = [whole(numbers(arg, turns)) for arg in args]
    start, stop = ends[:2] if len(ends) > 1 else (np.zeros(turns), ends[0])
    step = ends[2] if len(ends) > 2 else np.ones(turns)
    if not np.isfinite([start, stop, 1 / step, step]).all():
        return None
    length = np.maximum(0, -((start - stop) // step))
    spend(length.sum())
    owner, position = owners(length.astype(int))
    return packed(length.astype(int), start[owner] + step[owner] * position)


def _zip(args: list[Value], turns: int, spend: Spend) -> Value:
    zipped = [arg for arg in args if isinstance(arg, Lists)]
    if len(zipped) < len(args) or any((each.length != zipped[0].length).any() for each in zipped):
        return None
    spend(len(zipped) * zipped[0].length.sum())
    return packed(zipped[0].length, [unrolled(each)[1] for each in zipped])


def _enumerate(args: list[Value], turns: int, spend: Spend) -> Value:
    return _zip([_range([_length(args, turns, spend)], turns, spend), args[0]], turns, spend)


FUNCTIONS: dict[str, Function] = {
    "sum": _of_entries(_reduced, np.add, 0.0),
    "prod": _of_entries(_reduced, np.multiply, 1.0),
    "min": _of_entries(_reduced, np.minimum, np.inf),
    "max": _of_entries(_reduced, np.maximum, -np.inf),
    "all": _of_entries(connected, 0),
    "any": _of_entries(connected, 1),
    "alldifferent": _all_different,
    "len": _length,
    "range": _range,
    "zip": _zip,
    "enumerate": _enumerate,
}
