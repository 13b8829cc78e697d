"""Which subsolvers a model gets, and on what terms. Most are imported only when they first run."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.late import import_late
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.local.search import LocalSearch
from afm_cli.search.portfolio.parameters import MipShares, Parameters, SelectionParameters
from afm_cli.search.portfolio.scheduler import Member
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.space import Space
from afm_cli.search.tree.deepening import Deepening
from afm_cli.search.tree.proof import Proof

_AFTER_THE_FIRST_TURN = 1


def members_for(space: Space, parameters: Parameters) -> list[Member]:
    walked = Reformulation(space, parameters.without)
    members = (_with_reals if space.flat.has_reals else _discrete)(space, walked, parameters)
    if (space.graph.op == ALL_DIFFERENT).any():
        hall, own = _late("tree.hall", "HallCheck", space), parameters.selection
        share = own.shares.hall
        members.append(Member("hall", hall, share, share, own.hall_delay, is_proof=True))
    alone = [replace(each, delay=0) for each in members if each.name == parameters.only]
    return alone or [each for each in members if each.name not in parameters.without]


def _late(module: str, name: str, *arguments: Any) -> Callable[[], Any]:
    return lambda: getattr(import_late(f"afm_cli.search.{module}"), name)(*arguments)


def _discrete(space: Space, walked: Reformulation, parameters: Parameters) -> list[Member]:
    graph, features, own = space.graph, space.features, parameters.selection
    widths = (graph.upper - graph.lower)[: space.n] + 1
    is_wide = (
        own.wide_bits < np.log2(widths).mean() < math.inf and not space.structure.is_combinatorial
    )
    is_wide &= not walked.model.is_plan
    disjunctions = len(space.structure.disjunctions)
    is_scheduling = 0 < disjunctions <= own.most_disjunctions and walked.model.is_plan
    is_puzzle = space.structure.is_combinatorial and not features.has_one_plain_row
    is_puzzle &= is_scheduling or not disjunctions or graph.level[graph.cost] == 0
    has_equations = (graph.lhs == graph.rhs).any()
    size = _size(space, own)
    shares, member = own.shares, partial(Member, highest_share=own.shares.highest)

    def offer(values: Floats) -> None:
        space.run.offer(space.scorer.scored(values))

    walk_share = shares.walk_on_wide_grids if is_wide else shares.walk
    members = [
        member(
            "walk",
            partial(LocalSearch, space, walked, offer, parameters.local_search),
            walk_share,
            first_name="descent",
        ),
        member(
            "proof",
            partial(Proof, space, parameters.proof),
            shares.combinatorial_proof if is_puzzle else shares.proof,
            delay=_AFTER_THE_FIRST_TURN,
            is_proof=True,
            has_steady_progress=True,
        ),
        member(
            "part",
            _late("lns.catalogue", "part_search", space, parameters.neighbourhoods),
            shares.part_among_disjunctions if is_scheduling else shares.part,
            delay=own.part_delay + own.part_delay_for_each_disjunction * disjunctions,
            needs_solution=True,
        ),
    ]
    if has_equations and graph.level[graph.cost] == 1:
        make = partial(Deepening, space)
        members.append(
            member("deepening", make, shares.deepening, delay=own.late_delay, gains_by_bound=True)
        )
    if size < own.most_relaxed_terms and not space.structure.is_combinatorial:
        members.append(
            member(
                "relaxation",
                _late(
                    "tree.branch_and_bound",
                    "BranchAndBound",
                    space,
                    None,
                    parameters.branch_and_bound,
                ),
                shares.linear_relaxation if features.is_linear else shares.relaxation,
                delay=own.relaxation_delay + own.relaxation_delay_for_each_term * size,
                is_proof=True,
            )
        )
    if _suits_mip(space, walked, own):
        delay = own.discrete_mip_delay + own.relaxation_delay_for_each_term * size
        is_linear = features.is_piecewise_linear and not disjunctions  # which relax poorly
        members += _by_mip(
            space,
            None,
            parameters,
            shares.discrete_mip if is_linear else shares.nonlinear_discrete_mip,
            delay,
        )
    if is_wide and len(graph.arg) < own.most_batch_terms:
        members += _on_wide_grids(space, parameters)
    return members


def _suits_mip(space: Space, walked: Reformulation, own: SelectionParameters) -> bool:
    graph = space.graph
    has_tables = ((graph.op == opcodes.LOOK_UP) & (graph.term_counts > 1)).any()
    is_linearisable = not (has_tables or graph.is_global.any() or walked.model.is_plan)
    return is_linearisable and _size(space, own) < own.most_relaxed_terms and not space.is_empty


def _size(space: Space, own: SelectionParameters) -> int:
    return len(space.graph.arg) + own.terms_of_a_product * int((space.graph.partner >= 0).sum())


def _by_mip(
    space: Space, completion: Any, parameters: Parameters, shares: MipShares, delay: float
) -> list[Member]:
    own = parameters.selection
    master = cache(_late("mip.master", "Master", space, completion, parameters.mip))
    whole = _late("mip.whole", "OuterApproximation", space, master, parameters.mip)
    parts = _late("lns.mip_parts", "MipPartSearch", space, master, parameters.mip)
    factor, least = own.shares.highest_factor_with_reals, own.least_mip_share
    later = delay + own.whole_mip_delay
    return [
        Member("mip part", parts, shares.parts, factor * shares.parts, delay, least),
        Member("mip", whole, shares.whole, factor * shares.whole, later, least),
    ]


def _on_wide_grids(space: Space, parameters: Parameters) -> list[Member]:
    own = parameters.selection
    member = partial(Member, share=own.shares.wide_escape, highest_share=own.shares.highest)
    auxiliary = _late("wide.auxiliary", "AuxiliaryEscape", space, parameters.wide)
    members = [member("auxiliary", auxiliary, delay=own.auxiliary_delay)]
    if space.graph.is_row.any() and space.n > 1:
        blocks = _late("wide.blocks", "BlockMoves", space, parameters.wide)
        members.append(member("block move", blocks, delay=own.late_delay))
    return members


def _with_reals(space: Space, walked: Reformulation, parameters: Parameters) -> list[Member]:
    graph, own, shares = space.graph, parameters.selection, parameters.selection.shares
    completion = _late("continuous.completion", "Completion", space, parameters.continuous)()
    equalities = ((graph.rhs - graph.lhs < own.equality_width) & (graph.is_whole == 0)).sum()

    def member(name: str, make: Any, share: float = shares.with_reals, **terms: Any) -> Member:
        return Member(name, make, share, shares.highest_factor_with_reals * share, **terms)

    def by_lns(name: str, *more: Any) -> Callable[[], Any]:
        return _late("lns.catalogue", name, space, completion, parameters.neighbourhoods, *more)

    features, is_plan = space.features, walked.model.is_plan
    walk = partial(LocalSearch, space, walked, completion.complete, parameters.local_search)
    walk_share = shares.walk_among_equalities if equalities > 1 else shares.walk_with_reals
    tree = _late(
        "tree.branch_and_bound", "BranchAndBound", space, completion, parameters.branch_and_bound
    )
    members = [
        member("walk", walk, shares.walk_in_plans if is_plan else walk_share, first_name="descent"),
        member("relaxation", tree, delay=_AFTER_THE_FIRST_TURN, is_proof=True),
    ]
    is_curved = not (is_plan or features.is_piecewise_linear)
    if is_curved:
        delay = own.relaxation_delay if features.is_linear_in_reals else 0
        members.append(member("dive", by_lns("dive_search"), delay=delay))
    members.append(member("change", by_lns("change_search")))
    if _suits_mip(space, walked, own):
        members = _beside_the_mip(members, space, completion, parameters)
    if is_curved and len(completion.as_written.switches):
        switch = by_lns("switch_search", parameters.mip)
        share = shares.switch if space.n <= own.small_for_switching else shares.with_reals
        members.append(member("switch", switch, share, delay=own.relaxation_delay))
    return members


def _beside_the_mip(
    members: list[Member], space: Space, completion: Any, parameters: Parameters
) -> list[Member]:
    """On a large model it leads, as what solves for one choice at a time gains little there."""
    own = parameters.selection
    if space.n <= own.small_model:
        mips = _by_mip(space, completion, parameters, own.shares.small_mip, own.mip_delay)
        return members + [replace(each, patience=own.small_mip_patience) for each in mips]
    walk, *others = (replace(each, share=each.share * own.background_share) for each in members)
    others = [replace(each, delay=own.background_delay) for each in others]
    linear = own.shares.large_linear_mip if space.n > own.large_model else own.shares.linear_mip
    shares = linear if space.features.is_piecewise_linear else own.shares.mip
    return [walk, *others, *_by_mip(space, completion, parameters, shares, _AFTER_THE_FIRST_TURN)]
