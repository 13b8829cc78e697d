"""Escapes by heat: the walk is warmed and cooled again and again, for longer each time.

Each cycle learns for the next where the useful temperatures lie, which moves pay, and whether tabu
steps do better than heat.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.compiler.links import is_row
from afm_cli.search.local import moves
from afm_cli.search.local.moves import Moves
from afm_cli.search.local.peaks import Peaks
from afm_cli.search.local.structure import Structure
from afm_cli.search.local.walker import MENU, Walker
from afm_cli.search.space import Space

_STEPS_IN_WORK = 650  # of the state's count, in a unit of the run's
_STAGES = 30
_HOT_RATE, _FROZEN_RATE = 0.1, 1e-4  # the share of moves that climb
_SETTLED = 0.01  # a cycle is as good as over when this share of its gain is left
_CYCLES = 8  # one takes at most one part in this many of the work so far
_FRESH = 0.6  # the share of cycles that start from a melt, and not from the best point
_OVERHEAT, _DEEPEST = 0.3, 0.7  # how far above hot, or towards cold, those two kinds may start
_PRESSED = 0.7  # the share of cycles in which the parts of a maximum are rows
_PEAK_PRICE = 10  # and count this many times more than others
_TABU_SHARES = 0.06, 0.35, 0.9  # of the cycles: least, at first and most
_GROWTH = 1.03  # of a broken row's price, at each change
_LEAST_SHARE = 0.04  # of the work, for each kind of move


class Errand(NamedTuple):
    work: float
    moves: float  # at most
    elite: Floats | None  # the run's best solution
    limit: float  # the cost that would beat it
    goal: float  # and the cost at which the run ends


class Findings(NamedTuple):
    work: float
    moves: int
    cost: float
    best: Floats | None  # the solution that has this cost
    closest: Floats | None  # the point that has broken the fewest rows


class Annealing:
    def __init__(self, space: Space, structure: Structure) -> None:
        self._space, self._structure = space, structure
        self._rng = np.random.default_rng(space.rng.integers(2**60))
        self._state = space.state()
        self.walker = Walker(Moves(self._state, space.chance(), structure.arrays))
        self._values = np.asarray(self._state.value)[: space.n]
        self._prices = np.asarray(self._state.price)
        self._peaks, self._presses_peaks = Peaks(space.graph, self._state), False
        self._rows = np.count_nonzero(is_row(space.graph)) - len(structure.groups)
        self._rows += len(self._peaks.parts)
        self._kinds = self._useful_kinds()
        self._elite = space.values(space.run.start)
        self._limit = math.inf
        self._found: tuple[float, Floats | None] = math.inf, None
        low, high = (
            structure.least.clip(self._elite - 1000),
            structure.most.clip(max=self._elite + 1000),
        )
        self._go_to((low + (high - low) * self._rng.random(space.n)).round())
        grain = self._measure_steps()
        self._go_to(self._elite)
        self._hottest = 20 * grain  # prices rise with the heat, and would ask for ever more
        self._hot, self._cold = grain, grain / 300
        self._tabu_share, self._ends = _TABU_SHARES[1], [-math.inf, -math.inf]
        self._stages = self._cycles()
        self._work = self._moves = 0  # what is left of this turn

    def _useful_kinds(self) -> Floats:
        structure, kinds = self._structure, np.ones(moves.KINDS)
        free = structure.free
        is_loose = structure.arrays["group"][free] < 0
        kinds[[moves.JUMP, moves.TRANSFER]] = (
            is_loose & ((structure.most - structure.least)[free] > 1)
        ).any()
        kinds[moves.SWAP] = (
            len(free) > 1
            and not (structure.orders and not is_loose.any())
            and not structure.matrices
        )
        kinds[[moves.REPAIR, moves.FOCUS]] = self._rows > 0
        kinds[[moves.REVERSE, moves.SHIFT]] = structure.orders > 0
        edge = self._space.links["edge_to_cost"][free]
        kinds[moves.CLUSTER] = np.diff(self._space.links["first_pair"])[edge[edge >= 0]].any()
        return kinds

    def _go_to(self, values: Floats) -> None:
        self._values[:] = self._structure.conforming(values, self._rng)
        self.walker.refresh()

    def _measure_steps(self) -> float:
        """What a step does to the cost, and prices that make it matter as much to each row."""
        steps, seen = np.zeros((2, self._space.graph.nodes))
        self.walker.sample(min(20 + 4 * self._space.n, 3000), steps, seen)
        steps = np.where(seen > 0, steps / np.maximum(seen, 1), 1)
        grain = float(steps[self._space.graph.cost])
        steps[self._peaks.parts] /= _PEAK_PRICE
        self._prices[:] = self._first_prices = grain / steps
        return grain

    def advance(self, errand: Errand) -> Findings:
        walker, state = self.walker, self._state
        began, tried, self._found = state.work, walker.tried, (math.inf, None)
        walker.goal, self._limit = errand.goal, errand.limit
        if errand.elite is not None:
            self._elite = errand.elite
        self._work = began + int(_STEPS_IN_WORK * errand.work)
        self._moves = tried + int(min(errand.moves, 1e15))
        next(self._stages)
        closest = np.array(walker.closest) if walker.fewest_broken <= state.nodes else None
        work = (state.work - began) / _STEPS_IN_WORK
        return Findings(work, walker.tried - tried, *self._found, closest)

    def _walk(self, temperature: float, work: float) -> Iterator[None]:
        walker, state = self.walker, self._state
        walker.temperature, end = temperature, state.work + int(work)
        while state.work < end:
            if self._peaks.hold_below(self._limit if self._presses_peaks else math.inf):
                walker.refresh()
            record = walker.record
            walker.walk(min(end, self._work) - state.work, self._moves - walker.tried)
            state.work += 3000
            if walker.record < min(record, self._found[0]):
                self._found = walker.record, np.array(walker.best)
            if walker.record <= walker.goal:
                yield
                walker.record = math.inf
            elif state.work >= self._work or walker.tried >= self._moves:
                yield

    def _cycles(self) -> Iterator[None]:
        walker, rng = self.walker, self._rng
        self._set_menu()
        walker.period, walker.growth, walker.fading = 5, 1.1, 1.1
        shortest = 15 * (self._state.work + 20_000) / _STAGES
        yield from self._walk(0, 3 * shortest)
        while True:
            length = max(shortest * 8, self._state.work / _CYCLES * 8 ** -rng.random())
            is_fresh = rng.random() < _FRESH or self._limit == math.inf
            if is_fresh:
                yield from self._walk(self._hot * 30, length / 100)
            else:
                self._go_to(self._elite)
            self._presses_peaks = len(self._peaks.parts) > 0 and rng.random() < _PRESSED
            self._set_prices(length)
            is_tabu = rng.random() < self._tabu_share
            if is_tabu:
                yield from self._tabu(length, is_fresh)
            else:
                yield from self._cycle(
                    rng.random() * (-_OVERHEAT if is_fresh else _DEEPEST), length
                )
                self._set_menu()
            if is_fresh:
                self._compare(is_tabu)

    def _compare(self, is_tabu: bool) -> None:
        """Whichever way of walking ended lower, when each was last tried, gets more turns."""
        self._ends[is_tabu] = self.walker.record
        if self._ends[0] != self._ends[1] and -math.inf not in self._ends:
            aim = _TABU_SHARES[2 if self._ends[1] < self._ends[0] else 0]
            self._tabu_share += 0.3 * (aim - self._tabu_share)

    def _tabu(self, length: float, is_fresh: bool) -> Iterator[None]:
        walker, rng, free = self.walker, self._rng, len(self._structure.free)
        walker.choices = free * (1 + free // 4 if self._structure.orders else 1)
        walker.growth = 1 + 0.2 * 30 ** -rng.random()
        walker.record, walker.tolerated, walker.fading = math.inf, 0, walker.growth
        for _ in range(_STAGES // 3):
            if not is_fresh:
                self._go_to(self._elite)
                yield from self._walk(self._hot, length / 1000)
            walker.tenure = 1 + int(min((4 + 0.06 * free) * 4 ** rng.uniform(-1, 1), 0.6 * free))
            yield from self._walk(0, 3 * length / _STAGES)
            walker.tenure = 0

    def _cycle(self, depth: float, length: float) -> Iterator[None]:
        """`depth` is the share of the way from hot to cold at which it starts."""
        walker, trace = self.walker, []
        walker.record = math.inf
        # Early in the cycle some rows may stay broken, or high prices would freeze a hot walk.
        tolerated = (1 + min(2 + self._rows / 7, self._rows / 2)) ** max(
            self._rng.uniform(-0.2, 1), 0
        )
        for stage in range(_STAGES):
            way = depth + (1 - depth) * stage / (_STAGES - 1)
            temperature = self._hot * (self._cold / self._hot) ** way
            walker.tolerated = int(tolerated ** max(1 - stage / (0.8 * _STAGES), 0)) - 1
            tried, climbs = walker.tried, walker.climbs
            yield from self._walk(temperature, length / _STAGES)
            rate = (walker.climbs - climbs) / max(walker.tried - tried, 1)
            trace.append((temperature, rate, walker.record))
        yield from self._walk(0, length / _STAGES)
        if depth <= 0:
            self._learn(trace, walker.record)

    def _learn(self, trace: list[tuple[float, float, float]], last: float) -> None:
        hot = next((t for t, rate, _ in trace if rate <= _HOT_RATE), self._cold)
        if trace[0][1] <= _HOT_RATE:
            hot *= 3 if trace[0][1] < _HOT_RATE / 2 else 1.3
        first = next((cost for t, _, cost in trace if cost < math.inf and t <= hot), last)
        if first > last:
            done = (t for t, _, cost in trace[1:] if cost <= last + _SETTLED * (first - last))
        else:
            done = (t for t, rate, _ in trace if rate <= _FROZEN_RATE)
        cold = next(done, self._cold / 2) / 1.6
        self._hot = min(max(math.sqrt(self._hot * hot), 1e-200), self._hottest)
        self._cold = min(max(math.sqrt(self._cold * cold), self._hot * 1e-12), self._hot / 2)

    def _set_prices(self, length: float) -> None:
        """No pace suits all problems, so each cycle draws its own."""
        walker, state, rng = self.walker, self._state, self._rng
        self._prices[:] = np.sqrt(self._prices * state.pressure * self._first_prices).clip(
            self._first_prices * 0.03, self._first_prices * 1e6
        )
        state.pressure = 1
        moves_ahead = length * walker.tried / state.work
        walker.period = int(moves_ahead / (150 * 60 ** rng.random())) + 3
        walker.growth, walker.fading = _GROWTH, _GROWTH ** (4 ** rng.uniform(-1, 1))

    def _set_menu(self) -> None:
        """Each kind gets work in proportion to how often it gains, for the work that it takes."""
        walker = self.walker
        work, gains, tries = map(
            np.asarray, (walker.kind_work, walker.kind_gains, walker.kind_tries)
        )
        worth = self._kinds * (gains + 0.1) / (work + 1000)
        shares = self._kinds * _LEAST_SHARE + worth / worth.sum()
        counts = (shares * (tries + 1) / (work + 100)).cumsum()
        np.asarray(walker.menu)[:] = counts.searchsorted(
            (np.arange(MENU) + 0.5) * (counts[-1] / MENU)
        )
        for tally in (work, gains, tries):
            tally *= 0.5
        self._state.work += 60_000
