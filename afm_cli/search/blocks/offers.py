"""When the block moves run."""

from afm_cli.search.blocks.parameters import BlockParameters
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import SLOW_SET_UP, SOME, Offer, Terms
from afm_cli.search.offers.shared import Shared
from afm_cli.support.late import imports_off_the_clock


def _terms(shared: Shared) -> Terms | None:
    return Terms(SOME, SLOW_SET_UP) if shared.traits.is_wide and shared.traits.has_rows else None


def _search(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.blocks.search import BlockMoves
    return BlockMoves(shared.space, shared.parameters(BlockParameters))


BLOCK_MOVE = Offer("block move", _terms, _search)
