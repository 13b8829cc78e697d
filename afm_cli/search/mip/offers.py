"""When HiGHS gets the whole model."""

from functools import partial
from typing import TYPE_CHECKING

from afm_cli.search.continuous.sharing import completion_of_any_reals
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.offers.offer import (
    LIBRARY,
    MOST,
    MUCH,
    RARE,
    SLOW_SET_UP,
    SOME,
    Offer,
    Terms,
    wait_for_a_process,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.offers.traits import Traits
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.mip.master import Master

_HEAD_START = 1_200_000  # on a linear model, which HiGHS alone often closes in that time


def prior_of(model: Traits) -> float:
    if not model.has_reals:
        return MUCH if model.is_a_mip else RARE
    return MOST if model.is_a_mip else SOME if model.is_small else MUCH


def loading_of(model: Traits) -> float:
    if model.has_reals:
        return 0 if model.is_led_by_the_mip else LIBRARY
    return wait_for_a_process(prior_of(model), model.size)


def master_of(shared: Shared) -> "Master":
    """The master problem, which all that use HiGHS's process share."""
    return shared.once(_new_master)


def _new_master(shared: Shared) -> "Master":
    with imports_off_the_clock():
        from afm_cli.search.mip.master import Master
    return Master(shared.space, completion_of_any_reals(shared), shared.parameters(MipParameters))


def _terms(shared: Shared) -> Terms | None:
    if not (model := shared.traits).is_linearisable:
        return None
    if model.is_linear and model.is_a_mip and not model.is_heavy:
        return Terms(prior_of(model), SLOW_SET_UP, wait_for_a_process(MOST), _HEAD_START)
    return Terms(prior_of(model), SLOW_SET_UP, loading_of(model) + wait_for_a_process(MOST))


def _whole(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.mip.whole import OuterApproximation
    parameters = shared.parameters(MipParameters)
    return OuterApproximation(shared.space, partial(master_of, shared), parameters)


MIP = Offer("mip", _terms, _whole, gains_late=True, is_external=True)
