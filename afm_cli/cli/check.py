"""`afm check`: what afm has read from a file, and how one point fares."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np
from rich.console import Console
from rich.text import Text

from afm_cli.calls.problems import plain_part
from afm_cli.cli import text
from afm_cli.cli.check_point import outcome_at_start, show_outcome
from afm_cli.cli.failures import BAD_INPUT, NO_SOLUTION, complain
from afm_cli.cli.live import LiveLine, LoadingLine
from afm_cli.cli.overwriting import check_nothing_is_lost, check_unused
from afm_cli.cli.report_files import check_report_path, write_reports
from afm_cli.cli.text import Columns, counted, labelled
from afm_cli.compiler.flatten import flatten
from afm_cli.compiler.indicators import indicators_of
from afm_cli.engines.assembly import propagated
from afm_cli.formats.plans import SavedPlan, point_from
from afm_cli.formats.yaml.points import starting_at
from afm_cli.formats.yaml.starts import listed
from afm_cli.language.calendar import TimeKind, text_of
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Problem, Variable
from afm_cli.presolve.catalogue import presolve
from afm_cli.runs.tasks import Task
from afm_cli.search.core.options import Options
from afm_cli.structure.structure import Structure
from afm_cli.support.errors import AfmError
from afm_cli.support.interruption import watched_by
from afm_cli.workers.code import Code

_MOST_VARIABLES = 40  # those with derived bounds are shown in any case


def check_command(
    stdout: TextIO,
    file: str,
    at: str | None,
    parameters: dict[str, str],
    functions: Path | None,
    reports: Sequence[Path],
) -> int:
    if reports and at is None:
        raise AfmError("--report needs a point\nName one with --at.")
    for path in reports:
        check_report_path(path)
    check_unused({"--report": reports}, [file, functions, at])
    reports = [path.absolute() for path in reports]  # the functions may change the directory
    point, task = point_from(at), Task.of_file(file, Options(), parameters)
    task = task._replace(code=Code.of_file(functions) if functions else None)
    check_nothing_is_lost({"--report": reports}, lambda: [task], point)
    problem = _loaded(task, point)
    for warning in problem.warnings:
        complain("warning", warning)
    outcome = None if at is None else outcome_at_start(problem)
    are_written = not (outcome and reports) or write_reports(problem, lambda: outcome, reports)
    console = text.console_for(stdout)
    console.print(Text.assemble((text.one_line(problem.name), "bold"), ("  is valid", "green")))
    if problem.description:
        console.print(text.one_line(problem.description))
    if outcome:
        console.print()
        show_outcome(console, problem, outcome)
    _describe(console, problem)
    if not are_written:
        return BAD_INPUT
    return NO_SOLUTION if outcome and outcome.status != "feasible" else 0


def _loaded(task: Task, point: str | SavedPlan | None) -> Problem:
    """The problem, with the point that is to be checked as its start."""
    loading = LoadingLine(LiveLine())
    try:
        with watched_by(loading.tick):
            problem = task.load()
    finally:
        loading.end()
    if point is None:
        return problem
    if isinstance(point, str):
        given = dict(starting_at(replace(problem, start={}), point, "--at").start)
    else:
        from afm_cli.reports.plans import point_to_check

        problem, given = point_to_check(problem, point)
    names = problem.entry_names()
    if lacking := [name for position, name in enumerate(names) if position not in given]:
        raise ProblemError(
            f"it gives no value for {len(lacking)} of {len(names)} variables: {listed(lacking)}",
            "Give each its value. In a report, restore the cell, the row or the heading.",
            Place("--at" if isinstance(point, str) else point.file),
        )
    return replace(problem, start=given)


def _describe(console: Console, problem: Problem) -> None:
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
    if problem.tolerance is not None:
        constraints += f", tolerance {plain(problem.tolerance)}"
    labelled(console, "Subject to", constraints)
    if found := _structure(problem):
        labelled(console, "Structure", found)
    if problem.reports:
        labelled(console, "Reports", text.one_line(", ".join(r.name for r in problem.reports)))
    if problem.functions:
        labelled(console, "Calls", text.one_line(", ".join(problem.functions)))


def _structure(problem: Problem) -> str:
    """What the search finds in the model once it is presolved, as in '10 machines, 150 tasks'."""
    searched = plain_part(problem) if problem.functions else problem
    graph = flatten(presolve(searched).problem).graph
    with np.errstate(all="ignore"):
        structure = Structure(graph, *(propagated(graph) or (graph.lower, graph.upper)))
        counts = structure.counts(indicators_of(graph))
    return ", ".join(counted(count, thing) for thing, count in counts.items() if count)


def _domains(problem: Problem, variable: Variable) -> list[tuple[str, str]]:
    """One row for an array whose entries are alike, else one for each entry."""
    domains = []
    for position in variable.positions:
        ends = [end for end in ("min", "max") if (position, end) in problem.derived]
        domains.append((problem.grids[position], f"  ({' and '.join(ends)} derived)" * bool(ends)))
    names = variable.entry_names()
    if len(set(domains)) == 1 and variable.shape:
        names = [f"{variable.name}[{' x '.join(map(str, variable.shape))}]"]
    if not domains:
        return [(variable.name, "no entries")]
    if variable.choices:
        return [(names[0], f"one of {text.point(variable.choices, 47)}")]
    kind = variable.time_kind
    return [(name, _values(grid, kind) + note) for name, (grid, note) in zip(names, domains)]


def _values(grid: Grid, kind: TimeKind | None) -> str:
    steps = (grid.first, grid.last)
    ends = (
        grid.ends
        if grid.is_real
        else [k if k is None else grid.value(k - (grid.first or 0)) for k in steps]
    )
    low, high = (
        missing if end is None else text_of(kind, end) if kind else plain(end)
        for end, missing in zip(ends, ("-inf", "inf"))
    )
    if grid.is_real:
        return f"{low} to {high}, real"
    if grid.catalogue:
        return (
            f"{grid.size} values: {text.point([plain(each) for each in grid.catalogue.floats], 42)}"
        )
    return f"{low} to {high}" + f" in steps of {plain(grid.step)}" * (grid.step != 1)
