"""Builds the subsolvers of one run. Most are imported only when their first turn has come."""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.local.search import LocalSearch
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.tree.proof import Proof
from afm_cli.support.arrays import Floats
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.continuous.completion import Completion
    from afm_cli.search.mip.master import Master
    from afm_cli.search.sat.client import SatClient
    from afm_cli.search.sat.translation import Translation
    from afm_cli.search.sequences.order import Order
    from afm_cli.search.sequences.stages import Stages


class Makers:
    """Has a method for each subsolver, and holds what several of them need."""

    def __init__(self, space: Space, parameters: Parameters) -> None:
        self._space, self._parameters = space, parameters
        self.reformulation = Reformulation(space, parameters.without)

    @cached_property
    def automaton(self) -> "tuple[Order, Stages] | None":
        """The model's order and its stages, if it is one order whose places are treated alike."""
        if not self._space.structure.groups.orders or self._space.is_empty:
            return None
        with imports_off_the_clock():
            from afm_cli.search.sequences.order import Irregular, order_of
            from afm_cli.search.sequences.stages import stages_of
        with suppress(Irregular):
            return (order := order_of(self._space)), stages_of(order)
        return None

    @cached_property
    def _completion(self) -> "Completion":
        with imports_off_the_clock():
            from afm_cli.search.continuous.completion import Completion
        return Completion(self._space, self._parameters.continuous)

    @cached_property
    def _master(self) -> "Master":
        with imports_off_the_clock():
            from afm_cli.search.mip.master import Master
        return Master(self._space, self._completion_of_reals(), self._parameters.mip)

    @cached_property
    def _translation(self) -> "Translation | None":
        """None if CP-SAT cannot take the model."""
        with imports_off_the_clock():
            from afm_cli.search.sat.translation import Untranslatable, translated
        with suppress(Untranslatable):
            return translated(self._space)
        return None

    def _sat_client(self) -> "SatClient":
        with imports_off_the_clock():
            from afm_cli.search.sat.client import SatClient
        assert self._translation
        return SatClient(self._space, self._translation, self._complete)

    def _completion_of_reals(self) -> "Completion | None":
        return self._completion if self._space.flat.has_reals else None

    def _complete(self, values: Floats) -> Scored:
        """Hands a point to the run, with the best reals for its discrete values."""
        if self._space.flat.has_reals:
            return self._completion.complete(values)
        self._space.run.offer(found := self._space.scorer.scored(values))
        return found

    def walk(self) -> Subsolver:
        parameters = self._parameters.local_search
        return LocalSearch(self._space, self.reformulation, self._complete, parameters)

    def reinsertion(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.sequences.search import RuinAndRecreate
        assert self.automaton
        own = self._parameters.sequences
        return RuinAndRecreate(self._space, *self.automaton, self._complete, own)

    def proof(self) -> Subsolver:
        return Proof(self._space, self._parameters.proof, self._complete)

    def hall(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.tree.hall import HallCheck
        return HallCheck(self._space)

    def deepening(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.tree.deepening import Deepening
        return Deepening(self._space)

    def relaxation(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.tree.branch_and_bound import BranchAndBound
        parameters = self._parameters.branch_and_bound
        return BranchAndBound(self._space, self._completion_of_reals(), parameters)

    def auxiliary(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.wide.auxiliary import AuxiliaryEscape
        return AuxiliaryEscape(self._space, self._parameters.wide)

    def block_move(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.wide.blocks import BlockMoves
        return BlockMoves(self._space, self._parameters.wide)

    def part(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.lns.catalogue import part_search
        return part_search(self._space, self._complete, self._parameters.neighbourhoods)

    def change(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.lns.catalogue import change_search
        return change_search(self._space, self._completion, self._parameters.neighbourhoods)

    def dive(self) -> Subsolver | None:
        with imports_off_the_clock():
            from afm_cli.search.lns.catalogue import dive_search
        return dive_search(self._space, self._completion, self._parameters.neighbourhoods)

    def switch(self) -> Subsolver | None:
        with imports_off_the_clock():
            from afm_cli.search.lns.catalogue import switch_search
        own, mip = self._parameters.neighbourhoods, self._parameters.mip
        return switch_search(self._space, self._completion, own, mip)

    def mip(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.mip.whole import OuterApproximation
        return OuterApproximation(self._space, lambda: self._master, self._parameters.mip)

    def mip_part(self) -> Subsolver:
        with imports_off_the_clock():
            from afm_cli.search.lns.mip_parts import MipPartSearch
        return MipPartSearch(self._space, lambda: self._master, self._parameters.mip)

    def sat(self) -> Subsolver | None:
        with imports_off_the_clock():
            from afm_cli.search.sat.whole import SatSearch
        if not self._translation:
            return None
        own = self._parameters.sat
        own = own.for_schedules() if self._translation.intervals else own
        return SatSearch(self._space, self._sat_client, own)

    def sat_part(self) -> Subsolver | None:
        with imports_off_the_clock():
            from afm_cli.search.lns.sat_parts import SatPartSearch
            from afm_cli.search.sat.whole import SatSearch
        if not self._translation:
            return None
        own, sizes = self._parameters.sat, self._parameters.mip
        if self._translation.intervals:
            return SatSearch(self._space, self._sat_client, own.for_own_parts())
        return SatPartSearch(self._space, self._sat_client, own, sizes)
