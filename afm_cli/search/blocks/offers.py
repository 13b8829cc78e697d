"""When the two searches on fine grids run."""

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import (
    QUICK_SET_UP,
    SLOW_SET_UP,
    SOME,
    Offer,
    Terms,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.wide.parameters import WideParameters
from afm_cli.support.late import imports_off_the_clock


def _auxiliary_terms(shared: Shared) -> Terms | None:
    return Terms(SOME, QUICK_SET_UP) if shared.traits.is_wide else None


def _auxiliary(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.wide.auxiliary import AuxiliaryEscape
    return AuxiliaryEscape(shared.space, shared.parameters(WideParameters))


def _block_move_terms(shared: Shared) -> Terms | None:
    return Terms(SOME, SLOW_SET_UP) if shared.traits.is_wide and shared.traits.has_rows else None


def _block_move(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.wide.blocks import BlockMoves
    return BlockMoves(shared.space, shared.parameters(WideParameters))


AUXILIARY = Offer("auxiliary", _auxiliary_terms, _auxiliary)
BLOCK_MOVE = Offer("block move", _block_move_terms, _block_move)
