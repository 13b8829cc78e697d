"""The reals for a choice of the discrete variables, by COBYQA, which needs no slopes.

SciPy's copy of it holds a global lock while it calls a function, so its makers' own is used.
"""

import numpy as np

from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.parameters import RealParameters
from afm_cli.search.black_box.restoration import Restoration
from afm_cli.search.black_box.zoom import zoom_in
from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Floats
from afm_cli.support.late import import_late


class RealSolver:
    def __init__(self, kit: CallKit, parameters: RealParameters) -> None:
        self._kit, self._own, self._restoration = kit, parameters, Restoration(kit)

    def polish(self, start: Scored) -> None:
        """The run notices the points that it comes across. Its variables are offsets from the
        start, as shares of the ranges."""
        box, own, reals = self._kit.box, self._own, self._kit.box.reals
        if not len(reals) or start.violation == np.inf:
            return
        if self._kit.visits.lag and not self._kit.forecast.has_equations:
            zoom_in(self._kit, own)
            return
        self._kit.run.how = "reals"
        origin = box.scaled(start.point[:, None])[:, 0]
        known: dict[bytes, Floats] = {}
        sizes = self._restoration.sizes_at(start.point)

        def rows(offsets: Floats) -> Floats:
            if offsets.tobytes() not in known:
                moved = origin.copy()
                moved[reals] += np.nan_to_num(offsets) * box.width[reals]
                point = np.where(moved == origin, start.point, box.unscaled(moved[:, None])[:, 0])
                known[offsets.tobytes()] = self._rows(box.snapped(point[:, None])[:, 0])
            return known[offsets.tobytes()] / sizes

        optimize = import_late("scipy.optimize")
        ends = ((end - origin)[reals] / box.width[reals] for end in (box.lower, box.upper))
        lhs, rhs = (side / sizes[1:] for side in self._restoration.aims(sizes[1:]))
        constraint = optimize.NonlinearConstraint(lambda offsets: rows(offsets)[1:], lhs, rhs)
        import_late("cobyqa").minimize(
            lambda offsets: rows(offsets)[0],
            np.zeros(len(reals)),
            bounds=optimize.Bounds(*ends),
            constraints=[constraint] if len(lhs) else [],
            options={"radius_init": own.first_radius, "radius_final": own.last_radius},
        )

    def _rows(self, point: Floats) -> Floats:
        """The cost and the rows. COBYQA also asks at points that the constraints rule out. Their
        cost is that of a feasible point nearby, plus the difference that the model expects."""
        kit = self._kit
        found = kit.visit_and_wait(point)
        is_called = np.isfinite(kit.visits.answer(point).cost)
        nearby = found if is_called else self._restoration.restore(found)
        rows = kit.rows_at(point)
        if not is_called and not nearby.violation:
            rows[0] += nearby.cost - kit.forecast.rows(nearby.point[:, None])[0, 0]
        return rows
