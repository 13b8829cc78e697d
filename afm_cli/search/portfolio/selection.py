"""Which subsolvers a model gets, and on what terms. Most are imported only when they first run."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.late import import_late
from afm_cli.search.local.search import LocalSearch
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.portfolio.scheduler import Member
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.space import Space
from afm_cli.search.tree.deepening import Deepening
from afm_cli.search.tree.proof import Proof

_AFTER_THE_FIRST_TURN = 1


def members_for(space: Space, parameters: Parameters) -> list[Member]:
    walked = Reformulation(space, parameters.without)
    members = (_with_reals if space.flat.has_reals else _discrete)(space, walked, parameters)
    alone = [replace(each, delay=0) for each in members if each.name == parameters.only]
    return alone or [each for each in members if each.name not in parameters.without]


def _late(module: str, name: str, *arguments: Any) -> Callable[[], Any]:
    return lambda: getattr(import_late(f"afm_cli.search.{module}"), name)(*arguments)


def _discrete(space: Space, walked: Reformulation, parameters: Parameters) -> list[Member]:
    graph, features, own = space.graph, space.features, parameters.selection
    widths = (graph.upper - graph.lower)[: space.n] + 1
    is_wide = own.wide_bits < np.log2(widths).mean() < math.inf and not features.is_combinatorial
    is_wide &= not walked.model.is_plan
    disjunctions = len(features.disjunctions)
    is_scheduling = 0 < disjunctions <= own.most_disjunctions
    is_puzzle = features.is_combinatorial and not features.has_one_plain_row
    is_puzzle &= disjunctions <= own.most_disjunctions
    has_equations = (graph.lhs == graph.rhs).any()
    size = len(graph.arg) + own.terms_of_a_product * int((graph.partner >= 0).sum())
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
    if size < own.most_relaxed_terms and not features.is_combinatorial:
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
    if is_wide and len(graph.arg) < own.most_batch_terms:
        members += _on_wide_grids(space, parameters)
    return members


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

    walk_share = shares.walk_among_equalities if equalities > 1 else shares.walk_with_reals
    is_plan = walked.model.is_plan
    members = [
        member(
            "walk",
            partial(LocalSearch, space, walked, completion.complete, parameters.local_search),
            shares.walk_in_plans if is_plan else walk_share,
            first_name="descent",
        ),
        member(
            "relaxation",
            _late(
                "tree.branch_and_bound",
                "BranchAndBound",
                space,
                completion,
                parameters.branch_and_bound,
            ),
            delay=_AFTER_THE_FIRST_TURN,
            is_proof=True,
        ),
        member(
            "dive",
            _late("lns.catalogue", "dive_search", space, completion, parameters.neighbourhoods),
            delay=own.relaxation_delay if space.features.is_linear_in_reals else 0,
        ),
        member(
            "change",
            _late("lns.catalogue", "change_search", space, completion, parameters.neighbourhoods),
        ),
    ]
    return [each for each in members if not (is_plan and each.name == "dive")]
