"""The auxiliary function of the paper's section 4. Both `paper` and the default descend on it."""

from typing import NamedTuple

import numpy as np

from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Bools, Floats, Points


class AuxiliaryFunction(NamedTuple):
    """AF(x, x*) is F(x) - F(x*) where that is negative, and elsewhere 1/(1 + |x - x*|).

    So it falls with the distance from the minimiser x* until a better point is in sight, and from
    there on as F does.
    """

    minimiser: Points
    minimum: float

    def __call__(self, points: Points, values: Floats) -> Floats:
        """The auxiliary function at the points, which are columns, given the values of F there."""
        distances = np.linalg.norm(points - self.minimiser[:, None], axis=0)
        return np.where(self.is_negative(values), values - self.minimum, 1 / (1 + distances))

    def is_negative(self, values: Floats) -> Bools:
        """Whether the auxiliary function is below 0 where F has these values."""
        return np.less(values, self.minimum)


def as_one_value(cost: Floats, violation: Floats, minimiser: Scored) -> tuple[Floats, float]:
    """F at these points and at x*. It is the violation until a feasible point is known."""
    if minimiser.violation:
        return violation, minimiser.violation
    return np.where(violation > 0, np.inf, cost), minimiser.cost
