"""The subsolvers of the portfolio. Each package's offers.py says when its own run, and how."""

from functools import partial

from afm_cli.search.approximation import offers as approximation
from afm_cli.search.blocks import offers as blocks
from afm_cli.search.core.space import Space
from afm_cli.search.lattice import offers as lattice
from afm_cli.search.lns import offers as lns
from afm_cli.search.local import offers as local
from afm_cli.search.mip import offers as mip
from afm_cli.search.offers.shared import Shared
from afm_cli.search.parts import offers as parts
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.portfolio.scheduler import Member
from afm_cli.search.sat import offers as sat
from afm_cli.search.sequences import offers as sequences
from afm_cli.search.tree import offers as tree
from afm_cli.search.valleys import offers as valleys

OFFERS = (
    local.WALK,
    sequences.REINSERTION,
    tree.PROOF,
    tree.HALL,
    tree.DEEPENING,
    lns.PART,
    tree.RELAXATION,
    blocks.BLOCK_MOVE,
    approximation.APPROXIMATION,
    valleys.VALLEY,
    lattice.LATTICE,
    lns.DIVE,
    lns.CHANGE,
    lns.SWITCH,
    lns.MIP_PART,
    mip.MIP,
    parts.TABLES,
    sat.CP_SAT,
    lns.CP_SAT_PART,
)
SUBSOLVERS = {offer.name: offer for offer in OFFERS}


def members_for(space: Space, parameters: Parameters) -> list[Member]:
    """The subsolvers that suit a model. Raises ValueError if `only` names none of them."""
    shared, members = Shared(space, parameters.without, parameters.subsolvers), []
    traits = shared.traits
    for offer in OFFERS:
        if offer.name not in parameters.without and (terms := offer.terms(shared)):
            delay = max(terms.set_up(traits.size), terms.loading - space.budget.work_before)
            make = partial(offer.make, shared)
            members.append(Member(offer, make, terms.prior, delay, terms.head_start))
    if parameters.only is None:
        return members
    if alone := [each._replace(delay=0) for each in members if each.name == parameters.only]:
        return alone
    names = ", ".join(each.name for each in members)
    raise ValueError(f"this model has no subsolver '{parameters.only}', but {names}")


def lanes_for(members: list[Member], threads: int) -> int:
    """How many of the threads go to external solvers. The others walk."""
    external = [each.prior for each in members if each.offer.is_external]
    share = sum(external) / sum(each.prior for each in members)
    return min(round(threads * share), len(external), threads - 1)
