"""When each of the tree searches runs."""

from afm_cli.search.continuous.sharing import completer_of, completion_of_any_reals
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import (
    LIBRARY,
    MUCH,
    QUICK_SET_UP,
    RARE,
    SLOW_SET_UP,
    SOME,
    Offer,
    Terms,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.tree.parameters import BranchAndBoundParameters, ProofParameters
from afm_cli.search.tree.proof import Proof
from afm_cli.support.late import imports_off_the_clock


def _proof_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    return (
        Terms(SOME if model.is_puzzle else RARE, QUICK_SET_UP) if model.is_mostly_discrete else None
    )


def _proof(shared: Shared) -> Subsolver:
    return Proof(shared.space, shared.parameters(ProofParameters), completer_of(shared))


def _hall_terms(shared: Shared) -> Terms | None:
    return Terms(SOME, SLOW_SET_UP) if shared.traits.has_alldifferent else None


def _hall(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.tree.hall import HallCheck
    return HallCheck(shared.space)


def _deepening_terms(shared: Shared) -> Terms | None:
    return Terms(MUCH, SLOW_SET_UP) if shared.traits.is_diophantine else None


def _deepening(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.tree.deepening import Deepening
    return Deepening(shared.space)


def _relaxation_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    if model.has_reals:
        return Terms(SOME, QUICK_SET_UP)
    if not model.is_relaxable or model.is_combinatorial:
        return None
    return Terms(MUCH if model.is_linear else RARE, QUICK_SET_UP, LIBRARY + SLOW_SET_UP(model.size))


def _relaxation(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.tree.branch_and_bound import BranchAndBound
    parameters = shared.parameters(BranchAndBoundParameters)
    return BranchAndBound(shared.space, completion_of_any_reals(shared), parameters)


PROOF = Offer("proof", _proof_terms, _proof, is_proof=True, has_steady_progress=True)
HALL = Offer("hall", _hall_terms, _hall, is_proof=True)
DEEPENING = Offer("deepening", _deepening_terms, _deepening, gains_by_bound=True)
RELAXATION = Offer("relaxation", _relaxation_terms, _relaxation, is_proof=True)
