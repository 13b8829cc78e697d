"""Which escape goes next. Each has a share of the work, and gets more while it gains."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from afm_cli.search import effort
from afm_cli.search.run import Run


@dataclass
class Escape:
    name: str
    slices: Iterator[None]
    share: float
    delay: float = 0  # the run's work before its first turn
    progress: Callable[[], float] | None = None  # of a proof, from 0 to 1
    climbs: bool = False  # a higher bound counts as a gain
    needs_solution: bool = False  # before its first turn
    most: float = effort.HIGHEST_SHARE

    work: float = 0
    spent: float = 0  # work divided by share; the least goes next
    merit: float = 1  # multiplies the share; earned by gains, and worn away by work without one
    gain: float = 0  # its latest
    gained_at: tuple[float, float] = 0, 0  # its work at its last two gains

    @property
    def pace(self) -> float:
        return self.gain / (self.work - self.gained_at[0] + 1)

    def is_promising(self, work: float) -> bool:
        """Whether it is a proof that should end within this much."""
        return self.progress is not None and 0 < self.work < work * self.progress()

    def share_now(self, run: Run) -> float:
        is_asked_for = run.options.prove or run.options.gap is not None
        if self.progress and is_asked_for and run.work > effort.PROVE_AFTER:
            if self.work > effort.PROVE_AFTER and not self.is_promising(effort.HOPELESS):
                return effort.PROVING / (effort.SURE if self.name == "proof" else 1)
            is_sure = self.is_promising(effort.LONGEST_RUN * 3)
            return effort.PROVING * (effort.SURE if is_sure else 1)
        is_sure = self.name == "proof" and self.is_promising(effort.SURE_PROOF)
        is_sure = is_sure and self.work < effort.SURE_PROOF / 8  # or else it has promised too much
        return self.share * (effort.SURE if is_sure else 1)

    def take_turn(self, run: Run, best_pace: float) -> bool:
        """Says whether it gained. If the others' pace is not far better, that earns more turns."""
        best, bound = run.best, run.bound
        self._run_slice(run)
        gain = math.inf if best.violation else best.cost - run.best.cost
        if not run.best.violation and gain > effort.LEAST_GAIN * abs(run.best.cost):
            self.gain = gain if gain < math.inf else 0
            self.gained_at = self.gained_at[1], self.work
            if self.gain and self.pace < effort.OUTPACED * best_pace:
                return True
        elif not (self.climbs and run.bound != bound):
            return False
        self.spent *= effort.REWARD
        if run.work > effort.EARLY:
            self.merit = min(self.merit * effort.PROMOTION, self.most / self.share)
        return True

    def _run_slice(self, run: Run) -> None:
        began, share = run.work, self.share_now(run)
        run.how = self.name if run.ranking.solutions or self.name != "walk" else "descent"
        if next(self.slices, "ended"):
            self.spent = math.inf
        work = run.work - began
        self.merit = max(self.merit / (1 + work / (self.work + effort.PATIENCE)), 1)
        self.work += work
        self.spent += (work + 20) / (share * self.merit)


def take_next_turn(escapes: list[Escape], run: Run) -> bool:
    """Says whether it gained."""
    first = min(escapes, key=lambda each: (each.spent == math.inf, each.delay > 0, each.spent))
    for escape in escapes:
        if 0 < escape.delay <= run.work and (run.ranking.solutions or not escape.needs_solution):
            escape.delay, escape.spent = 0, first.spent  # it joins level with the others
    chosen = _crowded_out(escapes, run) or first
    return chosen.take_turn(run, max(each.pace for each in escapes))


def _crowded_out(escapes: list[Escape], run: Run) -> Escape | None:
    going = [each for each in escapes if each.spent < math.inf and not each.delay]
    work, shares = sum(each.work for each in going), [each.share_now(run) for each in going]
    for escape, share in zip(going, shares):
        if escape.work < effort.LEAST_TURNS * work * share / sum(shares):
            return escape
    return None
