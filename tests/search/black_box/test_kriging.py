"""The surrogate's mathematics."""

import numpy as np
import pytest

from afm_cli.search.black_box.kriging import Kriging


def fitted(points, outputs, steps):
    kriging = Kriging(np.arange(len(points)))
    for _ in range(steps):
        kriging.fit(points, outputs, np.ones(points.shape[1]))
    return kriging


def test_it_learns_two_quadratics_at_once():
    def outputs(x):
        return np.array([(x[0] + 3 * x[1]) ** 2 - x[2], 5 + x[0] * x[2]])

    known, others = np.random.default_rng(0).uniform(-1, 1, (2, 3, 25))
    (mean,) = fitted(known, outputs(known), 40).predict(others, np.zeros((1, 2)))
    assert mean == pytest.approx(outputs(others), abs=1e-3)


def test_it_is_sure_at_a_known_point_and_unsure_far_from_all():
    known = np.random.default_rng(0).uniform(-1, 1, (2, 30))
    kriging = fitted(known, np.sin(3 * known[:1]) * known[1:], 20)
    low, high = kriging.predict(np.c_[known[:, 0], [3, 3]], np.array([[-1], [1]]))[:, 0]
    assert 0 <= (high - low)[0] < 0.01 < 0.5 < (high - low)[1]


def test_it_finds_the_feature_that_matters():
    known = np.random.default_rng(0).uniform(-1, 1, (3, 40))
    scales = fitted(known, np.sin(4 * known[1:2]), 30).scales
    assert scales[1] > 5 * max(scales[0], scales[2])
