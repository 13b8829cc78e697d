"""The reals for a choice of the discrete variables, by SciPy's COBYQA, which needs no slopes."""

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.late import import_late
from afm_cli.operators.numbers import to_float
from afm_cli.search.black_box.kit import Kit
from afm_cli.search.black_box.parameters import RealParameters
from afm_cli.search.run import Scored

_INSIDE = 1e-9  # how far inside an inequality it aims, as the solver ends on either side


class RealSolver:
    def __init__(self, kit: Kit, parameters: RealParameters) -> None:
        self._kit, self._own = kit, parameters
        self._reals = kit.box.free[kit.box.is_real[kit.box.free]]
        sides = np.array([(to_float(r.lhs), to_float(r.rhs)) for r in kit.visits.oracle.rows])
        lhs, rhs = sides.reshape(-1, 2).T
        is_equation = np.isfinite(lhs) & np.isfinite(rhs)
        self._lhs = np.where(is_equation, (lhs + rhs) / 2, lhs + _INSIDE)
        self._rhs = np.where(is_equation, (lhs + rhs) / 2, rhs - _INSIDE)

    def polish(self, start: Scored) -> Scored:
        """The best point that it comes across."""
        if not len(self._reals) or start.violation == np.inf:
            return start
        optimize, box, own = import_late("scipy.optimize"), self._kit.box, self._own
        self._kit.run.how = "reals"
        self._start = self._best = start
        self._known: dict[bytes, Floats] = {}
        at, width = start.point[self._reals], box.width[self._reals]
        ends = ((end[self._reals] - at) / width for end in (box.lower, box.upper))
        rows = optimize.NonlinearConstraint(lambda x: self._rows(x)[1:], self._lhs, self._rhs)
        optimize.minimize(
            lambda x: self._rows(x)[0],
            np.zeros(len(at)),
            method="COBYQA",
            bounds=optimize.Bounds(*ends),
            constraints=[rows] if len(self._lhs) else [],
            options={
                "initial_tr_radius": own.first_radius,
                "final_tr_radius": own.last_radius,
                "maxfev": own.calls + own.calls_for_each * len(at),
            },
        )
        return self._best

    def _rows(self, offsets: Floats) -> Floats:
        if offsets.tobytes() not in self._known:
            self._known[offsets.tobytes()] = self._measured(offsets)
        return self._known[offsets.tobytes()]

    def _measured(self, offsets: Floats) -> Floats:
        """The cost and the rows. What is not worth a call there comes from the model."""
        kit, point = self._kit, self._start.point.copy()
        point[self._reals] += offsets * kit.box.width[self._reals]
        point = kit.box.snapped(point[:, None])[:, 0]
        if (found := kit.visit(point)).beats(self._best):
            self._best = found
        answer = kit.visits.answer(point)
        rows = np.array([answer.cost, *answer.rows])
        if np.isfinite(rows).all():
            return rows
        kit.forecast.focus(point, optimism=0)
        return np.where(np.isfinite(rows), rows, kit.forecast.rows(point[:, None])[:, 0])
