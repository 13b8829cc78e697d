"""Takes a few strings of items out of an order, near one another (Christiaens and Vanden Berghe).

Compiled.
"""

import numpy as np

from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.sequences.kinship import Kinship
from afm_cli.search.sequences.parameters import RuinParameters
from afm_cli.search.sequences.sequence import Sequence
from afm_cli.support.arrays import Ints

_ABSENT = -1


class Ruin:
    def __init__(
        self,
        sequence: Sequence,
        kinship: Kinship,
        random: RandomGenerator,
        parameters: RuinParameters,
    ) -> None:
        items = len(kinship.is_divider)
        self._sequence: Sequence = sequence
        self._random: RandomGenerator = random
        self._is_divider: Ints = kinship.is_divider
        self._first_neighbour: Ints = kinship.neighbours.first
        self._neighbour: Ints = kinship.neighbours.entry
        self._first_partner: Ints = kinship.partners.first
        self._partner: Ints = kinship.partners.entry
        usual = parameters.size[0] + parameters.size[1] * items**0.5
        self._most_taken: int = min(int(usual), parameters.most_taken)
        self._longest_string: int = parameters.longest_string
        self._divider_odds: int = parameters.divider_odds

        # Of the ruin in hand.
        self._number: int = 0
        self._takes_dividers: bool = False
        self._cut_in: Ints = np.zeros(items, int)  # the last ruin to take a string near each item
        self.taken: Ints = np.zeros(items, int)
        self.taken_count: int = 0

    def apply(self) -> None:
        """Takes related items out of an order that has them all."""
        self._number, self.taken_count = self._number + 1, 0
        self._takes_dividers = self._random.below(self._divider_odds) == 0
        wanted = 1 + self._random.below(self._most_taken)
        seed = self._random.below(len(self.taken))
        self._cut_around(seed, wanted)
        for k in range(self._first_neighbour[seed], self._first_neighbour[seed + 1]):
            item = self._neighbour[k]
            if self.taken_count >= wanted:
                break
            if self._cut_in[item] != self._number and self._sequence.place[item] != _ABSENT:
                self._cut_around(item, wanted - self.taken_count)
        self._sequence.close_gaps()

    def _cut_around(self, item: int, most: int) -> None:
        """Takes a string that holds the item. Half the time, a part in its middle is spared."""
        place = self._sequence.place[item]
        first, last = self._reach(place, -1), self._reach(place, 1)
        length = 1 + self._random.below(min(last + 1 - first, self._longest_string, most))
        is_split = length > 1 and self._random.below(2) == 0
        spared = self._random.below(last + 2 - first - length) if is_split else 0
        span = length + spared
        earliest, latest = max(first, place + 1 - span), min(place, last + 1 - span)
        start = earliest + self._random.below(latest + 1 - earliest)
        before = 1 + self._random.below(length - 1) if is_split else length
        for k in range(length):
            self._take(self._sequence.order[start + k + (spared if k >= before else 0)])

    def _reach(self, place: int, direction: int) -> int:
        """The farthest place to which a string may go. No other is cut from the same stretch."""
        for _ in range(self._longest_string):
            if not 0 <= place + direction < self._sequence.size:
                break
            item = self._sequence.order[place + direction]
            if self._is_divider[item] and not self._takes_dividers:
                break
            self._cut_in[item] = self._number
            place += direction
        return place

    def _take(self, item: int) -> None:
        self._take_alone(item)
        for k in range(self._first_partner[item], self._first_partner[item + 1]):
            self._take_alone(self._partner[k])

    def _take_alone(self, item: int) -> None:
        has_room = self._sequence.size - self.taken_count > self._sequence.shortest
        if has_room and self._sequence.place[item] != _ABSENT:
            self._sequence.take_out(item)
            self.taken[self.taken_count] = item
            self.taken_count += 1
