"""Runs the automaton on made-up orders, to learn what an item costs alone and after another.

Compiled.
"""

from afm_cli.search.sequences.records import Records
from afm_cli.search.sequences.tables import StageTables
from afm_cli.support import libm
from afm_cli.support.arrays import Floats


class Probe:
    def __init__(self, tables: StageTables, records: Records) -> None:
        self._records: Records = records
        self._head: int = tables.head
        self._tail: int = tables.tail

    def cost_alone(self, item: int) -> float:
        """The cost of an order that has this item at every place."""
        return self._repeat(item, self._head + 1 + self._tail)

    def costs_after(self, item: int, costs: Floats) -> None:
        """Fills in what each other item costs, if it follows this one."""
        self._repeat(item, self._head + 1)
        for other in range(len(costs)):
            if other != item:
                self._records.run(self._head, other, self._records.trial(item))
                costs[other] = self._records.cell[self._records.trial(other)]
        costs[item] = libm.INFINITY

    def _repeat(self, item: int, programs: int) -> float:
        cost = 0.0
        for program in range(programs):
            self._records.run(program, item, self._records.trial(item))
            cost += self._records.cell[self._records.trial(item)]
        return cost
