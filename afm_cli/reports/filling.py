"""Fills in a problem's reports at a point, and finds their mistakes before there is one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from afm_cli.calls.ledger import Ledger
from afm_cli.calls.oracle import evaluator_at
from afm_cli.graph.exact import values_of
from afm_cli.language.errors import ExpressionError
from afm_cli.language.expand import Expander
from afm_cli.language.formulas import Formula
from afm_cli.language.loops import Generator
from afm_cli.language.parser import Syntax
from afm_cli.language.values import Expanded
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem, exact_values
from afm_cli.model.reports import Phrase, ReportPlan
from afm_cli.reports import tables
from afm_cli.reports.settled import Evaluate, cell_of, settled_names
from afm_cli.reports.tables import Cell, Record
from afm_cli.search.core.result import Result
from afm_cli.support.containment import failure_of, must_be_raised

T = TypeVar("T")
Bindings = dict[str, Expanded]  # of a loop's names, in one turn

_REHEARSED_ROWS = 3
_NUMERIC_ROLES = {"gantt": ("from", "to"), "map": ("x", "y"), "lines": ("y",), "bars": ("y",)}


class Filled(NamedTuple):
    reports: dict[str, list[Record]]
    warnings: list[str]


class _Reader:
    """Expands the phrases of reports among one set of names."""

    def __init__(self, problem: Problem, names: dict[str, Expanded]) -> None:
        self._expander = Expander()
        self._expander.names, self._expander.tolerance = names, problem.tolerance
        self._expander.supplied = problem.functions

    def turns(self, loop: Phrase | None) -> list[Bindings]:
        if loop is None:
            return [{}]
        self._expander.nodes = 0
        return Generator(self._expander, loop.syntax, takes_filters=True).bindings()

    def value(self, syntax: Syntax, turn: Bindings) -> Expanded:
        self._expander.nodes = 0  # the limit is for a model, and a report may be far longer
        with self._expander.binding(turn), self._expander.skippable():
            value = self._expander.value(syntax)
        if isinstance(value, Formula):
            raise value.error()
        return value


def filled(problem: Problem, evaluate: Evaluate) -> Filled:
    """What cannot be worked out at this point is left empty, with a warning."""
    reader = _Reader(problem, settled_names(problem, evaluate))
    flaws: dict[str, str] = {}

    def cell(title: str, phrase: Phrase, turn: Bindings) -> Cell:
        try:
            return cell_of(reader.value(phrase.syntax, turn), evaluate)
        except ExpressionError as error:
            warning = f"{phrase.place}: the column {title} has an empty cell, as {error.cause}"
        except Exception as error:
            if must_be_raised():
                raise
            warning = f"{phrase.place}: {failure_of(f'a cell of the column {title}', error)}"
        flaws.setdefault(f"{phrase.place} {title}", warning)
        return None

    reports: dict[str, list[Record]] = {plan.name: [] for plan in problem.reports}
    for plan in problem.reports:
        try:
            turns = reader.turns(plan.loop)
        except ExpressionError as error:
            flaws[plan.name] = f"the report {plan.name} is empty, as {error.cause}"
            continue
        for turn in turns:
            reports[plan.name].append({t: cell(t, each, turn) for t, each in plan.columns.items()})
        tables.sort(reports[plan.name], plan.sort)
        if plan.pivot and (excess := tables.excess_of(reports[plan.name], plan.pivot)):
            flaws[plan.name] = f"the report {plan.name} has a row for each record, as {excess}"
    return Filled(reports, list(flaws.values()))


def with_reports(result: Result, problem: Problem, ledger: Ledger | None) -> Result:
    """The result, which has a solution, with the reports at that."""
    values = exact_values(result.solution or {})
    reports, warnings = filled(problem, evaluator_at(problem, values, ledger))
    return replace(result, reports=reports).warning_of(*warnings)


def rehearse(problem: Problem) -> None:
    """Raises ProblemError for a mistake in a report.

    With the variables open, `as_time` of one fails. At the start point, `index` may. What fails in
    the same way both times does not depend on the point.
    """
    evaluate = partial(values_of, values=problem.values(problem.start_point()))
    parameters, definitions, variables = problem.vocabulary
    at_start = _Reader(problem, settled_names(problem, evaluate))
    in_general = _Reader(problem, {**parameters, **variables, **definitions})
    for plan in problem.reports:
        turns = _tried(plan.loop, partial(_Reader.turns, loop=plan.loop), at_start, in_general)
        for turn in max(turns, key=len, default=[])[:_REHEARSED_ROWS]:
            _rehearse_row(plan, turn, evaluate, at_start, in_general)


def _rehearse_row(
    plan: ReportPlan, turn: Bindings, evaluate: Evaluate, at_start: _Reader, in_general: _Reader
) -> None:
    numeric = {
        title
        for chart in plan.charts
        for role in _NUMERIC_ROLES[chart.kind]
        for title in chart.columns[role]
    }
    for title, phrase in plan.columns.items():
        value = partial(_Reader.value, syntax=phrase.syntax, turn=turn)
        found = _tried(phrase, value, at_start, in_general)
        if title in numeric and found and _is_no_quantity(found[0], evaluate):
            cause = f"a chart needs numbers or times in the column {title}"
            raise ProblemError(cause, "Name another column for it.", phrase.place)


def _is_no_quantity(value: Expanded, evaluate: Evaluate) -> bool:
    try:
        cell = cell_of(value, evaluate)
    except ExpressionError:
        return False
    return not (cell is None or tables.is_number(cell) or tables.moment_in(cell))


def _tried(phrase: Phrase | None, attempt: Callable[[_Reader], T], *readers: _Reader) -> list[T]:
    """What the readers give that succeed. Raises ProblemError if all fail alike."""
    found, errors = [], []
    for reader in readers:
        try:
            found.append(attempt(reader))
        except ExpressionError as error:
            errors.append(error)
    if phrase and not found and len({error.cause for error in errors}) == 1:
        raise ProblemError(errors[0].cause, errors[0].cure, phrase.place)
    return found
