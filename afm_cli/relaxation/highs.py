"""All that afm asks of HiGHS: to solve a linear program, from the basis of the one before."""

from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from afm_cli.relaxation.matrix import Rows
from afm_cli.relaxation.watchdog import ended_if_stalled
from afm_cli.support.arrays import Bools, Floats
from afm_cli.support.late import import_late

_NO_BOUND = 1e13  # HiGHS is told that larger bounds are none
_LARGEST_ENTRY = 1e17  # entries past its infinity of 1e20 can corrupt its memory
_NO_LIMIT = 1e15  # seconds; with a finite limit HiGHS keeps looking at it
_DUAL, _PRIMAL = 1, 4  # HiGHS's numbers for the simplex methods
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    # By default it refuses a model with an entry of 1e15, and drops entries up to 1e-9.
    "large_matrix_value": np.inf,
    "small_matrix_value": 1e-12,
    "threads": 1,
}


class SimplexOutcome(NamedTuple):
    """What HiGHS says, within its own tolerances. With neither a point nor a ray, it has failed."""

    iterations: int = 0
    point: Floats | None = None
    duals: Floats | None = None
    is_optimal: bool = False  # or else the iterations ran out, and another call goes on from here
    is_infeasible: bool = False
    ray: Floats | None = None  # multipliers of the rows that show the infeasibility


class LinearProgram:
    """Minimises cost·x subject to sparse rows and bounds on the columns."""

    def __init__(self, cost: Floats, most_iterations: int) -> None:
        self._library = import_late("highspy")
        self._highs = self._library.Highs()
        for option in (_OPTIONS | {"simplex_iteration_limit": most_iterations}).items():
            self._highs.setOptionValue(*option)
        self._cost, self._most_iterations = cost, most_iterations
        self._columns = np.arange(len(cost), dtype=np.int32)
        self._row_count = 0
        self._is_loaded = False
        self._has_own_threads = True
        self._basis: Any = None  # to start from, after rows have been dropped

    def load(self, rows: Rows, lower: Floats, upper: Floats) -> None:
        """The rows stand for those of the last call, in order, and any further ones are new."""
        library, basis = self._library, self._basis or self._highs.getBasis()
        rows = _with_extreme_rows_freed(rows)
        new_rows = len(rows.lhs) - self._row_count
        status = self._highs.passModel(
            len(self._cost),
            len(rows.lhs),
            len(rows.value),
            int(library.MatrixFormat.kRowwise),
            int(library.ObjSense.kMinimize),
            0.0,
            self._cost,
            *_within_reach(lower, upper),
            rows.lhs,
            rows.rhs,
            rows.starts.astype(np.int32),
            rows.column.astype(np.int32),
            rows.value,
            np.zeros_like(self._columns),  # no column is whole
        )
        self._is_loaded = status != library.HighsStatus.kError
        self._row_count, self._basis = len(rows.lhs), None
        if self._is_loaded and basis.valid and new_rows >= 0:
            if new_rows:
                basis.row_status += [library.HighsBasisStatus.kBasic] * new_rows
            self._highs.setBasis(basis)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(self._cost), self._columns, *_within_reach(lower, upper))

    def solve(self) -> SimplexOutcome:
        if not self._is_loaded:
            return SimplexOutcome()
        self._highs.setOptionValue("time_limit", _NO_LIMIT)
        with ended_if_stalled(partial(self._highs.setOptionValue, "time_limit", 0.0)):
            self._run()
            if self._highs.getModelStatus() == self._library.HighsModelStatus.kUnknown:
                self._run_the_primal_method()
        highs, statuses = self._highs, self._library.HighsModelStatus
        status, iterations = highs.getModelStatus(), max(highs.getInfo().simplex_iteration_count, 0)
        outcome = SimplexOutcome(iterations)
        if status == statuses.kTimeLimit:
            highs.clearSolver()  # so that nothing depends on where it was stopped
            outcome = SimplexOutcome(self._most_iterations)
        elif status == statuses.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            outcome = SimplexOutcome(iterations, is_infeasible=True, ray=ray if has_ray else None)
        elif status in (statuses.kOptimal, statuses.kIterationLimit):
            solution = highs.getSolution()
            point, duals = np.array(solution.col_value), np.array(solution.row_dual)
            if len(point) == len(self._cost) and len(duals) == self._row_count:
                outcome = SimplexOutcome(iterations, point, duals, status == statuses.kOptimal)
        if self._has_own_threads:
            highs.resetGlobalScheduler(True)
        return outcome

    def _run(self) -> None:
        """HiGHS keeps one pool of threads for all its instances, and refuses to resize it. So afm
        leaves no pool of its own behind, and uses the caller's if there is one."""
        highs, library = self._highs, self._library
        has_failed = highs.run() == library.HighsStatus.kError
        has_not_begun = highs.getModelStatus() == library.HighsModelStatus.kNotset
        if has_failed and has_not_begun and self._has_own_threads:
            self._has_own_threads = False
            highs.setOptionValue("threads", 0)
            highs.run()

    def _run_the_primal_method(self) -> None:
        """It can settle an ill-conditioned program that the dual simplex method has left open."""
        self._highs.clearSolver()
        self._highs.setOptionValue("simplex_strategy", _PRIMAL)
        self._run()
        self._highs.setOptionValue("simplex_strategy", _DUAL)

    def tight_rows(self) -> Bools:
        basic = self._library.HighsBasisStatus.kBasic
        return np.array([status != basic for status in self._highs.getBasis().row_status])

    def keep_rows(self, is_kept: Bools) -> None:
        """The next `load` lacks the others."""
        self._basis = self._highs.getBasis()
        self._basis.row_status = list(compress(self._basis.row_status, is_kept))
        self._row_count = int(is_kept.sum())


def _with_extreme_rows_freed(rows: Rows) -> Rows:
    """A row with an entry too large for HiGHS keeps its place, but restricts nothing."""
    is_extreme = np.abs(rows.value) > _LARGEST_ENTRY
    if not is_extreme.any():
        return rows
    is_freed = rows.has_any(is_extreme)
    return rows._replace(
        value=np.where(is_extreme, 0, rows.value),
        lhs=np.where(is_freed, -np.inf, rows.lhs),
        rhs=np.where(is_freed, np.inf, rows.rhs),
    )


def _within_reach(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return (
        np.where(lower > -_NO_BOUND, np.minimum(lower, _NO_BOUND), -np.inf),
        np.where(upper < _NO_BOUND, np.maximum(upper, -_NO_BOUND), np.inf),
    )
