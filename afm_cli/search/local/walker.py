"""A walk that takes every move that raises its energy by little enough, or tabu steps.

The energy is the cost plus each row's violation at its price. A price rises while its row is broken
and all fall while none is, so the walk keeps crossing the border where the optima lie.
"""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.state import State
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import fabs
from afm_cli.search.local.chance import Chance
from afm_cli.search.local.moves import KINDS, STEP, Moves

MENU = 1024
_MOVE_WORK = 14
_MANY = 8  # broken rows
_REFRESH_SHARE = 200  # of the work, at most one part in this goes to clearing drift


class Walker:
    state: State
    moves: Moves
    chance: Chance
    menu: Ints  # kinds of move, each as often as it is to be tried
    temperature: float
    period: int  # moves between changes of the prices
    growth: float
    fading: float
    tolerated: int  # broken rows, with which prices still fall

    tenure: int  # if not 0, the walk takes tabu steps, and remembers about half this many
    choices: int
    clock: int
    free_at: Ints

    tried: int
    kind_work: Floats
    kind_gains: Floats
    kind_tries: Floats
    climbs: int  # moves taken that raised the energy

    record: float  # the cost to beat
    goal: float  # the cost at which to stop at once
    best: Floats
    is_at_record: bool  # and has not copied it yet
    fewest_broken: int
    closest: Floats  # the point that broke those

    allowance: float  # the priced violation, which a move might mend
    countdown: int
    refresh_at: int

    def __init__(self, moves: Moves) -> None:
        self.state, self.moves, self.chance = moves.state, moves, moves.chance
        self.menu = np.zeros(MENU, int)
        self.kind_work, self.kind_gains, self.kind_tries = np.zeros((3, KINDS))
        self.best, self.closest = np.zeros((2, self.state.variables))
        self.record, self.goal, self.fewest_broken = INF, -INF, self.state.nodes + 1
        self.free_at, self.tenure, self.clock = np.zeros(self.state.variables, int), 0, 0
        self.tolerated = self.tried = self.climbs = self.countdown = self.refresh_at = 0

    def refresh(self) -> None:
        began = self.state.work
        self.state.refresh()
        self.moves.refresh()
        self.refresh_at = self.state.work + _REFRESH_SHARE * (self.state.work - began)
        self.is_at_record = self._beats_record()

    def walk(self, work: int, most_moves: int) -> None:
        self._walk(self.state.work + work, self.tried + most_moves)

    def _walk(self, last_work: int, last_move: int) -> None:
        if self.state.work > self.refresh_at:
            self.refresh()
        self._reprice(False)
        self._keep_record()
        while self.state.work < last_work and self.tried < last_move and self.record > self.goal:
            if self.tenure:
                self._tabu_step(min(self.choices, last_move - self.tried))
                continue
            kind, began = self.menu[self.chance.below(MENU)], self.state.work
            allowed = self.temperature * self.chance.exponential()
            self.tried += 1
            self.state.work += _MOVE_WORK
            cost = self.state.value[self.state.cost]
            if self.moves.propose(kind, allowed + self.allowance):
                self._judge(kind, cost, allowed)
            self.kind_work[kind] += self.state.work - began
            self.kind_tries[kind] += 1
            self.countdown -= 1
            if self.countdown < 0:
                self._reprice(True)
        self._keep_record()

    def _rise(self, cost: float) -> float:
        """In energy, by the move in hand."""
        lost, change = (
            self.state.undefined - self.state.undefined_before,
            self.state.value[self.state.cost] - cost,
        )
        rise = self.state.pressure * self.state.rise + (change if fabs(change) < INF else 0.0)
        return INF if lost > 0 or rise != rise else -INF if lost else rise

    def _tabu_step(self, choices: int) -> None:
        """Takes the best of many moves, even uphill, but none of recent variables alone."""
        cost, least, seed, cursor = self.state.value[self.state.cost], INF, 0, 0
        self.moves.cursor = self.chance.below(len(self.moves.free))
        for _ in range(choices):
            own_seed, own_cursor = self.chance.state, self.moves.cursor
            if self.moves.propose(STEP, least + self.allowance):
                rise = self._rise(cost)
                if rise < least and self._is_allowed():
                    least, seed, cursor = rise, own_seed, own_cursor
                self.moves.undo()
        self.tried += choices
        self.state.work += _MOVE_WORK * choices
        self.clock += 1
        if least < INF:
            later, self.chance.state, self.moves.cursor = self.chance.state, seed, cursor
            self.moves.propose(STEP, INF)  # the same move again
            self.chance.state = later
            for k in range(self.state.moved_count):
                self.free_at[self.state.moved[k]] = self.clock + 2 + self.chance.below(self.tenure)
            self._take(cost)
        self._reprice(True)

    def _is_allowed(self) -> bool:
        for k in range(self.state.moved_count):
            if self.free_at[self.state.moved[k]] <= self.clock:
                return True
        is_feasible = self.state.broken_count + self.state.more_broken == 0
        return (
            is_feasible
            and self.state.value[self.state.cost] < self.record
            and self.state.moved_count > 0
            and not self.is_at_record
        )

    def _judge(self, kind: int, cost: float, allowed: float) -> None:
        rise = self._rise(cost)
        if rise > allowed:
            self.moves.undo()
            return
        self.climbs += int(rise > 0)
        self.kind_gains[kind] += int(rise < 0 and self.state.more_broken <= 0)
        self._take(cost)

    def _take(self, cost: float) -> None:
        is_feasible = self.state.broken_count + self.state.more_broken + self.state.undefined == 0
        if self.is_at_record and not (is_feasible and self.state.value[self.state.cost] < cost):
            self._copy(cost)
        self.allowance = (
            0.0 if is_feasible else self.allowance + self.state.pressure * self.state.rise
        )
        if self.state.undefined:
            self.allowance = INF
        self.state.commit()
        self.is_at_record = self._beats_record()
        if self.is_at_record and self.state.value[self.state.cost] <= self.goal:
            self._keep_record()

    def _beats_record(self) -> bool:
        is_feasible = self.state.broken_count + self.state.undefined == 0
        return is_feasible and self.state.value[self.state.cost] < self.record

    def _keep_record(self) -> None:
        broken = self.state.broken_count + self.state.undefined
        if self.is_at_record:
            self._copy(self.state.value[self.state.cost])
        elif broken < self.fewest_broken:
            self.fewest_broken = broken
            for j in range(self.state.variables):
                self.closest[j] = self.state.value[j]

    def _copy(self, cost: float) -> None:
        """The point before the move in hand. Most records are beaten at once, so this waits."""
        for j in range(self.state.variables):
            self.best[j] = (
                self.state.before[j] if self.state.has_changed(j) else self.state.value[j]
            )
        self.state.work += self.state.variables
        self.is_at_record = False
        self.record = cost if self.state.is_exact[self.state.cost] else cost - 1e-13 * fabs(cost)

    def _reprice(self, is_due: bool) -> None:
        if is_due:
            self.countdown = self.period
            self._change_prices(self.state.broken_count)
        self.state.work += 4 * self.state.broken_count
        self.allowance = INF if self.state.undefined else self.state.pressure * self.state.penalty()

    def _change_prices(self, broken: int) -> None:
        """With many rows broken, all prices rise together: if each rose at full pace, the latest
        would outweigh the rest, and be mended by breaking ever more."""
        growth = 1 + (self.growth - 1) * _MANY / max(broken, _MANY)
        for k in range(broken):
            row = self.state.broken[k]
            self.state.price[row] = min(self.state.price[row] * growth, 1e100)
        pressure = self.state.pressure
        if broken <= self.tolerated:
            self.state.pressure = max(pressure / self.fading, 1e-100)
        elif broken > 2 * self.tolerated + _MANY:
            most = 1e4 if self.record == INF and not self.tolerated else 1.0
            self.state.pressure = max(min(pressure * self.growth, most), pressure)

    def sample(self, moves: int, steps: Floats, seen: Floats) -> None:
        """Adds up by how much random steps change each node, and how often."""
        for _ in range(moves):
            self.moves.propose(STEP, INF)
            for k in range(self.state.trail_length):
                node = self.state.trail[k]
                change = fabs(self.state.value[node] - self.state.before[node])
                if node < self.state.nodes and 0 < change < INF:
                    steps[node] += change
                    seen[node] += 1
            self.moves.undo()
