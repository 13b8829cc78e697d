"""The linear program of small steps from a solution, with its discrete values held.

It has a column for the change of each node. A kink is held between the planes that meet there.
"""

from collections.abc import Iterator

import highspy
import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines import assembly
from afm_cli.engines.evaluation.partials import Partials
from afm_cli.operators import opcodes
from afm_cli.search.reformulation.locks import Pressure
from afm_cli.support.arrays import Bools, Floats

NEAR = 1e-6  # of a value's size: so close to a limit or a kink is at it
_REACH = 1e4  # of a step, in sizes of its variable; a solution is stationary only to some digits

Row = tuple[dict[int, float], float, float]  # the weights of some changes, and their sum's limits


class TangentProgram:
    def __init__(self, graph: Graph, value: Floats, moves: Bools, held: list[Row]) -> None:
        """`value` and `moves` are by node. The rows that are `held` come first."""
        self._graph, self._value = graph, value
        self._partials = Partials(graph, value)
        self._partials.find_slopes()
        self._slope = np.asarray(self._partials.slope)
        self._locks = Pressure(graph, assembly.enclosure(graph)).of_all()
        formulas = np.flatnonzero(moves[graph.variables :]) + graph.variables
        self._rows = held + [row for node in formulas.tolist() for row in self._rows_of(node)]
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._pass_model(moves)
        self._least = self._solved()
        self._duals = np.array(self._highs.getSolution().row_dual)

    def gain_from_loosening(self, rooms: dict[int, float]) -> float | None:
        """What the cost gains if each of these rows may go so far beyond its limits.

        None if HiGHS fails.
        """
        if self._least is None or not self._duals[list(rooms)].any():
            return None if self._least is None else 0
        self._widen(rooms)
        least = self._solved()
        self._widen(dict.fromkeys(rooms, 0))
        return None if least is None else max(self._least - least, 0)

    def _widen(self, rooms: dict[int, float]) -> None:
        for row, room in rooms.items():
            self._highs.changeRowBounds(row, self._rows[row][1] - room, self._rows[row][2] + room)

    def _solved(self) -> float | None:
        self._highs.run()
        is_solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self._highs.getObjectiveValue() if is_solved else None

    def _pass_model(self, moves: Bools) -> None:
        graph, n = self._graph, self._graph.variables
        reach = np.where(moves, np.inf, 0)
        size = 1 + np.abs(self._value[:n])
        reach[:n] = _REACH * size * moves[:n]
        lower, upper = -reach, reach.copy()
        lower[:n][self._value[:n] - graph.lower[:n] <= NEAR * size] = 0
        upper[:n][graph.upper[:n] - self._value[:n] <= NEAR * size] = 0
        self._highs.addVars(graph.nodes, lower, upper)
        self._highs.changeColCost(graph.cost, 1)
        weights, lhs, rhs = zip(*self._rows) if self._rows else ((), (), ())
        starts = np.cumsum([0, *map(len, weights)])[:-1]
        columns = np.array([column for own in weights for column in own], dtype=int)
        entries = np.array([weight for own in weights for weight in own.values()], dtype=float)
        self._highs.addRows(
            len(lhs), np.array(lhs), np.array(rhs), len(columns), starts, columns, entries
        )

    def _rows_of(self, node: int) -> Iterator[Row]:
        graph, op = self._graph, self._graph.op[node]
        args = graph.args(node).tolist()
        if graph.is_global[node]:
            yield from (({arg: 1.0}, 0, 0) for arg in (node, *args))
        elif op in (opcodes.AT_MOST, opcodes.EQUAL):
            yield {node: 1.0}, 0, 0
            if abs(self._value[args[0]]) <= NEAR:  # a switch at its edge stays as it is
                is_on = self._value[node] > 0
                may_fall = is_on and op == opcodes.AT_MOST
                yield {args[0]: 1.0}, -np.inf if may_fall else 0, 0 if is_on else np.inf
        elif planes := self._planes_at_a_kink(node, args):
            low, high = (-np.inf, 0) if op == opcodes.MIN else (0, np.inf)
            yield from (({node: 1.0, arg: -sign}, low, high) for arg, sign in planes)
        else:
            yield self._chain_rule(node), 0, 0

    def _planes_at_a_kink(self, node: int, args: list[int]) -> list[tuple[int, float]]:
        """The arguments that tie, with their signs, if the node is only pressed against them."""
        op, value = self._graph.op[node], self._value[node]
        is_pulled_away = self._locks.wants_low if op == opcodes.MIN else self._locks.wants_high
        if op not in (opcodes.MIN, opcodes.MAX, opcodes.ABS) or is_pulled_away[node]:
            return []
        options = [(arg, 1.0) for arg in args] + [(args[0], -1.0)] * bool(op == opcodes.ABS)
        near = NEAR * (1 + abs(value))
        return [
            (arg, sign) for arg, sign in options if abs(sign * self._value[arg] - value) <= near
        ]

    def _chain_rule(self, node: int) -> dict[int, float]:
        graph, weights = self._graph, {node: -1.0}
        for term in range(graph.first[node], graph.first[node + 1]):
            edges = (graph.arg[term], term), (graph.partner[term], len(graph.arg) + term)
            for arg, edge in edges:
                if arg >= 0 and self._slope[edge] and np.isfinite(self._slope[edge]):
                    weights[int(arg)] = weights.get(int(arg), 0) + self._slope[edge]
        return weights
