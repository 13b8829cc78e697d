"""The table format: the escape steps of one run, or a row for each run of a batch."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TextIO

from rich.console import Console
from rich.text import Text

from afm_cli.cli import text
from afm_cli.cli.answers import assignments
from afm_cli.cli.summary import COUNT, RECONSTRUCTED, details, summarise
from afm_cli.cli.text import Columns, counted, labelled
from afm_cli.cli.views import View
from afm_cli.model.problem import Problem, Solution
from afm_cli.model.reports import ReportPlan
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Result, Step, better

_UNFOLDED_STEPS = 15  # of `extended`; later ones that come in a burst share a row
_ONE_OBJECTIVE, _EACH_OF_SEVERAL = 13, 10  # characters
_OTHER_COLUMNS, _NARROWEST_POINT, _WIDEST = 44, 12, 120


class RunView(View):
    def __init__(self, file: TextIO, options: Options, quiet: bool) -> None:
        self._console = text.console_for(file)
        self._options = options
        self._quiet = quiet
        self._rows = 0
        self._held: Step | None = None
        self._last_point: Solution | None = None  # that a row has shown
        self._plans: Sequence[ReportPlan] = ()

    def started(self, problem: Problem) -> None:
        self._plans = problem.reports
        if self._quiet:
            return
        goal = "maximize" if problem.maximize else "minimize" if problem.objective else "satisfy"
        goal = counted(len(problem.objectives), "objective") if problem.objectives else goal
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
            values = step.objectives or {"Objective": step.objective}
            self._row(step.step, step.how, values, step.solution, step.evaluations, step.seconds)

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        self._row("-", "descent", {"Objective": "infeasible"}, point, evaluations, seconds)

    def _row(
        self,
        step: object,
        how: str,
        values: Mapping[str, float | str],
        point: Solution,
        count: int,
        seconds: float,
    ) -> None:
        if self._quiet:
            return
        width = _ONE_OBJECTIVE if len(values) == 1 else _EACH_OF_SEVERAL
        others = _OTHER_COLUMNS + (width + 2) * len(values)
        point_width = max(_NARROWEST_POINT, min(self._console.width, _WIDEST) - others)
        columns = Columns(
            self._console,
            ("Step", ">4"),
            ("Found by", "<11"),
            *((text.clipped(name, width), f">{width}") for name in values),
            ("Point", f"<{point_width}"),
            (COUNT, ">10"),
            ("Seconds", ">7"),
        )
        if not self._rows:
            columns.header()
        self._rows += 1
        numbers = (text.number(value, width) for value in values.values())
        shown, self._last_point = text.step_to(point, self._last_point, point_width), point
        columns.row(step, how, *numbers, shown, count, f"{seconds:.3f}")

    def result(self, result: Result) -> None:
        if result.status == "error" and result.solution is None:
            return
        if not self._rows:  # a remote worker sent no steps
            for step in result.steps:
                self.step(step)
        self.catch_up()
        if self._rows:
            self._console.print()
        summarise(self._console, result)
        _show_reports(self._console, result, self._plans)


class BatchView(View):
    def __init__(self, file: TextIO, runs: int, shows_method: bool = False) -> None:
        self._console = text.console_for(file)
        self._runs, self._shows_method = runs, shows_method
        self._name_width = max(12, min(self._console.width, 100) - 56 - 10 * shows_method)
        self._columns = Columns(
            self._console,
            ("Problem", f"<{self._name_width}"),
            *[("Method", "<8")] * shows_method,
            ("Seed", ">4"),
            ("Status", "<10"),
            ("Objective", ">13"),
            (COUNT, ">10"),
            ("Seconds", ">7"),
        )
        self._statuses: Counter[str] = Counter()
        self._best: dict[str | None, Result] = {}
        self._methods: set[str] = set()
        self._plans: Sequence[ReportPlan] = ()

    def started(self, problem: Problem) -> None:
        self._plans = problem.reports

    def result(self, result: Result) -> None:
        if not self._statuses:
            self._columns.header()
        self._statuses[result.status] += 1
        self._methods.add(result.method)
        self._best[result.file] = better(self._best.get(result.file, result), result)
        name = text.clipped(result.problem, self._name_width)
        figures = text.number(result.objective, 13), result.evaluations, f"{result.seconds:.3f}"
        run = name, *[result.method] * self._shows_method, result.seed, result.status
        if result.status == "error":
            self._columns.row(*run, style="red")
        else:
            self._columns.row(*run, *figures)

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
        if self._methods & {"dfma", "dfmb"}:
            labelled(console, "Note", RECONSTRUCTED)
        for best in self._best.values():
            if best.solutions or best.objectives or best.conflict:
                console.print()
                labelled(console, "Problem", f"{text.one_line(best.problem)}, seed {best.seed}")
                details(console, best)
            if len(self._best) == 1:
                _show_reports(console, best, self._plans)


def _show_reports(console: Console, result: Result, plans: Sequence[ReportPlan]) -> None:
    if result.reports or result.constraints is not None:
        from afm_cli.cli.report_views import show_reports

        show_reports(console, result, plans)
