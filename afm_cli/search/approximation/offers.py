"""When sequential approximation runs."""

from functools import partial

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.search.approximation.parameters import ApproximationParameters
from afm_cli.search.continuous.sharing import completer_of, completion_of
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import LIBRARY, MOST, QUICK_SET_UP, Offer, Terms
from afm_cli.search.offers.shared import Shared
from afm_cli.support.arrays import Ints
from afm_cli.support.late import imports_off_the_clock
from afm_cli.support.work import Work

_MOST_SIZES, _MOST_STATES, _MOST_ROWS = 200, 500, 3000
_NODES_OF_A_DEAR_SIZE = 100  # with fewer, the walk can afford to evaluate each move
_FIRST_DESCENTS = Work(0, 3)  # by the sizes times the terms
_LONGEST_HEAD_START = 10_000_000
_HEAD_START = 500_000  # with states


def _states_and_equations(graph: Graph) -> tuple[Ints, Ints]:
    """The reals that are free, and the equations that hold any."""
    is_state = np.zeros(graph.nodes + 1, dtype=bool)
    is_state[: graph.variables] = graph.is_real & (graph.lower < graph.upper)[: graph.variables]
    is_equation = (graph.lhs == graph.rhs) & graph.above(is_state)[:-1]
    return np.flatnonzero(is_state), np.flatnonzero(is_equation)


def _terms(shared: Shared) -> Terms | None:
    space, model = shared.space, shared.traits
    widths = (space.upper - space.lower)[: space.n][~space.graph.is_real]
    if space.is_empty or np.isinf(widths).any() or space.graph.is_row.sum() > _MOST_ROWS:
        return None
    if not 1 < np.count_nonzero(widths) <= _MOST_SIZES:
        return None
    if not model.has_reals:
        if not model.has_sizes or space.graph.nodes < _NODES_OF_A_DEAR_SIZE * space.n:
            return None
        first_descents = _FIRST_DESCENTS(space.n * len(space.graph.arg))
        return Terms(MOST, QUICK_SET_UP, head_start=min(first_descents, _LONGEST_HEAD_START))
    states, equations = _states_and_equations(space.graph)
    are_fixed = 0 < len(states) <= min(len(equations), _MOST_STATES)
    if not are_fixed or model.is_piecewise_linear:
        return None
    return Terms(MOST, loading=LIBRARY, head_start=_HEAD_START)


def _search(shared: Shared) -> Subsolver | None:
    with imports_off_the_clock():
        from afm_cli.engines.evaluation.gradients import TooDense
        from afm_cli.search.approximation.analysis import Analysis
        from afm_cli.search.approximation.search import SequentialApproximation, random_values
    space, parameters = shared.space, shared.parameters(ApproximationParameters)
    if not space.flat.has_reals:
        analysis = Analysis(space, None)
        return SequentialApproximation(space, analysis, completer_of(shared), parameters)
    with imports_off_the_clock():
        from afm_cli.search.approximation.states import StateEquations
    try:
        states = StateEquations(space, *_states_and_equations(space.graph), random_values(space))
    except TooDense:
        return None
    complete = partial(completion_of(shared).complete, is_best=True)
    return SequentialApproximation(space, Analysis(space, states), complete, parameters)


APPROXIMATION = Offer("approximation", _terms, _search)
