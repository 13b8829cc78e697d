"""Two variables exchange their values, or two choices the places of their 1. Compiled."""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support.arrays import Ints


class Swap(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        groups = kit.terrain.groups
        self._free: Ints = kit.terrain.free
        self._orders: int = groups.orders
        self._place: Ints = groups.place
        self._first_member: Ints = groups.first_member
        self._member: Ints = groups.member
        self._tries: int = kit.parameters.tries

    def make(self, j: int, allowed: float) -> bool:
        other = self._any_variable()
        if self._group[j] >= self._orders and self._group[other] >= self._orders:
            self._swap_choices(self._group[j], self._group[other])
        else:
            self._swap_values(j, other)
        self._editor.finish()
        return True

    def _any_variable(self) -> int:
        return self._free[self._random.below(len(self._free))]

    def _swap_values(self, j: int, other: int) -> None:
        old = self._value[j]
        for _ in range(self._tries):
            if self._value[other] != old:
                break
            other = self._any_variable()
        if self._is_whole[j] == self._is_whole[other]:
            self._editor.put(j, self._value[other])
            self._editor.put(other, old)

    def _swap_choices(self, first: int, second: int) -> None:
        first_place = self._place[self._editor.chosen(first)]
        second_place = self._place[self._editor.chosen(second)]
        self._choose_place(first, second_place)
        self._choose_place(second, first_place)

    def _choose_place(self, choice: int, place: int) -> None:
        if self._first_member[choice] + place < self._first_member[choice + 1]:
            self._editor.put(self._member[self._first_member[choice] + place], 1)
