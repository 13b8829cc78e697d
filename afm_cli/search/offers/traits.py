"""The traits of a model by which the catalogue judges what suits it."""

import math
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.indicators import NONE
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.core.space import Space
from afm_cli.search.reformulation.model import Model
from afm_cli.search.scheduling.choices import has_machine_choices
from afm_cli.structure import linearity
from afm_cli.structure.small_domains import can_be_decomposed, has_few_values
from afm_cli.structure.structure import is_nominal

_SIZE_BITS, _WIDE_BITS = 2, 3  # which the variables have to exceed on average
_MANY_COST_TERMS, _MANY_COUPLINGS = 5, 3  # for each variable
_TERMS_OF_A_PRODUCT = 10  # in a linear relaxation
_MOST_RELAXED_TERMS = 150_000
_MOST_BATCH_TERMS = 3000  # beyond this, numexpr is slower than the walk on any grid
_MOST_DISJUNCTIONS = 3000  # beyond this a tree is far slower than the decoder
_SMALL, _LARGE = 100, 1500  # variables
_HEAVY = 50_000  # terms
_MANY_SOFT_RULES = 100
_LONG_ORDER = 20  # items, with which a tree no longer copes
_FEW_REALS = 0.25  # of the variables
_MOSTLY = 0.5  # of the variables
_EQUATION_WIDTH = 1e-3


class Traits(NamedTuple):
    size: int  # the terms of its linear relaxation
    is_small: bool
    is_large: bool
    is_heavy: bool  # an outside solver takes seconds to get going
    has_rows: bool
    has_alldifferent: bool
    wants_several: bool

    is_plan: bool  # the walk decodes it from an order
    has_machine_choices: bool  # whether two of its tasks meet is itself chosen
    has_tasks: bool  # whose times are decoded
    is_schedule: bool  # a plan with disjunctions, few enough for a tree
    is_long_order: bool  # most of what the walk has to choose is one permutation, as in a route
    is_combinatorial: bool
    is_puzzle: bool  # propagation decides much of it
    has_soft_rules: bool  # its cost charges for many broken wishes, as a timetable's does
    has_sizes: bool  # its variables are amounts with several values, and not names or switches
    is_wide: bool  # a small formula on a fine grid

    is_linear: bool
    is_diophantine: bool  # small and linear in whole numbers, with an equation
    is_piecewise_linear: bool
    is_nearly_linear: bool  # in a binary for each value of a small variable, and has little logic
    is_pairwise: bool  # most of it is products, or its cost has many terms for each variable
    is_relaxable: bool  # its linear relaxation is small enough to solve
    is_linearisable: bool  # and all its parts can be written for a MIP

    has_reals: bool
    is_mostly_discrete: bool
    is_linear_in_reals: bool
    has_real_equations: bool  # more than the one that a walk can keep
    has_switches: bool

    @property
    def is_curved(self) -> bool:
        """Whether its reals call for a local solver."""
        return self.has_reals and not (self.is_plan or self.is_piecewise_linear)

    @property
    def is_a_mip(self) -> bool:
        """Whether its linear relaxation is likely to be tight."""
        is_linear = self.is_piecewise_linear if self.has_reals else self.is_nearly_linear
        return is_linear and self.is_linearisable and not self.is_combinatorial

    @property
    def is_led_by_the_mip(self) -> bool:
        """What solves for one choice at a time gains little on a large model with reals."""
        return self.has_reals and self.is_linearisable and not self.is_small


def traits_of(space: Space, walked: Model) -> Traits:
    """Describes a model. `walked` is the model as it is rewritten for the walk."""
    graph, structure = space.graph, space.structure
    is_linear, rows = linearity.is_linear(graph), np.flatnonzero(graph.is_row)
    has_one_plain_row = len(rows) == 1 and graph.level[rows[0]] == 1
    has_reals, disjunctions = space.flat.has_reals, len(structure.disjunctions)
    size = len(graph.arg) + _TERMS_OF_A_PRODUCT * int((graph.partner >= 0).sum())
    longest_order = int(graph.term_counts[graph.op == ALL_DIFFERENT].max(initial=0))
    is_long_order = longest_order >= max(_LONG_ORDER, (walked.lower < walked.upper).sum() / 2)
    is_combinatorial = structure.is_combinatorial or is_long_order
    is_plan = walked.is_plan and (is_combinatorial or has_reals)  # not for one `!=`
    is_schedule = is_plan and 0 < disjunctions <= _MOST_DISJUNCTIONS
    is_decoded = is_plan and (has_reals or disjunctions > 0)
    has_plain_cost = graph.level[graph.cost] == 0
    is_puzzle = structure.is_combinatorial and not has_one_plain_row
    bits = np.log2((graph.upper - graph.lower)[: space.n] + 1).mean()
    are_ordered = is_nominal(space.links.indicators, structure.groups).mean() < _MOSTLY
    has_sizes = bool(are_ordered) and not (has_reals or structure.is_combinatorial or is_plan)
    is_wide = _WIDE_BITS < bits < math.inf and len(graph.arg) < _MOST_BATCH_TERMS
    is_equation = (graph.rhs - graph.lhs < _EQUATION_WIDTH) & (graph.is_whole == 0)
    is_relaxable = size < _MOST_RELAXED_TERMS and not space.is_empty
    network = walked.network
    is_small, has_equations = space.n <= _SMALL, bool((graph.lhs == graph.rhs).any())
    has_soft_rules = not has_reals and _soft_rules(space) >= _MANY_SOFT_RULES
    return Traits(
        size=size,
        is_small=is_small,
        is_large=space.n > _LARGE,
        is_heavy=size > _HEAVY,
        has_rows=bool(graph.is_row.any()) and space.n > 1,
        has_alldifferent=bool(longest_order),
        wants_several=space.run.ranking.wanted > 1,
        is_plan=is_plan,
        has_tasks=network is not None,
        has_machine_choices=network is not None and has_machine_choices(network, walked.graph),
        is_schedule=is_schedule,
        is_long_order=is_long_order,
        is_combinatorial=bool(is_combinatorial),
        is_puzzle=is_puzzle and bool(is_schedule or not disjunctions or has_plain_cost),
        has_sizes=has_sizes and bool(_SIZE_BITS < bits < math.inf),
        is_wide=has_sizes and bool(is_wide),
        has_soft_rules=has_soft_rules,
        is_linear=is_linear,
        is_diophantine=is_small and is_linear and has_equations and not has_reals,
        is_piecewise_linear=linearity.is_piecewise_linear(graph),
        is_nearly_linear=is_relaxable
        and not (has_reals or has_soft_rules)
        and _is_nearly_linear(space),
        is_pairwise=size > 2 * len(graph.arg) or _has_tangled_cost(space),
        is_relaxable=is_relaxable,
        is_linearisable=is_relaxable and not is_decoded and can_be_decomposed(graph),
        has_reals=has_reals,
        is_mostly_discrete=bool(graph.is_real.mean() < _FEW_REALS),
        is_linear_in_reals=not has_reals or structure.is_linear_in_reals,
        has_real_equations=has_reals and int(is_equation.sum()) > 1,
        has_switches=has_reals and len(structure.switches) > 0,
    )


def _is_nearly_linear(space: Space) -> bool:
    graph, sole = space.graph, space.structure.sole_variables
    is_tabulated = (sole != NONE) & has_few_values(graph)[sole]
    logic = np.count_nonzero(~graph.has_op(*opcodes.LINEAR) & ~is_tabulated)
    return bool(logic <= space.n) and linearity.is_piecewise_linear(graph, is_tabulated)


def _has_tangled_cost(space: Space) -> bool:
    """Whether the cost has many terms for each variable, or many functions of several."""
    graph = space.graph
    if graph.term_counts[graph.cost] > _MANY_COST_TERMS * graph.variables:
        return True
    is_in_cost = graph.below(np.arange(graph.nodes) == graph.cost)
    has_several = space.structure.sole_variables == NONE
    couplings = np.count_nonzero(is_in_cost & graph.is_function & has_several)
    return bool(couplings > _MANY_COUPLINGS * graph.variables)


def _soft_rules(space: Space) -> int:
    """The terms of the cost that test several variables, by comparing or clipping them."""
    graph = space.graph
    if graph.op[graph.cost] != opcodes.SUM:
        return 0
    is_test = graph.has_op(opcodes.MIN, opcodes.MAX, opcodes.EQUAL, opcodes.AT_MOST)
    return int((is_test & (space.structure.sole_variables == NONE))[graph.args(graph.cost)].sum())
