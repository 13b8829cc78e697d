"""`afm check --at`: the verdict on one point, its broken rules, and the others folded."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Console
from rich.text import Text

from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.calls.oracle import Oracle, evaluator_at
from afm_cli.calls.problems import with_ledger
from afm_cli.checking.checker import Checker, Slack
from afm_cli.checking.loose import worst_miss
from afm_cli.checking.undefined import reasons_at
from afm_cli.cli import text
from afm_cli.cli.answers import assignments
from afm_cli.cli.report_views import show_table
from afm_cli.cli.text import counted, labelled
from afm_cli.cli.verdict import off_by
from afm_cli.graph.exact import values_of
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Number
from afm_cli.reports.filling import filled
from afm_cli.reports.handover import Outcome
from afm_cli.reports.tables import Cell, Table
from afm_cli.search.core.result import Violation
from afm_cli.support.errors import AfmError

_FOLDED_FROM = 4  # entries of one rule that hold


def outcome_at_start(problem: Problem) -> Outcome:
    values = problem.values(problem.start_point())
    values = [problem.start.get(position, value) for position, value in enumerate(values)]
    ledger = Ledger(problem.functions) if problem.functions else None
    checker = Checker(_called_at(values, problem, ledger))
    objective, slacks = checker.explain(values)
    if nearly := worst_miss(checker.problem, values):
        slacks = [slack._replace(holds=True) for slack in slacks]
    listed = checker.problem.objectives
    found = zip((each.name for each in listed), values_of([each.node for each in listed], values))
    objectives = dict(found) or {"objective": objective}
    broken = sum(slack.holds is False for slack in slacks)
    is_feasible = None not in objectives.values() and all(slack.holds for slack in slacks)
    meaning = f"it breaks {broken} of {counted(len(slacks), 'constraint')}"
    if not broken:
        meaning = "every rule holds" if is_feasible else "the objective has no value"
    if nearly and is_feasible:
        name, miss = nearly
        meaning += f", but only nearly: {off_by(Violation(name, *miss))}"
    reasons = [] if is_feasible else reasons_at(checker.problem, values)
    no_value = "not called here" if problem.functions and broken else "undefined"
    reports = filled(problem, evaluator_at(problem, values, ledger)) if problem.reports else None
    return Outcome(
        status="feasible" if is_feasible else "infeasible",
        meaning=meaning,
        objectives={k: no_value if v is None else plain(v) for k, v in objectives.items()},
        remarks={"undefined": "; ".join(reasons)} if reasons else {},
        warnings=problem.warnings,
        values=values,
        slacks=slacks,
        reports=reports.reports if reports else {},
    )


def _called_at(values: Sequence[Number], problem: Problem, ledger: Ledger | None) -> Problem:
    """The problem, after the calls that a search would make at this point."""
    if not ledger:
        return problem
    problem = with_ledger(problem, ledger)
    oracle = Oracle(problem, ledger)
    try:
        if not oracle.ask(values).violation:
            oracle.complete([each.node for each in problem.objectives], values)
    except CallsEnded:
        raise AfmError(str(ledger.failure)) from None
    return problem


def show_outcome(console: Console, problem: Problem, outcome: Outcome) -> None:
    room, colour = (
        console.width - text.LABEL_WIDTH,
        "green" if outcome.status == "feasible" else "red",
    )
    labelled(console, "Status", Text.assemble((outcome.status, colour), f": {outcome.meaning}"))
    if problem.objectives:
        labelled(console, "Objectives", assignments(dict(outcome.objectives), room))
    else:
        labelled(console, "Objective", str(outcome.objectives["objective"]))
    for name, remark in outcome.remarks.items():
        labelled(console, name.capitalize(), text.one_line(remark))
    header = ["Constraint", "Slack", ""]
    if broken := [_row(slack) for slack in outcome.slacks if slack.holds is False]:
        show_table(console, Table("", header, broken), "--report writes them all", style="red")
    if others := _folded(problem, outcome.slacks):
        show_table(console, Table("", header, others), "--report writes them all")
    console.print()
    labelled(console, "At", assignments(problem.solution(outcome.values), room))


def _row(slack: Slack) -> list[Cell]:
    state = {True: "holds", False: "broken", None: "not called"}[slack.holds]
    return [slack.name, None if slack.slack is None else plain(slack.slack), state]


def _folded(problem: Problem, slacks: Sequence[Slack]) -> list[list[Cell]]:
    """The constraints that are not broken. Many of one rule make one row, with the least slack."""
    pairs = [pair for pair in zip(problem.all_origins, slacks) if pair[1].holds is not False]
    rows: list[list[Cell]] = []
    for (origin, holds), group in groupby(pairs, key=lambda pair: (pair[0], pair[1].holds)):
        own = [slack for _, slack in group]
        if len(own) < _FOLDED_FROM:
            rows += map(_row, own)
        else:
            least = min((each.slack for each in own if each.slack is not None), default=None)
            name = f"{text.clipped(origin.rule, 36)} ({len(own)} entries)"
            rows.append(_row(Slack(name, holds, least)))
    return rows
