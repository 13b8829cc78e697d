"""When a model is tried as tables."""

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import MOST, SLOW_SET_UP, SOME, Offer, Terms, wait_for_a_process
from afm_cli.search.offers.shared import Shared
from afm_cli.search.offers.traits import Traits
from afm_cli.support.late import imports_off_the_clock

_FEW_VARIABLES = 20  # on whose wide grids the walk and the tree are quicker
_HEAD_START = 2_500_000  # in which it closes most models that it can tabulate at all


def _terms(shared: Shared) -> Terms | None:
    if not _may_be_parts(model := shared.traits) or shared.space.is_empty:
        return None
    if model.is_piecewise_linear or (model.is_wide and shared.space.n <= _FEW_VARIABLES):
        return Terms(SOME, SLOW_SET_UP, wait_for_a_process(MOST))
    return Terms(MOST, SLOW_SET_UP, wait_for_a_process(MOST), _HEAD_START)


def _may_be_parts(model: Traits) -> bool:
    """Tables pay most on curves. Logic is seldom made of small parts, and to find out is slow."""
    if model.has_reals or model.is_linear or model.is_plan or model.has_alldifferent:
        return False
    if model.is_pairwise and not model.has_rows:
        return False
    if model.is_piecewise_linear and model.is_a_mip:  # which `mip` has exactly
        return False
    if model.is_piecewise_linear or model.is_pairwise:
        return not (model.is_combinatorial or model.is_heavy)
    return not (model.is_combinatorial and model.is_heavy)


def _search(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.parts.search import TableSearch
    return TableSearch(shared.space)


TABLES = Offer("tables", _terms, _search, gains_late=True)
