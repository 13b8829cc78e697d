"""`afm check`: what afm has read from a file, and how one point fares."""

import math
import sys

from rich.console import Console
from rich.text import Text

from afm_cli.cli import text
from afm_cli.cli.answers import assignments
from afm_cli.cli.failures import complain
from afm_cli.cli.text import Columns, counted, labelled
from afm_cli.evaluation.checker import Checker, values_of
from afm_cli.formats.solutions import point_from
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Problem, Variable
from afm_cli.model.tolerance import within_tolerance
from afm_cli.runs.tasks import Task
from afm_cli.search.options import Options

_MOST_VARIABLES = 40  # those with derived bounds are shown in any case


def check_command(file: str, at: str | None, parameters: dict[str, str]) -> None:
    try:
        problem = Task.of_file(file, Options(), parameters, start=point_from(at)).load()
    except ProblemError as error:
        if error.place == Place("--start"):
            error.place = Place("--at")
        raise
    checker = Checker(within_tolerance(problem))
    for warning in problem.warnings:
        complain("warning", warning)
    console = text.console_for(sys.stdout)
    _describe(console, problem)
    if at is not None:
        _evaluate(console, problem, checker)


def _describe(console: Console, problem: Problem) -> None:
    console.print(Text.assemble((text.one_line(problem.name), "bold"), ("  is valid", "green")))
    if problem.description:
        console.print(text.one_line(problem.description))
    console.print()
    columns = Columns(console, ("Variable", "<20"), ("Values", "<54"))
    columns.header()
    derived = {position for position, _ in problem.derived}
    hidden = 0
    for number, variable in enumerate(problem.variables):
        if number < _MOST_VARIABLES or derived.intersection(variable.positions):
            for name, values in _domains(problem, variable):
                columns.row(name, values)
        else:
            hidden += 1
    if hidden:
        columns.row(f"and {hidden} more", style="dim")
    console.print()
    points = "not all on a finite grid"
    if all(grid.is_bounded for grid in problem.grids):
        digits = sum(math.log10(grid.size) for grid in problem.grids)
        points = f"about {10 ** (digits % 1):.1f}e{int(digits)} points"
        if digits < 15:
            points = f"{math.prod(grid.size for grid in problem.grids)} points"
    goal = "maximize" if problem.maximize else "minimize"
    goals = (f"{'maximize' if o.maximize else 'minimize'} {o.name}" for o in problem.objectives)
    goal = text.one_line(", then ".join(goals)) or goal
    labelled(console, "Goal", goal if problem.objective else "find any feasible point")
    labelled(console, "Box", f"{counted(len(problem.grids), 'variable')}, {points}")
    constraints = counted(len(problem.constraints), "constraint")
    labelled(console, "Subject to", f"{constraints}, tolerance {plain(problem.tolerance)}")


def _domains(problem: Problem, variable: Variable) -> list[tuple[str, str]]:
    """One row for an array whose entries are alike, else one for each entry."""
    domains = []
    for position in variable.positions:
        ends = [end for end in ("min", "max") if (position, end) in problem.derived]
        domains.append((problem.grids[position], f"  ({' and '.join(ends)} derived)" * bool(ends)))
    names = variable.entry_names()
    if len(set(domains)) == 1 and variable.shape:
        names = [f"{variable.name}[{' x '.join(map(str, variable.shape))}]"]
    if variable.choices:
        return [(names[0], f"one of {text.point(variable.choices, 47)}")]
    return [(name, _values(grid) + note) for name, (grid, note) in zip(names, domains)]


def _values(grid: Grid) -> str:
    steps = (grid.first, grid.last)
    ends = (
        grid.ends
        if grid.is_real
        else [k if k is None else grid.value(k - (grid.first or 0)) for k in steps]
    )
    low, high = (
        missing if end is None else plain(end) for end, missing in zip(ends, ("-inf", "inf"))
    )
    if grid.is_real:
        return f"{low} to {high}, real"
    if grid.catalogue:
        return (
            f"{grid.size} values: {text.point([plain(each) for each in grid.catalogue.floats], 42)}"
        )
    return f"{low} to {high}" + f" in steps of {plain(grid.step)}" * (grid.step != 1)


def _evaluate(console: Console, problem: Problem, checker: Checker) -> None:
    values = problem.values(problem.start_point())
    values = [problem.start.get(position, value) for position, value in enumerate(values)]
    objective, slacks = checker.explain(values)
    listed = checker.problem.objectives
    found = zip(listed, values_of([each.node for each in listed], values))
    named = {each.name: None if value is None else plain(value) for each, value in found}
    feasible = None not in (objective, *named.values()) and all(slack.holds for slack in slacks)
    console.print()
    room = console.width - text.LABEL_WIDTH
    labelled(console, "At", assignments(problem.solution(values), room))
    if named:
        labelled(console, "Objectives", assignments(named, room))
    else:
        labelled(console, "Objective", "undefined" if objective is None else str(plain(objective)))
    labelled(
        console, "Status", Text("feasible", "green") if feasible else Text("infeasible", "red")
    )
    if slacks:
        console.print()
        columns = Columns(console, ("Constraint", "<52"), ("Slack", ">14"), ("", "<6"))
        columns.header()
    for name, holds, slack in slacks:
        shown = text.number(None if slack is None else plain(slack), 14)
        name = text.clipped(name, 52)
        columns.row(name, shown, "holds" if holds else "broken", style="" if holds else "red")
