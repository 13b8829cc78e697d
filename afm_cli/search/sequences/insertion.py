"""Puts an item at the best of the places that are worth a try. Compiled."""

import numpy as np

from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.sequences.kinship import Kinship
from afm_cli.search.sequences.parameters import InsertionParameters
from afm_cli.search.sequences.sequence import Sequence
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_ABSENT = -1


class Insertion:
    def __init__(
        self,
        sequence: Sequence,
        kinship: Kinship,
        random: RandomGenerator,
        parameters: InsertionParameters,
    ) -> None:
        self._sequence: Sequence = sequence
        self._random: RandomGenerator = random
        self._is_divider: Ints = kinship.is_divider
        self._first_neighbour: Ints = kinship.neighbours.first
        self._neighbour: Ints = kinship.neighbours.entry
        self._first_divider: Ints = kinship.dividers.first
        self._divider: Ints = kinship.dividers.entry
        self._first_partner: Ints = kinship.partners.first
        self._partner: Ints = kinship.partners.entry
        self._neighbours: int = parameters.neighbours
        self._short: int = parameters.short_order
        self._blink_odds: int = parameters.blink_odds
        self.tried: int = 0  # places

        # Of the item in hand.
        self._number: int = 0
        self._item: int = 0
        self._tried_in: Ints = np.zeros(len(kinship.is_divider) + 1, int)  # by place
        self._slack: float = 0.0  # the penalty that the item might mend
        self._best_place: int = 0
        self._least_rise: float = 0.0

    def put(self, item: int, is_thorough: bool) -> None:
        """Inserts an item where it costs least.

        Unless it is thorough, it tries only places beside related items.
        """
        self._number, self._item = self._number + 1, item
        self._slack = self._sequence.records.penalty()
        self._best_place, self._least_rise = self._sequence.size, libm.INFINITY
        self._try_beside_partners()
        self._try_beside_neighbours()
        self._try_an_empty_stretch()
        if is_thorough or self._sequence.size <= self._short:
            for place in range(self._sequence.size + 1):
                self._try(place)
        self._sequence.insert(item, self._best_place)

    def _try_beside_partners(self) -> None:
        for k in range(self._first_partner[self._item], self._first_partner[self._item + 1]):
            centre = self._sequence.place[self._partner[k]]
            for distance in range(self._neighbours // 2 if centre != _ABSENT else 0):
                self._try(centre - distance)
                self._try(centre + 1 + distance)

    def _try_beside_neighbours(self) -> None:
        count = 0
        for k in range(self._first_neighbour[self._item], self._first_neighbour[self._item + 1]):
            place = self._sequence.place[self._neighbour[k]]
            if place != _ABSENT:
                self._try(place)
                self._try(place + 1)
                count += 1
            if count == self._neighbours:
                break

    def _try_an_empty_stretch(self) -> None:
        """Tries both ends of the order, and the nearest empty route between two dividers."""
        self._try(0)
        self._try(self._sequence.size)
        for k in range(self._first_divider[self._item], self._first_divider[self._item + 1]):
            after = self._sequence.place[self._divider[k]] + 1
            if 0 < after < self._sequence.size and self._is_divider[self._sequence.order[after]]:
                self._try(after)
                break

    def _try(self, place: int) -> None:
        """Now and then it overlooks a place, so that the same ruin need not end the same way."""
        if not 0 <= place <= self._sequence.size or self._tried_in[place] == self._number:
            return
        self._tried_in[place] = self._number
        if self._random.below(self._blink_odds):
            self.tried += 1
            rise = self._sequence.rise(self._item, place, self._least_rise + self._slack)
            if rise < self._least_rise:
                self._best_place, self._least_rise = place, rise
