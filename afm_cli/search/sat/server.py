"""Runs CP-SAT in a process of its own, as a script that imports nothing of afm.

It gets a model, and then rounds to run on it. It reports each better point as it is found.
"""

import os
import threading
import time
from typing import Any

from ortools.sat.python import cp_model_helper as sat  # cp_model would import pandas

_ALWAYS = "num_workers:1 catch_sigint_signal:false absolute_gap_limit:0 "
_FIXING = " fix_variables_to_their_hinted_value:true"
_COMPLETING = "max_deterministic_time:0.2 symmetry_level:0 cp_model_probing_level:0" + _FIXING
_WATCH_SECONDS = 0.1
_STALLED = 75  # the exit code by which the other side tells a stall from a crash


def serve(channel: Any) -> None:
    watchdog = _Watchdog()
    while True:
        match channel.receive():
            case "model", text, count:
                model = _Model(channel, text, count)
            case "round", hint, fixed, totals, settings, most_seconds:
                watchdog.allow(most_seconds)
                model.run(hint, fixed, totals, settings)
                watchdog.allow(float("inf"))


class _Model:
    def __init__(self, channel: Any, text: str, count: int) -> None:
        """Points are the values of the first `count` variables."""
        self._channel, self._count, self._proto = channel, count, sat.CpModelProto()
        if not self._proto.parse_text_format(text):
            raise ValueError("the model cannot be read")
        self._completions: dict[tuple[int, ...], list[int]] = {}  # of the latest point

    def run(self, hint: list[int], fixed: list[int], totals: list[int], settings: str) -> None:
        """Searches for a total in this range, from the hint or with some of its values fixed."""
        if self._proto.has_objective():
            self._proto.objective.domain.clear()
            self._proto.objective.domain.extend(totals)
        if fixed:
            self._hint(fixed, [hint[variable] for variable in fixed])
        else:
            completed = self._completed(hint) if hint else []
            self._hint(list(range(len(completed))), completed)
        reporter = _Reporter(self._channel, self._count)
        response = self._solved(settings + _FIXING * bool(fixed), reporter)
        found, bound = list(response.solution)[: self._count], response.inner_objective_lower_bound
        self._channel.send("end", response.status.name, found, bound, response.deterministic_time)

    def _completed(self, point: list[int]) -> list[int]:
        """A value for every variable, as CP-SAT makes much more of such a hint."""
        if tuple(point) not in self._completions:
            self._hint(list(range(len(point))), point)
            self._completions = {tuple(point): list(self._solved(_COMPLETING).solution) or point}
        return self._completions[tuple(point)]

    def _hint(self, variables: list[int], values: list[int]) -> None:
        self._proto.clear_solution_hint()
        if variables:
            self._proto.solution_hint.vars.extend(variables)
            self._proto.solution_hint.values.extend(values)

    def _solved(self, settings: str, reporter: Any = None) -> Any:
        parameters = sat.SatParameters()
        solver: Any = sat.SolveWrapper()
        if not parameters.parse_text_format(_ALWAYS + settings):
            raise ValueError(settings)
        solver.set_parameters(parameters)
        if reporter:
            solver.add_solution_callback(reporter)
        return solver.solve(self._proto)


class _Reporter(sat.SolutionCallback):
    def __init__(self, channel: Any, count: int) -> None:
        super().__init__()
        self._channel, self._count = channel, count

    def OnSolutionCallback(self) -> None:
        self._channel.send("point", list(map(self.SolutionIntegerValue, range(self._count))))


class _Watchdog:
    """Ends the process if a round stalls, as CP-SAT's presolve can without counting any work.

    It goes by the processor's time, so that a busy machine does not set it off.
    """

    def __init__(self) -> None:
        self._deadline = float("inf")
        threading.Thread(target=self._watch, daemon=True).start()

    def allow(self, seconds: float) -> None:
        self._deadline = time.process_time() + seconds

    def _watch(self) -> None:
        while time.process_time() < self._deadline:
            time.sleep(_WATCH_SECONDS)
        os._exit(_STALLED)
