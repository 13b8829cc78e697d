"""When the search of a lattice runs."""

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import MUCH, RARE, SLOW_SET_UP, Offer, Terms
from afm_cli.search.offers.shared import Shared
from afm_cli.support.late import imports_off_the_clock

_MOST_VARIABLES = 48
_NARROWEST = 8  # grid steps; in a smaller box most of the lattice's points lie outside


def _terms(shared: Shared) -> Terms | None:
    grids = shared.space.problem.grids
    is_a_lattice = not any(grid.is_real or grid.catalogue is not None for grid in grids)
    is_wide = all(not grid.is_bounded or grid.size > _NARROWEST for grid in grids)
    if not (is_a_lattice and is_wide and 1 < len(grids) <= _MOST_VARIABLES):
        return None
    if shared.traits.is_linear or shared.traits.is_combinatorial or shared.traits.is_plan:
        return None
    return Terms(RARE if shared.traits.has_rows else MUCH, SLOW_SET_UP)


def _search(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.search.lattice.enumeration import lattice_search
    return lattice_search(shared.space)


LATTICE = Offer("lattice", _terms, _search, needs_solution=True, is_proof=True)
