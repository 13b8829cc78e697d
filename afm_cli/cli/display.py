"""What `afm solve` shows while it runs."""

from collections.abc import Sequence

from afm_cli.cli.destinations import Writer
from afm_cli.cli.failures import INTERRUPTS, complain
from afm_cli.cli.live import LiveLine, LoadingLine
from afm_cli.cli.views import View
from afm_cli.model.problem import Problem, Solution
from afm_cli.search.core.options import gap
from afm_cli.search.core.result import Observer, Result, Step

_HINT = "; Ctrl-C keeps the best point"


class Display(Observer):
    """Passes events to the view, and keeps standard error: the live line, warnings, errors."""

    def __init__(self, view: View, writer: Writer, total: int, quiet: bool) -> None:
        self._view, self._writer = view, writer
        self._maximized: list[bool] = []
        self._total = total
        self._done = 0
        self._quiet = quiet
        self._live = LiveLine(wanted=not quiet)
        self.loading = LoadingLine(self._live)
        self._said: set[str] = set()
        self._objective: float | None = None
        self._bound: float | None = None
        self._calls = ""  # for the live line

    def started(self, problem: Problem) -> None:
        INTERRUPTS.deferred = True
        self.loading.end()
        self._objective = self._bound = None
        self._calls = ""
        self._maximized = problem.maximized
        self._warn(problem.warnings)
        self._view.started(problem)

    def step(self, step: Step) -> None:
        self._live.clear()
        self._objective = step.objective
        self._writer.note(step, self._maximized)
        self._view.step(step)

    def bounded(self, value: float) -> None:
        self._bound = value

    def called(self, made: int, left: int | None) -> None:
        self._calls = f"{made} call{'s' * (made != 1)} made" + f", {left} left" * (left is not None)

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        self._live.clear()
        self._view.infeasible_minimiser(point, evaluations, seconds)

    def progress(self, evaluations: int, seconds: float, ruled_out: float | None) -> None:
        self._live.clear()
        self._view.catch_up()
        # Rounded down: 100% would promise a proof.
        proof = f", {min(ruled_out, 0.999999):.4%} of the box ruled out" if ruled_out else ""
        if self._bound is not None:
            proof = f", bound {self._bound:.7g}"
            proof += (
                ""
                if self._objective is None
                else f", gap {min(gap(self._objective, self._bound), 99):.2%}"
            )
        count = self._calls or f"E_{{f+g}} {evaluations}"
        self._live.show(
            f"{seconds:.1f} s, {count}{proof}{_HINT * (self._objective is not None)}",
            self._done,
            self._total,
        )

    def wants_stop(self) -> bool:
        return INTERRUPTS.arrived()

    def waiting(self) -> bool:
        if self._total > 1:
            self._live.show("", self._done, self._total)
        return INTERRUPTS.arrived()

    def result(self, result: Result) -> None:
        self._done += 1
        self._warn(result.warnings or ())
        self._view.result(result)
        if result.error:
            self._say_once("error", result.error)
        self.loading.begin()

    def skip(self) -> None:
        self._done += 1

    def finish(self) -> None:
        self._live.clear()
        self._view.finish()

    def _warn(self, warnings: Sequence[str]) -> None:
        self._live.clear()
        for warning in () if self._quiet else warnings:
            self._say_once("warning", warning)

    def _say_once(self, kind: str, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            complain(kind, message)
