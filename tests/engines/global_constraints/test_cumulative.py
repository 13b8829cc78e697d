import numpy as np
import pytest

from tests.helpers import array, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")


def test_the_violation_is_the_area_above_the_limit():
    rule = "cumulative(s, [4, 3, 2], [2, 2, 3], 3)"
    scorer = space_of({"variables": {"s": array(3, 0, 9)}, "constraints": rule}).scorer
    assert scorer.violation(np.array([0, 2, 3])) == 1 + 4 + 2
    assert scorer.violation(np.array([0, 4, 7])) == 0


def test_a_task_is_moved_off_what_another_must_cover():
    variables = {"a": [2, 3], "b": [1, 9], "c": [0, 5]}
    space = space_of(
        {"variables": variables, "constraints": "cumulative([a, b, c], [4, 3, 2], 2, 3)"}
    )
    assert (space.lower[1], space.upper[2]) == (6, 1)


def test_too_much_work_for_a_window_is_seen_at_once():
    assert space_of(
        {"variables": {"s": array(7, 0, 8)}, "constraints": "cumulative(s, 4, 1, 2)"}
    ).is_empty
