"""The two ends of the gap, as costs of the flat graph: the cut-off above and the bound below."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from afm_cli.compiler.flatten import Flat
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.operators import opcodes
from afm_cli.operators.numbers import Number, enclosing, to_float
from afm_cli.operators.reals import is_below, just_above
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.run import Grounds, Run
from afm_cli.support import tolerances

_OF_THE_MARGIN = 0.99  # the rest is for rounding
_ROUNDING_ERRORS = 4
_FAINTEST = 1e-3  # in the flat graph's units


class Cutoff:
    """The flat cost that a point must not exceed if it is to improve on the run's solutions."""

    def __init__(self, flat: Flat, run: Run, fixpoint: Fixpoint, least_cost: float) -> None:
        """It uses the fixpoint to find the cost's rounding error. `least_cost` is a flat one."""
        self._flat, self._run, self._fixpoint, self._least_cost = flat, run, fixpoint, least_cost
        self._latest: tuple[Number, float] = math.inf, math.inf

    def now(self) -> float:
        to_beat = self._run.ranking.cutoff
        if to_beat is not self._latest[0] and to_beat != math.inf:
            self._latest = to_beat, self.to_beat(to_beat)
        return self._latest[1]

    def to_beat(self, true_cost: Number) -> float:
        flat = self._flat
        cost = flat.flat_cost(just_above(true_cost))
        if flat.graph.is_whole[flat.graph.cost] and not flat.has_reals:
            return enclosing(round(cost) - 1)[1]
        return enclosing(cost - Fraction(self._margin(abs(to_float(true_cost)))) / flat.unit)[1]

    def _margin(self, size: float) -> float:
        """Intervals cannot tell a tie from a gain within their own rounding error."""
        rounding = self._run.ranking.solutions[-1].rounding
        if self._flat.has_reals and size > rounding:
            return _OF_THE_MARGIN * tolerances.REAL_MARGIN * size
        error = _ROUNDING_ERRORS * max(self._rounding_error(), tolerances.EPSILON * size)
        of_a_term = tolerances.SHARE_OF_A_TERM * self._least_term
        if self._flat.has_reals:  # and the cost is 0, of which no share will do
            return 2 * rounding + error + min(of_a_term, tolerances.SHARE_OF_A_TERM * self._depth)
        return min(error, of_a_term, tolerances.DISCRETE_MARGIN * size)

    @cached_property
    def _least_term(self) -> float:
        """The cost's smallest term, where each real has its usual size and each integer is 1."""
        graph = self._flat.graph
        is_sum = graph.op[graph.cost] == opcodes.SUM
        weights = np.abs(graph.weight[graph.terms(graph.cost)]) if is_sum else np.ones(1)
        least = weights[weights > 0].min(initial=math.inf) * to_float(self._flat.unit)
        return least if self._flat.has_reals else least * self._least_inner_share()

    def _least_inner_share(self) -> float:
        """The smallest weight in an inner sum, as a share of the largest number in that sum."""
        graph = self._flat.graph
        sizes, largest = np.abs(graph.weight), np.abs(graph.constant)
        np.maximum.at(largest, graph.owner, sizes)
        is_inner = (
            (graph.op[graph.owner] == opcodes.SUM) & (graph.owner != graph.cost) & (sizes > 0)
        )
        return (sizes[is_inner] / largest[graph.owner[is_inner]]).min(initial=1)

    @property
    def _depth(self) -> float:
        """How far below 0 the cost can be at most."""
        return max(-to_float(self._flat.true_cost(self._least_cost)), 0)

    def _rounding_error(self) -> float:
        """The width of the cost's interval at the solution to beat."""
        graph, domains = self._flat.graph, self._fixpoint.domains
        point = self._flat.values(np.array(self._run.ranking.solutions[-1].point))
        lower, upper = graph.lower.copy(), graph.upper.copy()
        lower[: graph.variables] = upper[: graph.variables] = point
        domains.reset(lower, upper)
        is_defined = self._fixpoint.enclose_all()
        width = domains.upper[graph.cost] - domains.lower[graph.cost]
        is_rounding = not self._flat.has_reals or width < tolerances.SHARE_OF_A_TERM  # or a jump
        return width * to_float(self._flat.unit) if is_defined and is_rounding else 0


class DualBound:
    """A cost that no point outside the run's solutions is below, the margin aside.

    It is the higher of afm's own bound and CP-SAT's. HiGHS's is unchecked, and is kept apart.
    """

    def __init__(self, flat: Flat, run: Run, cutoff: Cutoff, first: float) -> None:
        self._flat, self._run, self._cutoff = flat, run, cutoff
        self.flat_cost = float(first)  # afm's own
        self._vouched: Number = -math.inf  # CP-SAT's, as a true cost
        self._estimated = -math.inf  # HiGHS's, as a flat cost
        self.is_contradicted = False  # a checked point has beaten CP-SAT's bound

    @property
    def is_closed_by_estimate(self) -> bool:
        """Whether HiGHS has found that nothing beats the run's solutions."""
        to_beat = self._run.ranking.cutoff
        if self._estimated == -math.inf or to_beat == math.inf:
            return False
        best = to_float(to_beat)
        is_within_its_gap = self._estimate() >= best - tolerances.ESTIMATED_GAP * abs(best)
        is_at_the_cutoff = self._flat.has_reals and self._estimated >= self._cutoff.now()
        return self._is_visible and (is_within_its_gap or is_at_the_cutoff)

    @property
    def _is_visible(self) -> bool:
        """Whether the best cost is 0 or large enough for HiGHS, whose tolerances are absolute."""
        best, graph = self._run.ranking.cutoff, self._flat.graph
        is_faint = 0 < abs(to_float(best)) < _FAINTEST * self._flat.unit
        return bool(graph.is_whole[graph.cost]) or not is_faint

    def _own(self) -> Number:
        if self.flat_cost > self._cutoff.now() or self.flat_cost == math.inf:
            return self._run.ranking.cutoff
        is_zero = abs(self.flat_cost) <= tolerances.NEGLIGIBLE_BOUND
        return self._flat.true_cost(0 if is_zero else self.flat_cost)

    def raise_to(self, flat_cost: float) -> None:
        graph = self._flat.graph
        if graph.is_whole[graph.cost] and math.isfinite(flat_cost):
            flat_cost = math.ceil(flat_cost)
        self.flat_cost = max(self.flat_cost, flat_cost)
        self.report()

    def vouch(self, true_cost: Number) -> None:
        """Takes CP-SAT's bound on a model that it was given exactly."""
        if not self.is_contradicted:
            self._vouched = max(self._vouched, true_cost)
            self.report()

    def distrust(self) -> None:
        """Drops CP-SAT's bound for good."""
        self.is_contradicted, self._vouched = True, -math.inf

    def estimate(self, flat_cost: float) -> None:
        """Takes HiGHS's bound on a model that it was given exactly."""
        graph = self._flat.graph
        if math.isfinite(flat_cost):
            is_whole = graph.is_whole[graph.cost]
            rounded = math.ceil(flat_cost - tolerances.NEARLY_WHOLE) if is_whole else flat_cost
            self._estimated = max(self._estimated, rounded)
            self.publish()  # within the subsolver's turn, so that it gets the credit

    def _estimate(self) -> float:
        return to_float(self._flat.true_cost(self._estimated))

    def publish(self) -> None:
        """Brings the run's claims up to date."""
        run, own = self._run, self._own()
        if self._vouched != -math.inf and is_below(run.ranking.cutoff, self._vouched):
            self.distrust()
        is_vouched = self._vouched != -math.inf and is_below(own, self._vouched)
        run.bound = self._vouched if is_vouched else own
        estimate = self._estimate() if self._estimated > -math.inf and self._is_visible else None
        run.grounds = Grounds("CP-SAT" if is_vouched else "afm", estimate, self.is_contradicted)

    def report(self) -> None:
        """Tells the run, and stops it if the gap is closed."""
        run = self._run
        self.publish()
        assert run.bound is not None
        if not is_below(run.bound, run.ranking.cutoff):
            raise Stop("proved")
        run.stop_if_close()
