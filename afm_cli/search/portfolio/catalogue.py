"""The catalogue of subsolvers. Each states what it suits, and a prior for its share of the work."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from afm_cli.search.core.budget import Budget
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.traits import Traits, traits_of
from afm_cli.search.portfolio.makers import Makers
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.portfolio.scheduler import Member
from afm_cli.support.work import Work

# The priors. Only their ratios matter, and gains soon move them.
RARE, SOME, MUCH, MOST = 0.5, 3, 12, 40

# A subsolver joins once the run has done as much work as its start takes.
_AT_ONCE, _QUICK_SET_UP, _SLOW_SET_UP = Work(0, 0), Work(1, 0), Work(3000, 10)
_LIBRARY, _PROCESS = 120_000, 400_000  # once for all the solves of a front or a conflict
_LATE = 1_500_000


class Offer(NamedTuple):
    make: Callable[[Makers], Subsolver | None]
    suits: Callable[[Traits], bool]
    prior: Callable[[Traits], float]
    set_up: Work = _AT_ONCE  # by the model's size
    loading: Callable[[Traits], float] = lambda _: 0
    needs_solution: bool = False
    is_proof: bool = False
    is_outside: bool = False


def _mip_leads(model: Traits) -> bool:
    """What solves for one choice at a time gains little on a large model with reals."""
    return model.has_reals and model.is_linearisable and not model.is_small


def _after_the_mip(model: Traits) -> float:
    return _LATE if _mip_leads(model) else 0


def _walk_prior(model: Traits) -> float:
    if model.has_reals:
        return MOST if model.is_plan else RARE if model.has_real_equations else SOME
    if model.is_wide or model.is_route:
        return SOME
    return MOST if model.has_soft_rules else MUCH


def _reinsertion_prior(model: Traits) -> float:
    return MOST if model.is_route else SOME


def _is_a_mip(model: Traits) -> bool:
    """Whether its linear relaxation is likely to be tight."""
    is_linear = model.is_piecewise_linear if model.has_reals else model.is_nearly_linear
    return is_linear and model.is_linearisable and not model.is_combinatorial


def _mip_prior(model: Traits) -> float:
    if not model.has_reals:
        return MUCH if _is_a_mip(model) else RARE
    return MOST if _is_a_mip(model) else SOME if model.is_small else MUCH


def _suits_sat(model: Traits) -> bool:
    """Reals have to be rounded for it, which is worth while only where HiGHS cannot take them."""
    takes_reals = model.is_mostly_discrete and not model.is_linearisable
    return not model.wants_several and (takes_reals or not model.has_reals)


def _sat_prior(model: Traits) -> float:
    is_a_formula = model.is_wide and not model.is_piecewise_linear
    is_for_the_walk = model.is_pairwise or model.is_long_order or model.has_machine_choices
    if model.has_reals or is_for_the_walk or is_a_formula:
        return SOME
    is_for_the_decoder = model.has_tasks and not model.is_small
    return MUCH if _is_a_mip(model) or is_for_the_decoder or model.is_heavy else MOST


def _sat_part_prior(model: Traits) -> float:
    if model.has_tasks:
        return SOME if model.has_machine_choices else MUCH
    return _sat_prior(model) * SOME / MUCH


def _process(prior: float, size: int = 0) -> float:
    """The wait for a process and its model. It is longer if the solver is unlikely to be of use."""
    return (_PROCESS + _SLOW_SET_UP(size)) * MUCH / prior


def _mip_loading(model: Traits) -> float:
    if model.has_reals:
        return 0 if _mip_leads(model) else _LIBRARY
    return _process(_mip_prior(model), model.size)


SUBSOLVERS = {
    "walk": Offer(Makers.walk, suits=lambda _: True, prior=_walk_prior),
    "reinsertion": Offer(
        Makers.reinsertion, suits=lambda model: model.is_automaton, prior=_reinsertion_prior
    ),
    "proof": Offer(
        Makers.proof,
        suits=lambda model: model.is_mostly_discrete,
        prior=lambda model: SOME if model.is_puzzle else RARE,
        set_up=_QUICK_SET_UP,
        is_proof=True,
    ),
    "hall": Offer(
        Makers.hall,
        suits=lambda model: model.has_alldifferent,
        prior=lambda _: SOME,
        set_up=_SLOW_SET_UP,
        is_proof=True,
    ),
    "deepening": Offer(
        Makers.deepening,
        suits=lambda model: model.is_diophantine,
        prior=lambda _: MUCH,
        set_up=_SLOW_SET_UP,
    ),
    "part": Offer(
        Makers.part,
        suits=lambda model: model.is_mostly_discrete,
        prior=lambda model: MUCH if model.is_schedule and not model.has_machine_choices else RARE,
        set_up=_SLOW_SET_UP,
        needs_solution=True,
    ),
    "relaxation": Offer(
        Makers.relaxation,
        suits=lambda model: model.has_reals or (model.is_relaxable and not model.is_combinatorial),
        prior=lambda model: SOME if model.has_reals else MUCH if model.is_linear else RARE,
        set_up=_QUICK_SET_UP,
        loading=lambda model: 0 if model.has_reals else _LIBRARY + _SLOW_SET_UP(model.size),
        is_proof=True,
    ),
    "auxiliary": Offer(
        Makers.auxiliary,
        suits=lambda model: model.is_wide,
        prior=lambda _: SOME,
        set_up=_QUICK_SET_UP,
    ),
    "block move": Offer(
        Makers.block_move,
        suits=lambda model: model.is_wide and model.has_rows,
        prior=lambda _: SOME,
        set_up=_SLOW_SET_UP,
    ),
    "dive": Offer(
        Makers.dive,
        suits=lambda model: model.is_curved,
        prior=lambda _: SOME,
        loading=lambda model: _after_the_mip(model) or _LIBRARY * model.is_linear_in_reals,
    ),
    "change": Offer(
        Makers.change,
        suits=lambda model: model.has_reals,
        prior=lambda _: SOME,
        loading=_after_the_mip,
    ),
    "switch": Offer(
        Makers.switch,
        suits=lambda model: model.is_curved and model.has_switches,
        prior=lambda model: SOME if model.is_large else MOST,
        loading=lambda _: _LIBRARY,
    ),
    "mip part": Offer(
        Makers.mip_part,
        suits=lambda model: model.is_linearisable,
        prior=lambda model: min(_mip_prior(model), MUCH),
        set_up=_QUICK_SET_UP,
        loading=_mip_loading,
        is_outside=True,
    ),
    "mip": Offer(
        Makers.mip,
        suits=lambda model: model.is_linearisable,
        prior=_mip_prior,
        set_up=_SLOW_SET_UP,
        loading=lambda model: _mip_loading(model) + _process(MOST),
        is_outside=True,
    ),
    "CP-SAT": Offer(
        Makers.sat,
        suits=_suits_sat,
        prior=_sat_prior,
        set_up=_SLOW_SET_UP,
        loading=lambda model: _process(_sat_prior(model), model.size),
        is_proof=True,
        is_outside=True,
    ),
    "CP-SAT part": Offer(
        Makers.sat_part,
        suits=_suits_sat,
        prior=_sat_part_prior,
        set_up=_SLOW_SET_UP,
        loading=lambda model: _LATE + _process(_sat_prior(model), model.size),
        needs_solution=True,
        is_outside=True,
    ),
}


def members_for(space: Space, parameters: Parameters) -> list[Member]:
    """The subsolvers that suit a model. Raises ValueError if `only` names none of them."""
    makers = Makers(space, parameters)
    traits = traits_of(
        space, makers.reformulation.model, makers.automaton[1] if makers.automaton else None
    )
    members = [
        _member(name, makers, traits, space.budget)
        for name, offer in SUBSOLVERS.items()
        if offer.suits(traits) and name not in parameters.without
    ]
    if parameters.only is None:
        return members
    if alone := [each._replace(delay=0) for each in members if each.name == parameters.only]:
        return alone
    names = ", ".join(each.name for each in members)
    raise ValueError(f"this model has no subsolver '{parameters.only}', but {names}")


def _member(name: str, makers: Makers, traits: Traits, budget: Budget) -> Member:
    offer = SUBSOLVERS[name]
    return Member(
        name,
        partial(offer.make, makers),
        offer.prior(traits),
        delay=max(offer.set_up(traits.size), offer.loading(traits) - budget.work_before),
        first_name="descent" if name == "walk" else "",
        needs_solution=offer.needs_solution,
        is_proof=offer.is_proof,
        has_steady_progress=name == "proof",
        gains_by_bound=name == "deepening",
        gains_late=offer.is_outside or name in ("walk", "reinsertion"),
        is_outside=offer.is_outside,
        is_on_trial=not traits.has_reals,
    )


def lanes_for(members: list[Member], threads: int) -> int:
    """How many of the threads go to outside solvers. The others walk."""
    outside = [each.prior for each in members if each.is_outside]
    share = sum(outside) / sum(each.prior for each in members)
    return min(round(threads * share), len(outside), threads - 1)
