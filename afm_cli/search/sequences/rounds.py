"""Rounds of ruin and recreate, each kept or taken back by the rule of annealing. Compiled."""

import numpy as np

from afm_cli.search.chance.metropolis import Metropolis
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.sequences.insertion import Insertion
from afm_cli.search.sequences.kinship import Kinship
from afm_cli.search.sequences.parameters import SequenceParameters
from afm_cli.search.sequences.records import Records
from afm_cli.search.sequences.ruin import Ruin
from afm_cli.search.sequences.sequence import Sequence
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_ABSENT = -1
_AT_RANDOM, _DEAREST_FIRST, _WAYS = 0, 1, 2


class Rounds:
    def __init__(
        self,
        sequence: Sequence,
        kinship: Kinship,
        random: RandomGenerator,
        parameters: SequenceParameters,
    ) -> None:
        self._sequence: Sequence = sequence
        self._records: Records = sequence.records
        self._random: RandomGenerator = random
        self._metropolis: Metropolis = Metropolis(random)
        self._ruin: Ruin = Ruin(sequence, kinship, random, parameters.ruin)
        self.insertion: Insertion = Insertion(sequence, kinship, random, parameters.insertion)
        self._thorough_odds: int = 1 + int(parameters.thorough_odds * len(kinship.is_divider))
        self._cost_alone: Floats = kinship.cost_alone
        self._is_divider: Ints = kinship.is_divider
        self._first_partner: Ints = kinship.partners.first
        self._partner: Ints = kinship.partners.entry
        self._urgency: Floats = np.zeros(len(kinship.is_divider))

        self.count: int = 0
        self.times_broken: Ints = np.zeros(1 + self._records.rules, int)  # by rule, after a round
        self.best_cost: float = libm.INFINITY
        self.best_order: Ints = np.zeros(len(kinship.is_divider), int)

    def run(self, temperature: float, last_work: int, last_round: int) -> None:
        self._note_the_order()
        while self._records.values.work < last_work and self.count < last_round:
            limit = self._sequence.energy() + self._metropolis.allowed_rise(temperature)
            self._ruin.apply()
            self._recreate()
            if self._sequence.energy() <= limit:
                self._sequence.keep()
            else:
                self._note_the_order()
                self._sequence.take_back()
            self._note_the_order()
            self.count += 1
            for rule in range(1, len(self.times_broken)):
                self.times_broken[rule] += self._records.broken[rule] > 0

    def _recreate(self) -> None:
        is_thorough = self._random.below(self._thorough_odds) == 0
        self._sort_the_taken(self._random.below(_WAYS))
        for k in range(self._ruin.taken_count):
            self.put_with_partners(self._ruin.taken[k], is_thorough)
        self._sequence.ties.settle_all()

    def put_with_partners(self, item: int, is_thorough: bool) -> None:
        """Inserts an item, and those of its partners that are not in the order."""
        if self._sequence.place[item] == _ABSENT:
            self.insertion.put(item, is_thorough)
        for k in range(self._first_partner[item], self._first_partner[item + 1]):
            if self._sequence.place[self._partner[k]] == _ABSENT:
                self.insertion.put(self._partner[k], is_thorough)

    def _sort_the_taken(self, way: int) -> None:
        """The most urgent first. Without its dividers, an order says little about the rest."""
        for k in range(self._ruin.taken_count):
            item = self._ruin.taken[k]
            urgency = self._cost_alone[item] if way == _DEAREST_FIRST else self._random.uniform()
            self._urgency[item] = libm.INFINITY if self._is_divider[item] else urgency
            place = k
            while place and self._urgency[self._ruin.taken[place - 1]] < self._urgency[item]:
                self._ruin.taken[place] = self._ruin.taken[place - 1]
                place -= 1
            self._ruin.taken[place] = item

    def _note_the_order(self) -> None:
        if self._records.total[0] < self.best_cost and self._records.penalty() == 0:
            self.best_cost = self._records.total[0]
            for place in range(self._sequence.size):
                self.best_order[place] = self._sequence.order[place]
