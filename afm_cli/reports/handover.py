"""All that goes into a file that is handed over: the verdict, the tables and the constraints."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from afm_cli.checking.checker import Slack
from afm_cli.formats.solutions import HEADER, rows_of
from afm_cli.graph.exact import values_of
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem
from afm_cli.model.reports import ReportPlan
from afm_cli.operators.numbers import Number
from afm_cli.reports.defaults import default_tables
from afm_cli.reports.tables import Cell, Record, Section, Table, excess_of, pivoted, table_of


class Outcome(NamedTuple):
    """How a point has fared, from a solve or from a check."""

    status: str
    meaning: str  # of that, in words
    objectives: Mapping[str, Cell]
    remarks: Mapping[str, str]  # such as how good the answer is
    values: Sequence[Number]  # of the variables
    slacks: Sequence[Slack]
    reports: Mapping[str, list[Record]]
    prices: Sequence[float | None] = ()  # by constraint
    warnings: Sequence[str] = ()


class Handover(NamedTuple):
    title: str
    description: str
    outcome: Outcome
    sections: list[Section]
    constraints: Table
    solution: Table  # as --solution writes it, so that the file can be read back

    @property
    def summary(self) -> Table:
        outcome = self.outcome
        rows: list[list[Cell]] = [["problem", self.title], ["status", outcome.status]]
        rows += [["meaning", outcome.meaning], *map(list, outcome.objectives.items())]
        rows += map(list, outcome.remarks.items())
        rows += (["warning", warning] for warning in outcome.warnings)
        return Table("summary", ["item", "value"], rows)


def handover_of(problem: Problem, outcome: Outcome) -> Handover:
    sections = sections_at(problem, outcome.values, outcome.reports)
    constraints, entries = _constraints(outcome), _entries(problem, outcome.values)
    return Handover(problem.name, problem.description, outcome, sections, constraints, entries)


def sections_at(
    problem: Problem, values: Sequence[Number], reports: Mapping[str, list[Record]]
) -> list[Section]:
    """The problem's reports, or else a table for each index set."""
    if problem.reports:
        return sections_of(problem.reports, reports)
    defaults = default_tables(problem, partial(values_of, values=values))
    return list(map(Section, defaults or [_entries(problem, values)._replace(name="values")]))


def _entries(problem: Problem, values: Sequence[Number]) -> Table:
    return Table("solution", list(HEADER), list(map(list, rows_of(problem.solution(values)))))


def sections_of(plans: Sequence[ReportPlan], reports: Mapping[str, list[Record]]) -> list[Section]:
    return [_section(plan, reports[plan.name]) for plan in plans if plan.name in reports]


def _section(plan: ReportPlan, records: list[Record]) -> Section:
    if plan.pivot and not excess_of(records, plan.pivot):
        return Section(pivoted(plan.name, records, plan.pivot), records, plan.charts)
    return Section(table_of(plan.name, list(plan.columns), records), records, plan.charts)


def _constraints(outcome: Outcome) -> Table:
    """The broken ones come first."""
    states = {True: "holds", False: "broken", None: "not called"}
    rows: list[list[Cell]] = [
        [name, states[holds], None if slack is None else plain(slack)]
        for name, holds, slack in outcome.slacks
    ]
    for row, price in zip(rows, outcome.prices):
        row.append(price)
    rows.sort(key=lambda row: row[1] != "broken")
    header = ["constraint", "state", "slack", *["price"] * bool(outcome.prices)]
    return Table("constraints", header, rows)
