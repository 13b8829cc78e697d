"""Turns binaries of which exactly one is on into a choice: one variable, and tests of its value.

The walk then moves and swaps choices, and a linear program still sees the tests as binaries.
Binaries that multiply each other, or that are in two such rows, stay: their moves are quicker.
"""

from collections import Counter

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import Node, constant
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Variable
from afm_cli.presolve.change import Change, NewVariable, unnumbered
from afm_cli.presolve.facts import Facts

_FEWEST = 3  # binaries


def run(facts: Facts) -> Change | None:
    if len(facts.binaries) < _FEWEST or any(grid.is_real for grid in facts.problem.grids):
        return None
    if _has_products(facts):
        return None
    groups = _one_hot_groups(facts)
    counts = Counter(binary for members in groups for binary in members)
    chosen = [members for members in groups if all(counts[each] == 1 for each in members)]
    if not chosen:
        return None
    chosen.sort(key=lambda members: members[0].value)
    added, eliminated = [], {}
    for members in chosen:
        choice, place = unnumbered(1), Linear(dict(zip(members, range(len(members))))).node()
        added.append(NewVariable(choice, Grid.between(0, len(members) - 1), place))
        for k, binary in enumerate(members):
            eliminated[binary] = build.compare("==", 0, choice, constant(k))
    dropped = {condition for members in chosen for condition in groups[members]}
    conditions = [each for each in facts.conditions if each not in dropped]
    return Change(conditions, None, eliminated, added, _arrays(facts, chosen))


def _has_products(facts: Facts) -> bool:
    """Whether the problem multiplies two binaries."""
    for node in facts.nodes:
        if node.op == "multiply" and sum(arg in facts.binaries for arg in node.args) > 1:
            return True
        if node.op == "polynomial" and len(node.value.factors) > 1:
            is_binary = np.array([arg in facts.binaries for arg in node.args])
            if (is_binary[node.value.factors].sum(axis=0) > 1).any():
                return True
    return False


def _one_hot_groups(facts: Facts) -> dict[tuple[Node, ...], list[Node]]:
    """The binaries of each, by position, and the conditions that say no more than that."""
    rows: dict[tuple[Node, ...], list[Node]] = {}
    ends: dict[tuple[Node, ...], tuple[int, int]] = {}
    for condition in facts.conditions:
        row = facts.row(condition)
        if not row or row.is_hole or len(row.weights) < _FEWEST or not row.low <= 1 <= row.high:
            continue
        if set(row.weights.values()) == {1} and facts.binaries.issuperset(row.weights):
            members = tuple(sorted(row.weights, key=lambda binary: binary.value))
            low, high = ends.get(members, row.reach)
            ends[members] = max(low, row.low), min(high, row.high)
            rows.setdefault(members, []).append(condition)
    return {members: own for members, own in rows.items() if ends[members] == (1, 1)}


def _arrays(facts: Facts, groups: list[tuple[Node, ...]]) -> list[Variable]:
    """Where the groups are the last axis of an array, their choices are an array of the rest."""
    places = {tuple(each.value for each in members): k for k, members in enumerate(groups)}
    arrays = []
    for array in facts.problem.variables:
        if len(array.shape) > 1 and array.positions:
            lines = np.reshape(array.positions, (-1, array.shape[-1])).tolist()
            if all(tuple(line) in places for line in lines):
                first = places[tuple(lines[0])]
                arrays.append(array._replace(shape=array.shape[:-1], first=first, axes=()))
    return arrays
