"""A walk: one point that moves are tried on, and then taken or taken back. Compiled.

Its energy is the cost plus each row's weighted violation, plus the model's slope if it has one. A
strategy chooses the moves.
"""

from collections.abc import Sequence

from afm_cli.engines.evaluation.penalties import Penalties
from afm_cli.engines.evaluation.state import State
from afm_cli.engines.evaluation.values import Values
from afm_cli.search.local import dispatch
from afm_cli.search.local.editor import Editor
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.search.local.parameters import WeightParameters
from afm_cli.search.local.record import Record
from afm_cli.search.local.strategy import Strategy
from afm_cli.search.local.weighting import Weighting
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_REFRESH_SPACING = 200  # at most one part in this many of the work goes to clearing drift
_ROW_WORK = 4


class Walk:
    def __init__(self, kit: Kit, moves: Sequence[Move], parameters: WeightParameters) -> None:
        self.state: State = kit.state
        self.values: Values = kit.state.values
        self.penalties: Penalties = kit.state.penalties
        self.weighting: Weighting = Weighting(self.penalties, parameters)
        self.record: Record = Record(kit.state, kit.terrain.links.is_exact[kit.state.cost] == 1)
        self.moves: tuple[Move, ...] = tuple(moves)
        self._editor: Editor = kit.editor
        self._slope: int = kit.terrain.model.slope
        self.free: Ints = kit.terrain.free
        self.turn: int = 0  # the free variables take turns to start a move
        self.tried: int = 0  # moves
        self.reweigh_at: int = 0  # the count of moves after which the weights are due to change
        self._penalty: float = 0.0  # which a move might mend
        self._refresh_at: int = 0

    def advance(self, strategy: Strategy, work: int, most_moves: int) -> None:
        """Other threads can run meanwhile."""
        last_work, last_move = self.values.work + work, self.tried + most_moves
        if self.values.work > self._refresh_at:
            self.refresh()
        self._total_penalty()
        self.record.keep()
        dispatch.run_without_gil(strategy, last_work, last_move)
        self.record.keep()

    def refresh(self) -> None:
        """Works everything out again from the values of the variables."""
        began = self.values.work
        self.state.refresh()
        self._editor.refresh()
        self._refresh_at = self.values.work + _REFRESH_SPACING * (self.values.work - began)
        self.record.look()

    def add_work(self, work: int) -> None:
        self.values.work += work

    def set_turn(self, turn: int) -> None:
        self.turn = turn

    def try_move(self, kind: int, allowed: float) -> bool:
        """False, with nothing changed, if the energy would clearly rise by more than this."""
        self.tried += 1
        self.turn = self.turn + 1 if self.turn + 1 < len(self.free) else 0
        return dispatch.make(self.moves, kind, self.free[self.turn], allowed + self._penalty)

    def repeat_move(self, kind: int, turn: int) -> None:
        """Makes again a move that was tried from this turn, with the same random numbers.

        It counts once.
        """
        self.turn, self.tried = turn, self.tried - 1
        self.try_move(kind, libm.INFINITY)

    def rise(self, old_cost: float) -> float:
        """The rise in energy by the move in hand.

        Losing or regaining a value outweighs all else.
        """
        lost = self.penalties.undefined - self.penalties.undefined_before
        change = self.state.value[self.state.cost] - old_cost
        rise = self.penalties.scale * self.penalties.rise
        rise += change if libm.fabs(change) < libm.INFINITY else 0.0
        if self._slope >= 0 and self.values.has_changed(self._slope):
            rise += self.state.value[self._slope] - self.values.before[self._slope]
        if lost > 0 or rise != rise:
            return libm.INFINITY
        return -libm.INFINITY if lost else rise

    def take(self, old_cost: float) -> None:
        cost = self.state.value[self.state.cost]
        broken = self.penalties.broken_count + self.penalties.more_broken
        is_feasible = broken + self.penalties.undefined == 0
        if self.record.is_pending and not (is_feasible and cost < old_cost):
            self.record.keep_point_before(old_cost)
        if self.penalties.undefined:
            self._penalty = libm.INFINITY
        elif is_feasible:
            self._penalty = 0.0
        else:
            self._penalty += self.penalties.scale * self.penalties.rise
        self.state.commit()
        self.record.look()
        if self.record.is_pending and cost <= self.record.goal:
            self.record.keep()

    def take_back(self) -> None:
        self._editor.undo()

    def reweigh(self) -> None:
        self.reweigh_at = self.tried + self.weighting.period
        self.weighting.change(self.record.cost < libm.INFINITY)
        self._total_penalty()

    def sample(self, kind: int, moves: int, changes: Floats, counts: Floats) -> None:
        """Adds up by how much such moves change each node, and how often. They do not count."""
        for _ in range(moves):
            self.try_move(kind, libm.INFINITY)
            for k in range(self.values.changed_count):
                node = self.values.changed[k]
                change = libm.fabs(self.values.current[node] - self.values.before[node])
                if node < self.state.nodes and 0 < change < libm.INFINITY:
                    changes[node] += change
                    counts[node] += 1
            self.take_back()
        self.tried -= moves

    def _total_penalty(self) -> None:
        self.values.work += _ROW_WORK * self.penalties.broken_count
        is_undefined = self.penalties.undefined > 0
        self._penalty = (
            libm.INFINITY if is_undefined else self.penalties.scale * self.penalties.total()
        )
