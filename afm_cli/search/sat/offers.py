"""When CP-SAT gets the whole model."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from afm_cli.search.continuous.sharing import completer_of
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import (
    MOST,
    MUCH,
    SLOW_SET_UP,
    SOME,
    Offer,
    Terms,
    wait_for_a_process,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.offers.traits import Traits
from afm_cli.search.sat.parameters import SatParameters
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.sat.client import SatClient
    from afm_cli.search.sat.translation import Translation


def suits(model: Traits) -> bool:
    """Reals have to be rounded for it, which is worth while only where HiGHS cannot take them."""
    takes_reals = model.is_mostly_discrete and not model.is_linearisable
    return not model.wants_several and (takes_reals or not model.has_reals)


def prior_of(model: Traits) -> float:
    is_a_formula = model.is_wide and not model.is_piecewise_linear
    is_for_the_walk = model.is_pairwise or model.is_long_order or model.has_machine_choices
    if model.has_reals or is_for_the_walk or is_a_formula:
        return SOME
    is_for_the_decoder = model.has_tasks and not model.is_small
    return MUCH if model.is_a_mip or is_for_the_decoder or model.is_heavy else MOST


def translation_of(shared: Shared) -> "Translation | None":
    """The model for CP-SAT, or None if CP-SAT cannot take it."""
    return shared.once(_new_translation)


def new_client(shared: Shared) -> "SatClient":
    with imports_off_the_clock():
        from afm_cli.search.sat.client import SatClient
    translation = translation_of(shared)
    assert translation
    return SatClient(shared.space, translation, completer_of(shared))


def _new_translation(shared: Shared) -> "Translation | None":
    with imports_off_the_clock():
        from afm_cli.search.sat.translation import Untranslatable, translated
    with suppress(Untranslatable):
        return translated(shared.space)
    return None


def _terms(shared: Shared) -> Terms | None:
    if not suits(model := shared.traits):
        return None
    return Terms(prior_of(model), SLOW_SET_UP, wait_for_a_process(prior_of(model), model.size))


def _whole(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.search.sat.whole import SatSearch
    if not (translation := translation_of(shared)):
        return None
    parameters = shared.parameters(SatParameters)
    parameters = parameters.for_schedules() if translation.intervals else parameters
    return SatSearch(shared.space, partial(new_client, shared), parameters)


CP_SAT = Offer("CP-SAT", _terms, _whole, is_proof=True, gains_late=True, is_external=True)
