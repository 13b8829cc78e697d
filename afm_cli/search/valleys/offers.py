"""When the search along a reduced basis runs."""

from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import SLOW_SET_UP, SOME, Offer, Terms
from afm_cli.search.offers.shared import Shared
from afm_cli.search.valleys.residuals import Residuals, residuals_of
from afm_cli.support.late import imports_off_the_clock

_MOST_VARIABLES, _MOST_ROWS = 64, 10_000  # of its dense matrices
_RESIDUALS_OF_A_VARIABLE = 0.5  # at least, or they say little about the cost


def _residuals(shared: Shared) -> Residuals:
    return residuals_of(shared.space.graph)


def _terms(shared: Shared) -> Terms | None:
    count = shared.space.n
    if not (shared.traits.has_sizes and 1 < count <= _MOST_VARIABLES):
        return None
    residuals, rows = len(shared.once(_residuals).nodes), shared.space.graph.is_row.sum()
    is_a_fit = _RESIDUALS_OF_A_VARIABLE * count <= residuals <= _MOST_ROWS - rows
    return Terms(SOME, SLOW_SET_UP) if is_a_fit else None


def _search(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.engines.evaluation.gradients import TooDense
        from afm_cli.search.valleys.linearisation import Linearisation
        from afm_cli.search.valleys.search import ValleySearch

    try:
        linearisation = Linearisation(shared.space, shared.once(_residuals))
    except TooDense:
        return None
    return ValleySearch(shared.space, linearisation)


VALLEY = Offer("valley", _terms, _search, needs_solution=True)
