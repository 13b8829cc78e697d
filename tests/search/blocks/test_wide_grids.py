"""The auxiliary function, and the search on wide grids."""

import numpy as np
import pytest

from afm_cli.search.paper.auxiliary_function import AuxiliaryFunction
from tests.helpers import array, solved_by


def test_the_auxiliary_function_is_the_papers():
    function = AuxiliaryFunction(np.array([1, 1]), 10)
    points, values = np.array([[1, 4, 2, 9], [1, 5, 1, 1]]), np.array([10, 99, np.inf, 7])
    assert function(points, values).tolist() == [1, 1 / 6, 1 / 2, -3]


def test_the_default_crosses_a_rugged_landscape():
    rastrigin = "sum((t - 2)^2 + 10 - 10*cos(2*pi*(t - 2)) for t in x)"
    file = {"variables": {"x": array(4, -9, 9) | {"step": 0.01}}, "minimize": rastrigin}
    result = solved_by(None, file, target=0)
    assert result.objective == pytest.approx(0, abs=1e-9)


def test_the_default_reaches_a_well_that_no_axis_leads_to():
    well = "min(x[0]^2 + x[1]^2, (x[0] - 300)^2 + (x[1] - 200)^2 - 50)"
    file = {"variables": {"x": array(2, -999, 999)}, "minimize": well}
    assert solved_by(None, file, target=-50).objective == -50


def test_block_moves_travel_along_an_equation():
    file = {"variables": {"x": array(3, 0, 99)}, "constraints": "sum(x) == 99", "start": [90, 5, 4]}
    result = solved_by(
        "block move", file | {"maximize": "prod(x)"}, target=33**3, max_evaluations=10**5
    )
    assert result.solution == {"x": [33, 33, 33]}
