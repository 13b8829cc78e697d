"""Plans a walk in cycles that grow longer: some anneal, and the others are tabu search.

Each cycle learns for the next where the useful temperatures lie, which moves pay, and which of the
two strategies does better.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from afm_cli.engines.evaluation.state import State
from afm_cli.search.chance.randomness import SEEDS
from afm_cli.search.chance.sampling import log_uniform
from afm_cli.search.core.space import Space
from afm_cli.search.local.annealing import Annealing
from afm_cli.search.local.epigraph import Epigraph
from afm_cli.search.local.menu import Menu
from afm_cli.search.local.moves.catalogue import STEP, moves_for
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.parameters import LocalSearchParameters
from afm_cli.search.local.strategy import Strategy
from afm_cli.search.local.tabu import Tabu
from afm_cli.search.local.temperatures import Stage, Temperatures
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.local.walk import Walk
from afm_cli.support.arrays import Floats

_MENU_WORK = 60_000


class Leg(NamedTuple):
    """A stretch of the walk under one strategy."""

    strategy: Strategy
    work: float  # in ticks


class Cycles:
    def __init__(
        self, space: Space, terrain: Terrain, state: State, parameters: LocalSearchParameters
    ) -> None:
        self._terrain, self._parameters = terrain, parameters
        self._rng = np.random.default_rng(space.rng.integers(SEEDS))
        kit = Kit.on(terrain, state, space.new_generator(), parameters.moves)
        moves = moves_for(kit)
        self.walk = Walk(kit, moves, parameters.weights)
        self._menu = Menu(len(moves), parameters.menu)
        self._annealing = Annealing(self.walk, kit.random, self._menu)
        self._tabu = Tabu(self.walk, kit.random, STEP, self._tabu_candidates())
        self._epigraph, self._uses_epigraph = Epigraph(terrain.graph, self.walk.penalties), False

        self._elite, self._cutoff = space.flat.values(space.run.start), math.inf
        grain, self._first_weights = self._calibrated()
        self.walk.penalties.set_weights(self._first_weights)
        self._temperatures = Temperatures(grain, parameters.annealing)
        self._go_to(self._elite)
        # A tabu step tries every variable, which is too dear among tasks or many rules.
        has_no_tabu = terrain.tasks is not None or terrain.has_tight_arrays
        self._tabu_share = 0.0 if has_no_tabu else parameters.tabu.first_share
        self.fresh_ends: list[float] = []  # the best cost of each cycle from a melt, until read
        self._last_ends: dict[bool, float] = {}  # the record of a cycle from a melt, tabu or not

    def hear_of(self, elite: Floats | None, cutoff: float) -> None:
        """The run's best solution, and the cost that would beat it."""
        self._elite, self._cutoff = self._elite if elite is None else elite, cutoff

    def update_epigraph(self) -> None:
        if self._epigraph.hold_below(self._cutoff if self._uses_epigraph else math.inf):
            self.walk.refresh()

    def legs(self) -> Iterator[Leg]:
        """An endless series of stretches to walk.

        Each is to be walked before the next is asked for.
        """
        rng, cycles = self._rng, self._parameters.cycles
        is_plan = self._terrain.model.is_plan or self._terrain.has_tight_arrays
        melt_share = cycles.melt_share_in_plans if is_plan else cycles.melt_share
        self._revise_menu()
        setup = self.walk.values.work + cycles.setup_work
        yield self._at(0, cycles.first_descent * setup)
        while True:
            share = log_uniform(rng, *cycles.lengths)
            length = max(cycles.shortest * setup, share * self.walk.values.work)
            length = max(length, min(self._enough_work(), self.walk.values.work * cycles.longest))
            is_melted = rng.random() < melt_share or self._cutoff == math.inf
            if is_melted:
                yield self._at(
                    cycles.melt_heat * self._temperatures.hot, cycles.melt_length * length
                )
            else:
                self._go_to(self._elite)
            self._reset_weights(length)
            is_tabu = rng.random() < self._tabu_share
            yield from (self._tabu_cycle if is_tabu else self._annealing_cycle)(length, is_melted)
            if is_melted:
                self.fresh_ends.append(self.walk.record.cost)
                self._compare_strategies(is_tabu)

    def _enough_work(self) -> float:
        """The work that a cooling cycle needs to settle.

        Where moves are dear, many short cycles would all end badly.
        """
        cycles, is_tight = self._parameters.cycles, self._terrain.has_tight_arrays
        moves = (cycles.enough_tight_moves if is_tight else cycles.enough_moves) * len(
            self._terrain.free
        )
        return moves * self.walk.values.work / max(self.walk.tried, 1)

    def _at(self, temperature: float, work: float) -> Leg:
        self._annealing.set_temperature(temperature)
        return Leg(self._annealing, work)

    def _go_to(self, values: Floats) -> None:
        point = self._terrain.groups.conforming(values, self._rng)
        np.asarray(self.walk.state.value)[: len(point)] = point
        self.walk.refresh()

    def _calibrated(self) -> tuple[float, Floats]:
        """What a step does to the cost, and weights that make it matter as much to each row."""
        terrain, cycles, graph = self._terrain, self._parameters.cycles, self._terrain.graph
        low = terrain.lower.clip(self._elite - cycles.sample_reach)
        high = terrain.upper.clip(max=self._elite + cycles.sample_reach)
        self._go_to((low + (high - low) * self._rng.random(len(low))).round())
        samples = cycles.least_samples + cycles.samples_for_each_variable * graph.variables
        changes, counts = np.zeros((2, graph.nodes))
        self.walk.sample(STEP, min(samples, cycles.most_samples), changes, counts)
        changes = np.where(counts > 0, changes / np.maximum(counts, 1), 1)
        grain = float(changes[graph.cost])
        changes[self._epigraph.parts] /= self._parameters.weights.epigraph_weight
        return grain, grain / changes

    def _reset_weights(self, length: float) -> None:
        """Halfway back to the first ones. No pace suits all, so each cycle draws its own."""
        walk, rng, parameters = self.walk, self._rng, self._parameters.weights
        has_parts = len(self._epigraph.parts) > 0
        self._uses_epigraph = has_parts and rng.random() < parameters.epigraph_share
        first, now = self._first_weights, np.asarray(walk.penalties.weight) * walk.penalties.scale
        lowest, highest = parameters.limits
        walk.penalties.set_weights(np.sqrt(now * first).clip(first * lowest, first * highest))
        moves_ahead = length * walk.tried / walk.values.work
        period = int(moves_ahead / log_uniform(rng, *parameters.changes_in_a_cycle))
        fading = parameters.growth ** log_uniform(rng, *parameters.fading_powers)
        walk.weighting.set_pace(parameters.shortest_period + period, parameters.growth, fading)

    def _annealing_cycle(self, length: float, is_melted: bool) -> Iterator[Leg]:
        walk, parameters, stages = self.walk, self._parameters.annealing, []
        first_way = self._rng.random() * (-parameters.overheat if is_melted else parameters.deepest)
        walk.record.forget()
        tolerance = self._first_tolerance()
        for stage in range(parameters.stages):
            way = first_way + (1 - first_way) * stage / (parameters.stages - 1)
            tolerance_left = max(1 - stage / (parameters.tolerant_part * parameters.stages), 0)
            walk.weighting.tolerate(int(tolerance**tolerance_left) - 1)
            tried, climbs, temperature = (
                walk.tried,
                self._annealing.climbs,
                self._temperatures.at(way),
            )
            yield self._at(temperature, length / parameters.stages)
            rate = (self._annealing.climbs - climbs) / max(walk.tried - tried, 1)
            stages.append(Stage(temperature, rate, walk.record.cost))
        yield self._at(0, length / parameters.stages)
        if is_melted:
            self._temperatures.learn(stages, walk.record.cost)
        self._revise_menu()

    def _first_tolerance(self) -> float:
        """One more than the broken rows that a cycle starts by tolerating."""
        if self._terrain.model.is_plan:
            return 1  # its few rows each stand for many, and their weights would fade to nothing
        parameters, rows = self._parameters.annealing, self._terrain.loose_rows
        usual = parameters.tolerated_rows + parameters.tolerated_share * rows
        most = min(usual, parameters.most_tolerated_share * rows)
        return (1 + most) ** max(self._rng.uniform(-parameters.strict_odds, 1), 0)

    def _revise_menu(self) -> None:
        self._menu.revise()
        self.walk.add_work(_MENU_WORK)

    def _tabu_candidates(self) -> int:
        free = len(self._terrain.free)
        swaps = free // self._parameters.tabu.swap_sample if self._terrain.groups.orders else 0
        return free * (1 + swaps)

    def _tabu_cycle(self, length: float, is_melted: bool) -> Iterator[Leg]:
        walk, parameters, free = self.walk, self._parameters.tabu, len(self._terrain.free)
        growth = 1 + log_uniform(self._rng, *parameters.weight_growth)
        walk.weighting.set_pace(walk.weighting.period, growth, growth)
        walk.weighting.tolerate(0)
        walk.record.forget()
        usual, spread = parameters.tenure + parameters.tenure_share * free, parameters.tenure_spread
        for _ in range(parameters.rounds):
            if not is_melted:
                self._go_to(self._elite)
                yield self._at(self._temperatures.hot, parameters.kick * length)
            tenure = usual * log_uniform(self._rng, 1 / spread, spread)
            tenure = min(tenure, parameters.longest_tenure_share * free)
            self._tabu.set_tenure(parameters.shortest_tenure, 1 + int(tenure))
            yield Leg(self._tabu, length / parameters.rounds)

    def _compare_strategies(self, is_tabu: bool) -> None:
        """Whichever ended lower, when each was last tried, gets more cycles."""
        ends, parameters = self._last_ends, self._parameters.tabu
        ends[is_tabu] = self.walk.record.cost
        if len(set(ends.values())) == 2:
            aim = parameters.most_share if ends[True] < ends[False] else parameters.least_share
            self._tabu_share += parameters.learning_rate * (aim - self._tabu_share)
