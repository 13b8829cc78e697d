"""Planning again: holds some variables at the start, or asks for the fewest changes from it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant, postorder
from afm_cli.language.errors import did_you_mean
from afm_cli.language.names import loosely
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.grid import Grid
from afm_cli.model.problem import (
    Constraint,
    Objective,
    Origin,
    Problem,
    Solution,
    Variable,
    exact_values,
    flattened,
    label,
)
from afm_cli.search.core.options import Options, allowance_in
from afm_cli.search.core.result import Changed

CHANGES = "changes"
_ENTRY = re.compile(r"\s*([^[\]]+?)\s*\[(.*)\]\s*", re.DOTALL)
_RANGE = re.compile(r"(\d{0,9}):(\d{0,9})")


def replanned(problem: Problem, options: Options) -> Problem:
    if not (options.fix or options.stays):
        return problem
    option = "--fix" if options.fix else "--stay"
    if not problem.start:
        cure = "Name yesterday's solution with --start."
        raise ProblemError("there is no start to hold on to", cure, Place(option))
    nodes = {n.value: n for n in postorder(problem.roots, False) if n.op == "variable"}
    problem = _fixed(problem, options.fix, nodes)
    return _staying(problem, options, nodes) if options.stays else problem


def _fixed(problem: Problem, targets: Sequence[str], nodes: dict[int, Node]) -> Problem:
    """A discrete value is held by a constraint, which a conflict can name."""
    grids, constraints, origins = (
        list(problem.grids),
        [*problem.constraints],
        [*problem.all_origins],
    )
    for target in targets:
        for position, name in _entries_named(problem, target):
            if position in problem.moved:
                cause = f"the start gives {name} a value that it cannot take"
                raise ProblemError(cause, "Mend the start, or leave it free.", Place("--fix"))
            value = problem.start[position]
            if grids[position].is_real or position not in nodes:
                grids[position] = Grid.between(value, value)  # type: ignore[arg-type]
            else:
                condition = build.compare("==", 0, nodes[position], constant(value))
                constraints.append(Constraint(f"--fix {name}", condition))
                origins.append(Origin("--fix"))
    return replace(
        problem, grids=tuple(grids), constraints=tuple(constraints), origins=tuple(origins)
    )


def _entries_named(problem: Problem, target: str) -> list[tuple[int, str]]:
    """The position and the name of each that the start gives."""
    variables = {variable.name: variable for variable in problem.variables}
    found = None if target in variables else _ENTRY.fullmatch(target)
    name, index = found.groups() if found else (target.strip(), "")
    if name not in variables:
        cure = did_you_mean(name, variables) or "Name a variable, or entries as in line[O3]."
        raise ProblemError(f"'{name}' is not a variable", cure, Place("--fix"))
    names = variables[name].entry_names()
    entries = [(variables[name].first + k, names[k]) for k in _matches(variables[name], index)]
    if not entries:
        cure = f"Its entries are named as {names[0]} is." if names else "It is empty."
        raise ProblemError(f"{name} has no entry [{index}]", cure, Place("--fix"))
    if not (given := [entry for entry in entries if entry[0] in problem.start]):
        cure = "Leave it free, or add it to the start."
        raise ProblemError(f"the start gives no value for {target}", cure, Place("--fix"))
    return given


def _matches(variable: Variable, index: str) -> list[int]:
    """The entries whose first indexes are these. An index may be a range of numbers, as 0:5.

    Letter case counts where some key is spelled exactly so.
    """
    entries = [
        [label(part) for key in keys for part in (key if isinstance(key, tuple) else [key])]
        for keys in product(*(axis.keys or range(axis.length) for axis in variable.axes))
    ]
    wanted = [part.strip().strip("'\"") for part in index.replace("][", ",").split(",") if index]
    for spelling in (str.strip, loosely):
        if found := [k for k, keys in enumerate(entries) if _begins(keys, wanted, spelling)]:
            return found
    return []


def _begins(keys: list[str], wanted: list[str], spelling: Callable[[str], object]) -> bool:
    """Whether the first keys are those that are wanted. A key may have commas of its own."""
    for key in keys:
        if not wanted:
            break
        parts = key.split(",")
        if wanted[0] == ":" or _is_in_range(key, wanted[0]):
            wanted = wanted[1:]
        elif list(map(spelling, parts)) == list(map(spelling, wanted[: len(parts)])):
            wanted = wanted[len(parts) :]
        else:
            return False
    return not wanted


def _is_in_range(key: str, wanted: str) -> bool:
    ends = _RANGE.fullmatch(wanted) if key.isdecimal() else None
    return bool(ends and int(ends[1] or 0) <= int(key) < float(ends[2] or "inf"))


def _staying(problem: Problem, options: Options, nodes: dict[int, Node]) -> Problem:
    objectives = list(problem.objectives)
    if problem.objective and not objectives:
        objectives = [Objective("objective", problem.objective, problem.maximize)]
    if any(each.name == CHANGES for each in objectives):
        cause = f"the problem has an objective named '{CHANGES}' already"
        raise ProblemError(cause, "Rename it.", Place("--stay"))
    if objectives and options.stay_within is not None:
        amount, share = allowance_in(options.stay_within)
        objectives[-1] = objectives[-1]._replace(allow=amount, allow_share=share)
    differences = [
        build.compare(
            "!=", problem.tolerance if problem.grids[at].is_real else 0, nodes[at], constant(old)
        )
        for at, old in problem.start.items()
        if at in nodes
    ]
    objectives.append(Objective(CHANGES, build.add(differences), False, is_least_at_start=True))
    first = objectives[0]
    return replace(
        problem, objectives=tuple(objectives), objective=first.node, maximize=first.maximize
    )


def changes_in(solution: Solution, problem: Problem) -> tuple[Changed, ...]:
    """The entries that the start gives, and that the solution has changed."""
    old, new = problem.values(problem.start_point()), exact_values(solution)
    entries = zip(problem.entry_names(), flattened(problem.solution(old)), flattened(solution))
    return tuple(
        Changed(*entry)
        for at, entry in enumerate(entries)
        if at in problem.start and old[at] != new[at]
    )
