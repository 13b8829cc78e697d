"""The summary of one run, as people read it."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from afm_cli.cli import text
from afm_cli.cli.answers import assignments, shown_value
from afm_cli.cli.text import Columns, counted, labelled
from afm_cli.cli.verdict import meaning_of, remarks_on
from afm_cli.model.problem import Solution, flattened
from afm_cli.search.core.result import Changed, Effort, Result, Rule, TradeOff

COUNT = "E_{f+g}"
RECONSTRUCTED = (
    "DFMA and DFMB are reconstructions that have not been checked against the papers "
    "that introduced them."
)
_STYLES = {"optimal": "bold green", "feasible": "bold yellow"}
_STOPPED = {
    "proved": "the proof is complete",
    "no_escape": "no escape led to a better point",
    "work_limit": "it was still improving; --time-limit lets it go on",
    "unbounded": "there is no best solution",
    "gap": "the gap is small enough",
    "no_gap_left": "HiGHS finds no gap left; --prove goes on to a proof",
    "target": "the target is met",
    "time_limit": "the time limit is reached",
    "max_evaluations": "the evaluations are used up",
    "max_calls": "the calls are used up",
    "interrupted": "interrupted",
    "error": "a call failed",
}
_NO_GAIN = "several fresh attempts have found no better point"
_MOST_LINES = 12
_LONG_SOLUTION = 400  # characters, beyond which reports take its place
_NUMBER, _WIDEST, _WIDEST_ENTRIES = 13, 120, 200  # characters


def summarise(console: Console, result: Result) -> None:
    meaning, style = meaning_of(result), _STYLES.get(result.status, "bold red")
    room = console.width - text.LABEL_WIDTH
    prover = f" (by {result.proved_by})" * (result.proved_by not in (None, "afm"))
    labelled(console, "Status", Text.assemble((result.status, style), f": {meaning}{prover}"))
    _conflict(console, result)
    _objectives(console, result)
    if result.solution is not None:
        solution = assignments(result.solution, room)
        is_folded = result.reports and (
            len(solution) > _LONG_SOLUTION or solution.count("\n") > _MOST_LINES
        )
        labelled(console, "Solution", _in_brief(result.solution) if is_folded else solution)
    if result.definitions:
        labelled(console, "Where", assignments(result.definitions, room))
    for label, words in remarks_on(result).items():
        labelled(console, label, text.one_line(words))
    if result.closest is not None and result.broken:
        labelled(console, "Closest", assignments(result.closest, room))
        breaches = map(_breach, result.broken, result.broken_by or ())
        labelled(console, "It breaks", _first_lines(list(breaches)))
    best = f" (best after {result.evaluations_to_best})" if result.steps else ""
    labelled(console, COUNT, f"{result.evaluations} in {result.seconds:.3f} s{best}")
    if result.calls is not None:
        failed = f", of which {result.failed_calls} failed" if result.failed_calls else ""
        labelled(console, "Calls", f"{result.calls}{failed}")
    has_given_up = result.stop_reason == "no_escape" and result.method == "extended"
    labelled(console, "Stopped", _NO_GAIN if has_given_up else _STOPPED[result.stop_reason])
    if result.status == "unknown" and result.stop_reason != "interrupted":
        advice = "--prove, with a longer --time-limit" if result.method == "extended" else None
        if advice and result.calls:
            advice = "another --start, or a larger --max-calls"
        labelled(console, "Try", advice or "another --start, or --method extended")
    if result.method in ("dfma", "dfmb"):
        labelled(console, "Note", RECONSTRUCTED)
    _lists(console, result)


def details(console: Console, result: Result) -> None:
    """What a row in the table of a batch has no room for."""
    _conflict(console, result)
    _objectives(console, result)
    _lists(console, result)


def _in_brief(solution: Solution) -> str:
    counts = {name: len(list(flattened(value))) for name, value in solution.items()}
    names = ", ".join(f"{name} ({count})" if count != 1 else name for name, count in counts.items())
    return f"{text.one_line(names)}; see the reports, or --solution"


def _objectives(console: Console, result: Result) -> None:
    if result.objectives:
        room = console.width - text.LABEL_WIDTH
        labelled(console, "Objectives", Text(assignments(result.objectives, room), "bold"))
        if result.changed:
            labelled(console, "Changed", _first_lines(list(map(_change, result.changed))))
    elif result.objective is not None and result.standard_error is not None:
        error = f" ± {result.standard_error:.2g} (the mean of fresh calls, and its standard error)"
        labelled(console, "Objective", Text.assemble((f"{result.objective:.6g}", "bold"), error))
    elif result.objective is not None:
        labelled(console, "Objective", Text(str(result.objective), "bold"))


def _change(entry: Changed) -> str:
    before, after = map(shown_value, (entry.before, entry.after))
    return f"{text.one_line(entry.name)} from {before} to {after}"


def _conflict(console: Console, result: Result) -> None:
    if not result.conflict_rules:
        return
    is_one = len(result.conflict or ()) == 1
    claim = "this cannot hold" if is_one else "these cannot all hold"
    spare = ", and none is to spare" if result.conflict_minimal else "; some may be to spare"
    lines = [f"{claim} within the bounds{'' if is_one else spare}:"]
    labelled(console, "Conflict", _first_lines(lines + list(map(_rule, result.conflict_rules))))


def _rule(rule: Rule) -> str:
    labels = [entry.removeprefix(rule.name).strip() for entry in rule.entries]
    count = f" ({len(labels)} entries)" * (len(labels) > 1)
    where = "" if rule.line is None else f"line {rule.line}: "
    shown = text.clipped(" ".join(labels), _WIDEST_ENTRIES)
    return text.one_line(f"{where}{rule.name}{count} {shown}")


def _breach(name: str, amount: float | None) -> str:
    return text.one_line(name if amount is None else f"{name}, by {text.number(amount, 10)}")


def _first_lines(lines: list[str]) -> str:
    more = len(lines) - _MOST_LINES
    return "\n".join(lines[:_MOST_LINES] + [f"and {more} more"] * (more > 0))


def _lists(console: Console, result: Result) -> None:
    if result.solutions:
        _rank(console, result)
    if result.front:
        _front(console, result.front, bool(result.front_proved))
    if result.stats:
        _stats(console, result.stats)


def _stats(console: Console, efforts: Sequence[Effort]) -> None:
    console.print()
    columns = Columns(
        console, ("Subsolver", "<12"), ("Work", ">6"), ("Seconds", ">9"), ("Gains", ">7")
    )
    columns.header()
    total = sum(each.work for each in efforts) or 1
    for each in efforts:
        columns.row(each.name, f"{each.work / total:.1%}", f"{each.seconds:.3f}", each.gains)


def _front(console: Console, front: Sequence[TradeOff], is_proved: bool) -> None:
    proof = "proved: none is missing" if is_proved else "best found, not proved"
    console.print()
    labelled(console, "Front", f"{counted(len(front), 'trade-off')}, {proof}")
    titles = [(text.clipped(name, _NUMBER), f">{_NUMBER}") for name in front[0].objectives]
    width = max(_NUMBER, min(console.width, _WIDEST) - (_NUMBER + 2) * len(titles) - 2)
    columns = Columns(console, *titles, ("Point", f"<{width}"))
    columns.header()
    for each in front:
        numbers = (text.number(value, _NUMBER) for value in each.objectives.values())
        columns.row(*numbers, text.point(each.solution, width))


def _rank(console: Console, result: Result) -> None:
    solutions = result.solutions or ()
    proof = "proved: no other is better" if result.solutions_proved else "best found, not proved"
    console.print()
    labelled(console, f"Top {len(solutions)}", proof)
    columns = Columns(console, ("Rank", ">4"), ("Objective", ">18"), ("Point", "<50"))
    columns.header()
    for place, each in enumerate(solutions, 1):
        point = text.one_line(", ".join(map(str, flattened(each.solution))))
        columns.row(place, text.number(each.objective, 18), f"({point})")
