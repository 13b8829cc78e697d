"""The table format: the escape steps of one run, or a row for each run of a batch."""

from collections import Counter
from typing import TextIO

from rich.console import Console
from rich.text import Text

from afm_cli.cli import text
from afm_cli.cli.answers import assignments
from afm_cli.cli.text import Columns, counted, gap_text, labelled
from afm_cli.cli.views import View
from afm_cli.model.problem import Problem, Solution, flattened
from afm_cli.search.options import Options
from afm_cli.search.result import Result, Step, better

COUNT = "E_{f+g}"
RECONSTRUCTED = (
    "DFMA and DFMB are reconstructions that have not been checked against the papers "
    "that introduced them."
)
_STATUS = {
    "optimal": ("proved best", "bold green"),
    "feasible": ("best found, not proved", "bold yellow"),
    "infeasible": ("proved to have no solution", "bold red"),
    "unknown": ("no feasible point found", "bold red"),
}
_STOPPED = {
    "proved": "the proof is complete",
    "no_escape": "no escape led to a better point",
    "work_limit": "it was still improving; --time-limit lets it go on",
    "gap": "the gap is small enough",
    "target": "the target is met",
    "time_limit": "the time limit is reached",
    "max_evaluations": "the evaluations are used up",
    "interrupted": "interrupted",
}
_UNFOLDED_STEPS = 15  # of `extended`; later ones that come in a burst share a row
_MOST_BROKEN = 12


class RunView(View):
    def __init__(self, file: TextIO, options: Options, quiet: bool) -> None:
        self._console = text.console_for(file)
        self._options = options
        self._quiet = quiet
        self._point_width = max(12, min(self._console.width, 120) - 58)
        self._columns = Columns(
            self._console,
            ("Step", ">4"),
            ("Found by", "<10"),
            ("Objective", ">13"),
            ("Point", f"<{self._point_width}"),
            (COUNT, ">10"),
            ("Seconds", ">7"),
        )
        self._rows = 0
        self._held: Step | None = None

    def started(self, problem: Problem) -> None:
        if self._quiet:
            return
        goal = "maximize" if problem.maximize else "minimize" if problem.objective else "satisfy"
        facts = (
            f"  {goal}, {counted(len(problem.grids), 'variable')}, "
            f"{counted(len(problem.constraints), 'constraint')}, method {self._options.method}"
        )
        self._console.print(Text.assemble((text.one_line(problem.name), "bold"), (facts, "dim")))
        self._console.print()

    def step(self, step: Step) -> None:
        self._held = step
        if step.step < _UNFOLDED_STEPS or self._options.method != "extended":
            self.catch_up()

    def catch_up(self) -> None:
        if step := self._held:
            self._held = None
            objective = text.number(step.objective, 13)
            self._row(step.step, step.how, objective, step.solution, step.evaluations, step.seconds)

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        self._row("-", "descent", "infeasible", point, evaluations, seconds)

    def _row(
        self, step: object, how: str, value: str, point: Solution, count: int, seconds: float
    ) -> None:
        if self._quiet:
            return
        if not self._rows:
            self._columns.header()
        self._rows += 1
        shown = text.point(point, self._point_width)
        self._columns.row(step, how, value, shown, count, f"{seconds:.3f}")

    def result(self, result: Result) -> None:
        if result.status == "error":
            return
        if not self._rows:  # a remote worker sent no steps
            for step in result.steps:
                self.step(step)
        self.catch_up()
        if self._rows:
            self._console.print()
        _summarise(self._console, result)


def _summarise(console: Console, result: Result) -> None:
    meaning, style = _STATUS[result.status]
    room = console.width - text.LABEL_WIDTH
    labelled(console, "Status", Text.assemble((result.status, style), f": {meaning}"))
    if result.solution is not None:
        labelled(console, "Objective", Text(str(result.objective), "bold"))
        labelled(console, "Solution", assignments(result.solution, room))
    if result.definitions:
        labelled(console, "Where", assignments(result.definitions, room))
    if result.bound is not None and result.status != "optimal":
        side = "above" if result.maximize else "below"
        labelled(console, "Bound", f"no solution is {side} {result.bound}" + gap_text(result.gap))
    if result.closest is not None and result.broken:
        labelled(console, "Closest", assignments(result.closest, room))
        names = [text.one_line(name) for name in result.broken[:_MOST_BROKEN]]
        more = len(result.broken) - len(names)
        labelled(console, "It breaks", "\n".join(names + [f"and {more} more"] * (more > 0)))
    best = f" (best after {result.evaluations_to_best})" if result.steps else ""
    labelled(console, COUNT, f"{result.evaluations} in {result.seconds:.3f} s{best}")
    labelled(console, "Stopped", _STOPPED[result.stop_reason])
    if result.status == "unknown" and result.stop_reason != "interrupted":
        advice = "--prove, with a longer --time-limit" if result.method == "extended" else None
        labelled(console, "Try", advice or "another --start, or --method extended")
    if result.method in ("dfma", "dfmb"):
        labelled(console, "Note", RECONSTRUCTED)
    if result.solutions:
        _rank(console, result)


def _rank(console: Console, result: Result) -> None:
    solutions = result.solutions or ()
    proof = "proved: no other is better" if result.solutions_proved else "best found, not proved"
    console.print()
    labelled(console, f"Top {len(solutions)}", proof)
    columns = Columns(console, ("Rank", ">4"), ("Objective", ">18"), ("Point", "<50"))
    columns.header()
    for rank, each in enumerate(solutions, 1):
        point = text.one_line(", ".join(map(str, flattened(each.solution))))
        columns.row(rank, text.number(each.objective, 18), f"({point})")


class BatchView(View):
    def __init__(self, file: TextIO, runs: int) -> None:
        self._console = text.console_for(file)
        self._runs = runs
        self._name_width = max(12, min(self._console.width, 100) - 56)
        self._columns = Columns(
            self._console,
            ("Problem", f"<{self._name_width}"),
            ("Seed", ">4"),
            ("Status", "<10"),
            ("Objective", ">13"),
            (COUNT, ">10"),
            ("Seconds", ">7"),
        )
        self._statuses: Counter[str] = Counter()
        self._best: dict[str | None, Result] = {}
        self._method = ""

    def result(self, result: Result) -> None:
        if not self._statuses:
            self._columns.header()
        self._statuses[result.status] += 1
        self._method = result.method
        self._best[result.file] = better(self._best.get(result.file, result), result)
        name = text.clipped(result.problem, self._name_width)
        figures = text.number(result.objective, 13), result.evaluations, f"{result.seconds:.3f}"
        if result.status == "error":
            self._columns.row(name, result.seed, result.status, style="red")
        else:
            self._columns.row(name, result.seed, result.status, *figures)

    def finish(self) -> None:
        console = self._console
        if not self._statuses:
            return
        console.print()
        tally = ", ".join(f"{count} {status}" for status, count in self._statuses.items())
        labelled(console, counted(self._statuses.total(), "run").capitalize(), tally)
        for best in self._best.values() if self._runs > 1 else ():
            if best.solution is not None:
                name = text.one_line(best.problem)
                labelled(console, "Best", f"{name}: {best.objective} with seed {best.seed}")
                if len(self._best) == 1:
                    room = console.width - text.LABEL_WIDTH
                    labelled(console, "Solution", assignments(best.solution, room))
        if self._method in ("dfma", "dfmb"):
            labelled(console, "Note", RECONSTRUCTED)
        for best in self._best.values():
            if best.solutions:
                console.print()
                labelled(console, "Problem", f"{text.one_line(best.problem)}, seed {best.seed}")
                _rank(console, best)
