"""Which points a search with large steps goes on from."""

import pytest

from afm_cli.search.core.trajectory import Trajectory
from tests.helpers import space_of


@pytest.mark.parametrize(("rise", "is_followed"), [(-1, True), (0, True), (1, False)])
def test_with_no_heat_it_follows_what_is_no_worse(rise, is_followed):
    space = space_of({"variables": {"x": [0, 9]}, "minimize": "x"})
    space.run.submit(space.run.start)
    trajectory, best = Trajectory(space, heat=0, patience=9), space.run.best
    trajectory.begin_step()
    candidate = best._replace(cost=best.cost + rise)
    assert trajectory.consider(candidate) == is_followed
    assert (trajectory.current is candidate) == is_followed
