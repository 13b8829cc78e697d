import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afm_cli.checking.checker import Checker
from tests import reference
from tests.helpers import all_points, array, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")


CHAIN = {"variables": {"x": array(5, 0, 9)}, "constraints": "x[i] < x[i + 1] for i in range(4)"}


def test_a_decision_travels_and_is_undone():
    fixpoint = space_of(CHAIN).new_fixpoint()
    outer = fixpoint.domains.open_level()
    assert fixpoint.decide(0, 4, 9, math.inf)
    assert list(fixpoint.domains.lower[:5]) == [4, 5, 6, 7, 8]
    fixpoint.domains.undo_level(outer)
    assert list(fixpoint.domains.lower[:5]) == [0, 1, 2, 3, 4]


def test_a_wish_that_fails_gives_way_to_the_next_value():
    file = {"variables": {"x": [0, 9], "y": [0, 9]}, "constraints": "x == 2*y"}
    fixpoint = space_of(file).new_fixpoint()
    assert fixpoint.fix_near(0, 5.2)
    assert list(fixpoint.domains.upper[:2]) == [6, 3]


@given(reference.cases(), st.randoms(use_true_random=True))
def test_narrowing_keeps_every_better_point(case, chance):
    problem = reference.loaded(case)
    space, checker = space_of(problem), Checker(problem)
    costs = {tuple(point): checker.check(point).cost for point in all_points(problem)}
    feasible = {point: cost for point, cost in costs.items() if cost is not None}
    for point, cost in chance.sample(sorted(feasible.items()), min(len(feasible), 10)):
        values, fixpoint = space.flat.values(np.array(point)), space.new_fixpoint()
        reach = np.array([[chance.randrange(4) for _ in point] for _ in range(2)])
        cutoff = np.nextafter(float(space.flat.flat_cost(cost)), np.inf) + 1e-12 * abs(cost)
        assert not space.is_empty
        assert fixpoint.enter(values - reach[0], values + reach[1], cutoff)
        assert (values.clip(fixpoint.domains.lower[:3], fixpoint.domains.upper[:3]) == values).all()
