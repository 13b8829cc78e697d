"""When a model is tried as tables."""

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import MOST, SLOW_SET_UP, SOME, Offer, Terms, wait_for_a_process
from afm_cli.search.offers.shared import Shared
from afm_cli.support.late import imports_off_the_clock

_HEAD_START = 2_500_000  # in which it closes most models that it can tabulate at all


def _terms(shared: Shared) -> Terms | None:
    """`mip` has a model exactly if it is linear in the values of single variables."""
    model = shared.traits
    if model.has_reals or model.is_a_mip or model.is_linear or model.is_combinatorial:
        return None
    if (model.is_pairwise and not model.has_rows) or shared.space.is_empty:
        return None
    # Tables pay most on curves. Logic is seldom made of small parts, and finding that out is slow.
    if model.is_heavy and (model.is_piecewise_linear or model.is_pairwise):
        return None
    if model.is_piecewise_linear or (model.is_wide and model.is_small):
        return Terms(SOME, SLOW_SET_UP, wait_for_a_process(MOST))
    return Terms(MOST, SLOW_SET_UP, wait_for_a_process(MOST), _HEAD_START)


def _search(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.parts.search import TableSearch
    return TableSearch(shared.space)


TABLES = Offer("tables", _terms, _search, gains_late=True)
