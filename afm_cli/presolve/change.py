"""What a pass hands back, and how that makes a new problem and a way back to the old one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from afm_cli.graph.nodes import Node, variable
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Constraint, Problem, Variable
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.presolved import PointMap
from afm_cli.presolve.substitution import substituted


class NewVariable(NamedTuple):
    node: Node  # which stands for it until the variables are numbered
    grid: Grid
    formula: Node  # its value at a point of the old problem


def unnumbered(denominator: int) -> Node:
    """The node of a new variable. It has no position yet, so no look-up finds another's grid."""
    return Node("variable", (), None, denominator)


class Change(NamedTuple):
    conditions: Sequence[Node]
    objective: Node | None = None  # if it changes
    eliminated: Mapping[Node, Node] = {}  # the formula that takes each such variable's place
    added: Sequence[NewVariable] = ()
    arrays: Sequence[Variable] = ()  # of added variables, counted from the first of those


def with_conditions(
    problem: Problem, conditions: Sequence[Node], objective: Node | None
) -> Problem:
    constraints = tuple(Constraint("", condition) for condition in conditions)
    emptied = replace(problem, origins=(), objectives=(), definitions=())
    return replace(emptied, constraints=constraints, objective=objective or problem.objective)


def renumbered(facts: Facts, change: Change) -> tuple[Problem, PointMap, PointMap]:
    """The problem with the variables that are left, and the maps to it and back."""
    old, gone = facts.problem, {node.value: node for node in change.eliminated}
    kept = [position for position in range(len(old.grids)) if position not in gone]
    new_position = {position: place for place, position in enumerate(kept)}
    stand_ins = dict(change.eliminated)
    for node in facts.nodes:
        if node.op == "variable" and new_position.get(node.value, node.value) != node.value:
            stand_ins[node] = variable(new_position[node.value], node.denominator)
    for place, added in enumerate(change.added, len(kept)):
        stand_ins[added.node] = variable(place, added.node.denominator)

    objectives = [objective] if (objective := change.objective or old.objective) else []
    nodes = substituted([*gone.values(), *objectives, *change.conditions], stand_ins)
    formulas, roots = dict(zip(gone, nodes)), nodes[len(gone) :]
    new = replace(
        with_conditions(old, roots[len(objectives) :], roots[0] if objectives else None),
        grids=(*(old.grids[position] for position in kept), *(each.grid for each in change.added)),
        variables=_declarations(old, new_position, change),
        start={},
        derived=frozenset(),
    )
    starts = {place: each.formula for place, each in enumerate(change.added, len(kept))}
    return (
        new,
        PointMap(old, new, dict(enumerate(kept)), starts),
        PointMap(new, old, new_position, formulas),
    )


def _declarations(
    old: Problem, new_position: dict[int, int], change: Change
) -> tuple[Variable, ...]:
    """The declared arrays that have lost no entry.

    The search reads from them how arrays are laid out.
    """
    whole = [each for each in old.variables if all(at in new_position for at in each.positions)]
    moved = (each._replace(first=new_position.get(each.first, 0)) for each in whole)
    added = (each._replace(first=each.first + len(new_position)) for each in change.arrays)
    return *moved, *added
