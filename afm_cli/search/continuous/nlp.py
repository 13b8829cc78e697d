"""All that afm asks of Uno: a local minimum of a nonlinear program, by SQP or interior points."""

import signal
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import unopy

from afm_cli.search.continuous.parameters import NlpParameters
from afm_cli.search.continuous.program import NonlinearProgram
from afm_cli.search.core.run import Run
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import ROOM
from afm_cli.support.work import Work

_SQP, _INTERIOR_POINT = "filtersqp", "ipopt"
_ONE_AT_A_TIME = threading.Lock()  # its QP solver keeps its state in global variables
_CALL_WORK, _ITERATION_WORK = Work(600, 1), Work(170, 0.6)


class _Callbacks:
    """Uno takes an exception for a point without a value. So one is kept, and ends the solve."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.error: BaseException | None = None
        self._has_begun = False

    def giving(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                if not self._has_begun:
                    self._has_begun = True
                    _take_back_interrupts()
                self._run.budget.tick()
                return function(*arguments)
            except BaseException as error:
                self.error = self.error or error
            raise ArithmeticError

        return call

    def raise_error(self) -> None:
        """Raises the exception that was kept, and lets go of it.

        Its traceback leads to Uno's model, through which the collector cannot see a cycle.
        """
        try:
            if self.error:
                raise self.error
        finally:
            self.error = None

    def filling(self, function: Callable[..., Floats]) -> Callable[..., None]:
        """Wraps a function as a callback for Uno, whose last argument is the array to fill."""
        return self.giving(lambda *arguments: np.copyto(arguments[-1], function(*arguments[:-1])))


def _take_back_interrupts() -> None:
    """Uno catches Ctrl-C itself while it runs, and would end only this one solve."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


class LocalSolver:
    def __init__(self, run: Run, parameters: NlpParameters) -> None:
        self._run, self._parameters = run, parameters
        self._work = {_SQP: 0.0, _INTERIOR_POINT: 0.0}

    def solve(self, program: NonlinearProgram) -> Floats:
        """The values of all variables. If it fails, they are those where it has given up."""
        if not len(program.start):
            return program.values_at(program.start)
        preset, began = self._preset(len(program.start)), self._run.budget.work
        z = _minimum(program, preset, self._run, self._parameters)
        if not self._run.ranking.solutions and not program.has_aim and program.violation(z) > ROOM:
            z = self._nearer_the_rows(program, z, preset)
        elif 0 < abs(program.cost(z)) < self._parameters.faint_cost and not program.has_aim:
            z = self._magnified_minimum(program, z, preset)
        self._work[preset] += self._run.budget.work - began
        return program.values_at(z)

    def _nearer_the_rows(self, program: NonlinearProgram, z: Floats, preset: str) -> Floats:
        """Goes on without the cost, whose pull may be what has kept the point off the rows."""
        program.start, program.magnification = z, 0
        again = _minimum(program, preset, self._run, self._parameters)
        return min(z, again, key=program.violation)

    def _magnified_minimum(self, program: NonlinearProgram, z: Floats, preset: str) -> Floats:
        """Uno's tolerance is absolute, so it stops early where the cost is far below its terms."""
        parameters = self._parameters
        if program.violation(z) > ROOM:
            return z
        program.start = z
        program.magnification = min(1 / abs(program.cost(z)), parameters.most_magnification)
        again = _minimum(program, preset, self._run, parameters)
        is_sound = program.violation(again) <= max(
            program.violation(z), parameters.primal_tolerance
        )
        return again if is_sound and program.cost(again) < program.cost(z) else z

    def _preset(self, variables: int) -> str:
        """SQP is quicker on a small program. Interior points end in other minima, and less often
        at a bound where a slope is infinite."""
        parameters = self._parameters
        their_due = parameters.interior_share * (self._work[_SQP] - parameters.head_start)
        is_their_turn = self._work[_INTERIOR_POINT] < their_due
        return _INTERIOR_POINT if variables > parameters.most_for_sqp or is_their_turn else _SQP


def _minimum(program: NonlinearProgram, preset: str, run: Run, parameters: NlpParameters) -> Floats:
    callbacks, solver = _Callbacks(run), unopy.UnoSolver()

    solver.set_preset(preset)
    options = {
        "logger": "SILENT",
        "max_iterations": parameters.iterations,
        "primal_tolerance": parameters.primal_tolerance,
        "dual_tolerance": parameters.dual_tolerance,
    }
    for option in options.items():
        solver.set_option(*option)
    size = len(program.start) + len(program.rows.nodes) + len(program.jacobian_pattern[0])
    size += len(program.hessian_pattern[0]) if program.hessian_pattern else 0

    last_work = run.budget.work + parameters.most_work

    def should_end(*_: Any) -> bool:
        run.budget.count(1, _ITERATION_WORK(size))
        return callbacks.error is not None or run.budget.work > last_work

    solver.set_termination_callback(should_end)
    with _ONE_AT_A_TIME:
        result = solver.optimize(_model(program, callbacks))
    _take_back_interrupts()  # it puts the handler back for one signal only
    run.budget.work += _CALL_WORK(size)
    if int(result.optimization_status) == unopy.USER_INTERRUPTION:
        signal.raise_signal(signal.SIGINT)
    callbacks.raise_error()
    z = np.array(result.primal_solution)[: len(program.start)]
    is_sound = len(z) == len(program.start) and np.isfinite(z).all()
    return z if is_sound else program.start


def _model(program: NonlinearProgram, callbacks: _Callbacks) -> Any:
    bounds = program.lower, program.upper
    model = unopy.Model(
        unopy.PROBLEM_NONLINEAR, len(program.start), *bounds, unopy.ZERO_BASED_INDEXING
    )
    model.set_initial_primal_iterate(program.start)
    model.set_objective(
        unopy.MINIMIZE, callbacks.giving(program.cost), callbacks.filling(program.cost_gradient)
    )
    nodes, lhs, rhs = program.rows
    if len(nodes):
        row, column = program.jacobian_pattern
        activities, jacobian = map(callbacks.filling, (program.activities, program.jacobian))
        model.set_constraints(len(nodes), activities, lhs, rhs, len(row), row, column, jacobian)
    if program.hessian_pattern:
        row, column = program.hessian_pattern
        hessian = callbacks.filling(program.hessian)
        model.set_lagrangian_hessian(len(row), unopy.LOWER_TRIANGLE, row, column, hessian)
        model.set_lagrangian_sign_convention(unopy.MULTIPLIER_POSITIVE)
    return model
