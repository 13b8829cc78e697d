"""When each kind of large neighbourhood search runs."""

from functools import partial

from afm_cli.search.continuous.sharing import completer_of, completion_of
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.lns.parameters import NeighbourhoodParameters
from afm_cli.search.mip import offers as mip
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.offers.offer import (
    LATE,
    LIBRARY,
    MOST,
    MUCH,
    QUICK_SET_UP,
    RARE,
    SLOW_SET_UP,
    SOME,
    Offer,
    Terms,
    wait_for_a_process,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.sat import offers as sat
from afm_cli.search.sat.parameters import SatParameters
from afm_cli.support.late import imports_off_the_clock


def _part_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    prior = MUCH if model.is_schedule and not model.has_machine_choices else RARE
    return Terms(prior, SLOW_SET_UP) if model.is_mostly_discrete else None


def _part(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.lns.catalogue import part_search
    return part_search(
        shared.space, completer_of(shared), shared.parameters(NeighbourhoodParameters)
    )


def _dive_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    loading = LATE if model.is_led_by_the_mip else LIBRARY * model.is_linear_in_reals
    return Terms(SOME, loading=loading) if model.is_curved else None


def _dive(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.search.lns.catalogue import dive_search
    return dive_search(
        shared.space, completion_of(shared), shared.parameters(NeighbourhoodParameters)
    )


def _change_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    return Terms(SOME, loading=LATE * model.is_led_by_the_mip) if model.has_reals else None


def _change(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.lns.catalogue import change_search
    return change_search(
        shared.space, completion_of(shared), shared.parameters(NeighbourhoodParameters)
    )


def _switch_terms(shared: Shared) -> Terms | None:
    model = shared.traits
    prior = SOME if model.is_large else MOST
    return Terms(prior, loading=LIBRARY) if model.is_curved and model.has_switches else None


def _switch(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.search.lns.catalogue import switch_search
    own, sizes = shared.parameters(NeighbourhoodParameters), shared.parameters(MipParameters)
    return switch_search(shared.space, completion_of(shared), own, sizes)


def _mip_part_terms(shared: Shared) -> Terms | None:
    if not (model := shared.traits).is_linearisable:
        return None
    return Terms(min(mip.prior_of(model), MUCH), QUICK_SET_UP, mip.loading_of(model))


def _mip_part(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.lns.mip_parts import MipPartSearch
    parameters = shared.parameters(MipParameters)
    return MipPartSearch(shared.space, partial(mip.master_of, shared), parameters)


def _sat_part_terms(shared: Shared) -> Terms | None:
    if not sat.suits(model := shared.traits):
        return None
    prior = sat.prior_of(model) * SOME / MUCH
    if model.has_tasks:
        prior = SOME if model.has_machine_choices else MUCH
    return Terms(prior, SLOW_SET_UP, LATE + wait_for_a_process(sat.prior_of(model), model.size))


def _sat_part(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.search.lns.sat_parts import SatPartSearch
        from afm_cli.search.sat.whole import SatSearch
    if not (translation := sat.translation_of(shared)):
        return None
    own, connect = shared.parameters(SatParameters), partial(sat.new_client, shared)
    if translation.intervals:
        return SatSearch(shared.space, connect, own.for_own_parts())
    return SatPartSearch(shared.space, connect, own, shared.parameters(MipParameters))


PART = Offer("part", _part_terms, _part, needs_solution=True)
DIVE = Offer("dive", _dive_terms, _dive)
CHANGE = Offer("change", _change_terms, _change)
SWITCH = Offer("switch", _switch_terms, _switch)
MIP_PART = Offer("mip part", _mip_part_terms, _mip_part, gains_late=True, is_external=True)
CP_SAT_PART = Offer(
    "CP-SAT part",
    _sat_part_terms,
    _sat_part,
    needs_solution=True,
    gains_late=True,
    is_external=True,
)
