"""Runs rounds in CP-SAT's process, and hands the points that it finds to the run."""

import math
from collections.abc import Generator, Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

from afm_cli.search.chance.sampling import new_seed
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Complete
from afm_cli.search.external.errors import Stalled
from afm_cli.search.external.process import Process
from afm_cli.search.external.servers import give_back, idle_process
from afm_cli.search.sat.program import Untranslatable
from afm_cli.search.sat.translation import Translation
from afm_cli.support.work import Work

_SERVER = Path(__file__).with_name("server.py")
_START_WORK, _READING_WORK, _ROUND_WORK = 250_000, Work(0, 1.5), Work(2000, 4)
# A second of CP-SAT's deterministic time takes longer with intervals, by the root of their number.
_WORK_OF_A_SECOND = Work(1_600_000, 400_000)
_STALL_SECONDS = Work(2, 5e-6)  # that a round may take, by its work
_WORK_OF_A_STALLED_SECOND = 1_000_000


class Finish(Enum):
    OPEN = auto()
    SOLVED = auto()  # its last point is the best
    EMPTY = auto()  # there is no point


_FINISHES = {"OPTIMAL": Finish.SOLVED, "INFEASIBLE": Finish.EMPTY}


class Round(NamedTuple):
    strategy: str  # CP-SAT's parameters
    work: float  # at most, besides the set-up
    totals: tuple[int, int]  # the range of the objective
    hint: Sequence[int] = ()
    fixed: Sequence[int] = ()  # variables that keep the hint's values


class RoundEnd(NamedTuple):
    finish: Finish
    least_total: int
    found: Scored | None  # its last point
    work: float  # besides the set-up


class SatClient:
    def __init__(self, space: Space, translation: Translation, complete: Complete) -> None:
        self._space, self.translation, self._complete = space, translation, complete
        idle = idle_process(_SERVER)
        self._process = idle or Process(_SERVER)
        self._process.send(("model", translation.text, space.n))
        self._start_work = _READING_WORK(translation.size) + (0 if idle else _START_WORK)
        self._work_of_a_second = _WORK_OF_A_SECOND(math.sqrt(translation.intervals))
        self._is_in_a_round = False

    def close(self) -> None:
        if not self._is_in_a_round:
            give_back(self._process)
            return
        points = [message[1] for message in self._process.arrived() if message[0] == "point"]
        self._process.close()
        if points and self._space.budget.is_out_of_time:  # else a seed would not fix the run
            with suppress(Stop):
                self._hand_in(points[-1])

    def run(self, round_: Round) -> Generator[None, None, RoundEnd]:
        space, size = self._space, self.translation.size
        set_up, self._start_work = self._start_work + _ROUND_WORK(size), 0
        limit = f"max_deterministic_time:{round_.work / self._work_of_a_second}"
        settings = f"{round_.strategy} {limit} random_seed:{new_seed(space.rng)}"
        seconds = _STALL_SECONDS(round_.work + set_up)
        self._is_in_a_round = True
        self._process.send(("round", round_.hint, round_.fixed, round_.totals, settings, seconds))
        space.lanes.charge(set_up)
        if space.lanes.hand_out(set_up + round_.work):
            yield
        found = None
        while True:
            match self._next_message(seconds):
                case "point", values:
                    # With no objective any point ends the run, and the process should be kept.
                    found = self._hand_in(values) if self.translation.cost.weights else None
                case "end", status, values, least_total, deterministic_time:
                    self._is_in_a_round = False
                    if status == "MODEL_INVALID":
                        raise Untranslatable
                    work = deterministic_time * self._work_of_a_second
                    space.lanes.charge(work)
                    found = self._hand_in(values) if values else found
                    return RoundEnd(_FINISHES.get(status, Finish.OPEN), least_total, found, work)

    def _next_message(self, most_seconds: float) -> Any:
        try:
            return self._process.receive(self._space.budget)
        except Stalled:
            self._space.lanes.charge(most_seconds * _WORK_OF_A_STALLED_SECOND)
            raise Untranslatable from None

    def _hand_in(self, values: list[int]) -> Scored:
        self._space.budget.count(1)
        return self._complete(self._space.flat.values(self.translation.point_at(values)))
