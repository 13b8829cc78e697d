"""How much of the work the local search gets. It suits every model."""

from afm_cli.search.continuous.sharing import completer_of
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.local.parameters import LocalSearchParameters
from afm_cli.search.local.search import LocalSearch
from afm_cli.search.offers.offer import (
    MOST,
    MUCH,
    RARE,
    SOME,
    Offer,
    Terms,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.sequences.offers import is_route


def _terms(shared: Shared) -> Terms:
    model = shared.traits
    if model.has_reals:
        return Terms(MOST if model.is_plan else RARE if model.has_real_equations else SOME)
    if model.is_wide or is_route(shared):
        return Terms(SOME)
    return Terms(MOST if model.has_soft_rules else MUCH)


def _walk(shared: Shared) -> Subsolver:
    parameters = shared.parameters(LocalSearchParameters)
    return LocalSearch(shared.space, shared.reformulation, completer_of(shared), parameters)


WALK = Offer("walk", _terms, _walk, gains_late=True)
