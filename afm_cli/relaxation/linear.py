"""A linear relaxation of the flat graph, solved by HiGHS, whose bounds are then proved afresh.

For any multipliers y, the cost equals y·(rows) + (reduced costs)·(columns), and the least that this
can be in the box is a true bound. So HiGHS's tolerances can make a bound weak, but never false.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.forms import MASK, SHIFT, Form
from afm_cli.compiler.graph import Graph
from afm_cli.operators.numbers import Exact, enclosing, ratio
from afm_cli.relaxation import farkas
from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.indicators import indicator_rows
from afm_cli.relaxation.lifting import CORNERS, Lifting
from afm_cli.relaxation.matrix import Rows
from afm_cli.support.arrays import Floats
from afm_cli.support.late import import_late
from afm_cli.support.tolerances import PROOF_ROUNDING
from afm_cli.support.work import Work

_ITERATION_CELLS = 1e7  # one call does no more, so that the clock and Ctrl-C are heeded
_ITERATIONS = 100, 5000  # in one call: at least, and at most
_CELLS_OF_A_PAIR = 12
_WORTH_CUTTING = 0.01
_NOISE = 1e-13  # of the largest multiplier
_SOLVE_WORK, _ITERATION_WORK = Work(200, 1 / 8), Work(6, 1 / 200)
_LOAD_WORK, _CUT_WORK, _FARKAS_WORK = Work(300, 1 / 2), Work(1000, 10), Work(100, 5)


class LinearAnswer(NamedTuple):
    bound: float  # proved; infinite if the box is empty
    estimate: float  # HiGHS's word for it
    point: Floats | None = None  # by column
    reduced: Floats | None = None  # how fast the bound rises as a column leaves its better end
    is_final: bool = True  # or else another call goes on from here


class Relaxation:
    def __init__(
        self, graph: Graph, restated: Collection[int], forms: Mapping[int, Form] = {}
    ) -> None:
        """A node that is `restated` as squares needs no products. `forms` are exact sums."""
        self._forms = forms
        self._graph, self._work = graph, 0.0
        self._lifting = lifting = Lifting(graph, restated)
        self.columns, self.items, self._envelopes = (
            lifting.columns,
            lifting.items,
            lifting.envelopes,
        )
        self._fixed = lifting.rows.plus(indicator_rows(graph))
        self._own_rows = len(self._fixed.lhs)  # the others are cuts
        self.lower, self.upper = lifting.lower, lifting.upper
        self._cost = np.eye(1, self.columns, graph.cost)[0]
        cells = len(self._fixed.value) + _CELLS_OF_A_PAIR * len(self._lifting.pairs) + 1
        iterations = int(np.clip(_ITERATION_CELLS / cells, *_ITERATIONS))
        self._program = LinearProgram(self._cost, iterations)
        self._rows, self._planes = self._fixed, b"?"  # as last given to HiGHS
        self._duals: Floats | None = None  # of the last solve

    def solve(self, lower: Floats, upper: Floats) -> LinearAnswer:
        """Solves the relaxation within these bounds on the nodes."""
        self._lifting.enter(lower, upper)
        self._load()
        outcome = self._program.solve()
        size, self._duals = len(self._rows.value) + self.columns, outcome.duals
        self._work += _SOLVE_WORK(size) + outcome.iterations * _ITERATION_WORK(size)
        if outcome.is_infeasible:
            is_empty = outcome.ray is not None and self._is_refuted_by(outcome.ray)
            return LinearAnswer(math.inf if is_empty else -math.inf, math.inf)
        if outcome.point is None or outcome.duals is None:
            return LinearAnswer(-math.inf, -math.inf)
        bound, reduced = self._proved(outcome.duals, self._cost)
        estimate = outcome.point[self._graph.cost] if outcome.is_optimal else bound
        point = outcome.point.clip(self.lower, self.upper)
        return LinearAnswer(bound, estimate, point, reduced, outcome.is_optimal)

    def _is_refuted_by(self, ray: Floats) -> bool:
        if any(self._proved(sign * ray, 0 * self._cost)[0] > 0 for sign in (1, -1)):
            return True
        combination = self._combination(ray)
        return combination is not None and farkas.refutes(*combination, self.lower, self.upper)

    def exact_bound(self) -> float:
        """The bound from the last duals, worked out in fractions. It needs no bounds on columns."""
        if self._duals is None or (combination := self._combination(self._duals)) is None:
            return -math.inf
        least = farkas.least_value(self._graph.cost, *combination, self.lower, self.upper)
        return enclosing(least)[0]

    def _combination(self, multipliers: Floats) -> tuple[list[farkas.Equation], Floats] | None:
        """The sums that have a multiplier beyond noise, and those. None if they are too many."""
        planes = len(self._lifting.plane_columns)
        of_sums = multipliers[planes : planes + len(self._lifting.sums)]
        rows = np.flatnonzero(np.abs(of_sums) > _NOISE * np.abs(of_sums).max(initial=0))
        nodes = self._lifting.sums[rows].tolist()
        if len(rows) > farkas.MOST_EQUATIONS or not all(node in self._forms for node in nodes):
            return None
        self._work += _FARKAS_WORK(len(rows) * self._graph.term_counts[nodes].sum())
        return list(map(self._equation, nodes)), of_sums[rows]

    def _equation(self, node: int) -> farkas.Equation:
        """A sum's row, with the weights as they were before they were rounded."""
        form, weights = self._forms[node], dict[int, Exact]({node: -1})
        for key, weight in form.weights.items():
            x, y = (key & MASK) - 1, (key >> SHIFT) - 1
            pair = self._graph.nodes + self._lifting.pairs.searchsorted(y * self._graph.nodes + x)
            if key:
                weights[x if y < 0 else int(pair)] = ratio(weight, form.scale)
        return weights, -form.offset

    def _load(self) -> None:
        envelopes = self._envelopes
        values, sides = np.asarray(envelopes.coefficients), np.asarray(envelopes.sides)
        if (planes := values.tobytes() + sides.tobytes()) == self._planes:
            self._program.set_bounds(self.lower, self.upper)
            return
        self._planes = planes
        self._rows = rows = self._lifting.planes().plus(self._fixed)
        self._program.load(rows, self.lower, self.upper)
        self._row_of = rows.row
        self._work += _LOAD_WORK(len(rows.value))

    def _proved(self, duals: Floats, cost: Floats) -> tuple[float, Floats]:
        rows = self._rows
        duals = np.where(rows.rhs < np.inf, duals, np.maximum(duals, 0))
        pulls = duals[self._row_of] * rows.value
        reduced = cost - np.bincount(rows.column, pulls, self.columns)
        doubt = PROOF_ROUNDING * (cost + np.bincount(rows.column, np.abs(pulls), self.columns))
        low, high = reduced - doubt, reduced + doubt
        corners = np.array(
            [low * self.lower, low * self.upper, high * self.lower, high * self.upper]
        )
        sides = np.where(duals < 0, rows.rhs, rows.lhs)
        terms = np.concatenate([np.where(doubt > 0, np.fmin.reduce(corners), 0), duals * sides])
        bound = float(terms.sum() - PROOF_ROUNDING * np.abs(terms).sum())
        return bound if bound < math.inf else -math.inf, np.where(low > 0, low, np.minimum(high, 0))

    def take_work(self) -> float:
        """The work that the relaxation has done since this was last called."""
        work, self._work = self._work, 0.0
        return work

    def sharpen(self, point: Floats) -> bool:
        """Moves tangents to where this point is off its curves. Says whether any moved."""
        return self._envelopes.touch(point) > 0

    @property
    def errors(self) -> Floats:
        """How far the point last sharpened at is from the graph, for each item."""
        return np.asarray(self._envelopes.errors)

    def _drop_slack_cuts(self) -> None:
        is_kept, planes = self._program.tight_rows(), len(self._lifting.plane_columns)
        is_kept[: planes + self._own_rows] = True
        self._fixed = self._fixed.only(is_kept[planes:])
        self._program.keep_rows(is_kept)

    def cut(self, point: Floats) -> bool:
        """Adds rows that this point breaks, but no solution does. Says whether it found any."""
        if len(self._lifting.corners) < 3:
            return False
        broken_cycles = import_late("afm_cli.relaxation.cycles").broken_cycles
        z, x, y = self._lifting.corners.T
        cuts = self._lifting.corner_rows(
            point[self._lifting.corners] @ CORNERS[:, :3].T < CORNERS[:, 3] - _WORTH_CUTTING
        )
        if cycles := list(broken_cycles(x, y, z, point)):
            lengths = np.array([len(weights) for weights, _ in cycles])
            columns, values = np.array(
                [term for weights, _ in cycles for term in weights.items()]
            ).T
            sides = np.array([side for _, side in cycles], dtype=float)
            cuts = cuts.plus(Rows(lengths, columns, values.astype(float), sides, sides + np.inf))
        self._work += _CUT_WORK(len(z))
        if len(cuts.lhs):
            self._drop_slack_cuts()
            self._fixed, self._planes = self._fixed.plus(cuts), b"?"
        return len(cuts.lhs) > 0
