"""Ruin and recreate as a subsolver: a first order by insertion, and then cycles of annealing."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, repeat

import numpy as np

from afm_cli.search.chance.sampling import log_uniform
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Complete, Steps, Subsolver
from afm_cli.search.sequences.kinship import kinship_of
from afm_cli.search.sequences.order import Irregular, Order
from afm_cli.search.sequences.parameters import SequenceParameters
from afm_cli.search.sequences.rounds import Rounds
from afm_cli.search.sequences.sequence import Sequence
from afm_cli.search.sequences.stages import Stages
from afm_cli.search.sequences.tables import tables_of
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import TICKS, Work

_SET_UP_WORK, _BATCH_WORK = Work(3000, 40), 25


class RuinAndRecreate(Subsolver):
    def __init__(
        self,
        space: Space,
        order: Order,
        stages: Stages,
        complete: Complete,
        parameters: SequenceParameters,
    ) -> None:
        self._space, self._complete, self._parameters = space, complete, parameters
        self._variables = np.array([each.value for each in order.places])
        self._items, self._stages = np.array(order.items), stages
        self._counted_work = self._counted_tries = 0
        self._handed_in = math.inf

    def steps(self) -> Steps:
        with suppress(Irregular):
            self._set_up()
            turn_ends = 0.0
            for _ in self._batches():
                self._account()
                if self._space.budget.work >= turn_ends:
                    self._hand_in()
                    yield
                    turn_ends = self._space.budget.work + self._space.budget.turn_length(TURN)

    def _set_up(self) -> None:
        space, tables = self._space, tables_of(self._stages, self._items.tolist())
        space.budget.work += _SET_UP_WORK(len(self._items))
        self._sequence = Sequence(tables)
        self._records = self._sequence.records
        self._kinship = kinship_of(tables, self._records)
        random = space.new_generator()
        self._rounds = Rounds(self._sequence, self._kinship, random, self._parameters)
        self._weights = np.asarray(self._records.weight)[1:]
        self._grain = float(np.abs(self._kinship.cost_alone).mean()) or 1.0

    def _batches(self) -> Iterator[None]:
        """An endless series of batches of rounds.

        Each cycle cools from the best order that is known.
        """
        own, count = self._parameters, len(self._items)
        self._build_first_order()
        drawn = (log_uniform(self._space.rng, *own.heats) for _ in repeat(None))
        for grains in chain([own.first_heat], drawn):
            self._go_to_the_best()
            length = max(own.first_cycle * count, own.cycle_share * self._rounds.count)
            self._grain = self._mean_cost()
            shortness = min(length / (own.enough_rounds * count), 1)
            heat = grains * self._grain * shortness**own.shortness_power
            first = self._rounds.count
            while (way := (self._rounds.count - first) / length) < 1:
                yield from self._batch(heat * own.cold**way)

    def _build_first_order(self) -> None:
        """Inserts what the start lacks: the dividers first, and then the dearest items."""
        kinship, sequence = self._kinship, self._sequence
        self._weights[:] = self._parameters.first_weight * self._grain
        items = np.lexsort((-kinship.cost_alone, -kinship.is_divider))
        first = max(sequence.shortest, int(kinship.is_divider.sum()))
        started = self._started_items()
        sequence.go_to(
            started if len(started) > max(first, len(items) / 2) else items[:first].copy()
        )
        for item in items.tolist():
            self._rounds.put_with_partners(item, True)
            self._space.budget.tick()
        sequence.go_to(np.array(sequence.order))

    def _started_items(self) -> Ints:
        """The items in the order of the user's start, each once."""
        values = self._space.flat.values(self._space.run.start)[self._variables]
        items = self._items.searchsorted(values[np.isin(values, self._items)])
        return np.array(list(dict.fromkeys(items.tolist())), dtype=int)

    def _go_to_the_best(self) -> None:
        """Goes to the run's best order, if that is not worse than the present one."""
        run, sequence = self._space.run, self._sequence
        self._hand_in()
        if run.best.violation:
            return
        present, energy = np.array(sequence.order), sequence.energy()
        values = self._space.flat.values(run.best.point)[self._variables]
        sequence.go_to(self._items.searchsorted(values))
        if not self._rounds.count and sequence.energy() > energy:
            sequence.go_to(present)

    def _mean_cost(self) -> float:
        self._records.add_up_again()
        costs = [self._records.cell[self._records.own(item)] for item in range(len(self._items))]
        return float(np.abs(costs).mean()) or self._grain

    def _batch(self, temperature: float) -> Iterator[None]:
        rounds, own = self._rounds, self._parameters
        last = rounds.count + own.batch
        while rounds.count < last:
            work = self._space.budget.turn_length(TURN)
            rounds.run(temperature, self._records.values.work + int(TICKS * work), last)
            yield
        self._reweigh(np.asarray(rounds.times_broken)[1:] / own.batch)
        np.asarray(rounds.times_broken)[:] = 0

    def _reweigh(self, shares: Floats) -> None:
        """Keeps the order near the border of the feasible set, by how often each rule is broken."""
        own = self._parameters
        is_too_often = shares > own.broken_share / max(int(np.count_nonzero(shares)), 1)
        self._weights *= np.where(is_too_often, own.growth, own.fading)
        self._weights[:] = self._weights.clip(*self._grain * np.array(own.weight_limits))

    def _account(self) -> None:
        work, tries = self._records.values.work, self._rounds.insertion.tried
        spent = _BATCH_WORK + (work - self._counted_work) / TICKS
        self._space.budget.count(tries - self._counted_tries, spent)
        self._counted_work, self._counted_tries = work, tries

    def _hand_in(self) -> None:
        space, rounds = self._space, self._rounds
        if rounds.best_cost < self._handed_in:
            self._handed_in = rounds.best_cost
            self._complete(self._values_for(np.asarray(rounds.best_order)))
        elif space.run.best.violation and not rounds.count % self._parameters.batch:
            values = self._values_for(np.asarray(self._sequence.order))
            space.run.notice(space.scorer.scored(values))

    def _values_for(self, order: Ints) -> Floats:
        values = self._space.lower[: self._space.n].copy()
        values[self._variables] = self._items[order]
        return values
