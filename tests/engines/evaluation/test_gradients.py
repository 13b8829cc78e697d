import numpy as np
import pytest

from afm_cli.engines.evaluation.gradients import Gradients, TooDense
from afm_cli.engines.evaluation.hessian import Hessian
from tests import reference
from tests.helpers import array, space_of

TEMPLATES = [text for text, _ in reference.SMOOTH] + ["{} / {}", "{}^3", "{} * {}", "{}^{}"]
AT, STEP = np.array([0.6, 0.7]), 1e-5


def model(template):
    shift = 1 if "acosh" in template else 0
    text = template.format(*[f"(x * y + {shift})", "(y + 2)"][: template.count("{}")])
    real = {"min": 0, "max": 1, "type": "real"}
    space = space_of({"variables": {"x": real, "y": real}, "minimize": f"{text} + 3*x*x + x*y"})
    return space, Gradients(space.graph, space.scorer.state.value)


def gradient_at(point, space, gradients):
    space.scorer.measure(point)
    gradients.compute()
    return gradients.value[gradients.entries_of(np.array([space.graph.cost]))[1]]


def differences(function):
    return np.array([function(AT + h) - function(AT - h) for h in STEP * np.eye(2)]) / (2 * STEP)


@pytest.mark.parametrize("template", TEMPLATES)
def test_gradients_match_differences(template, quiet_floats):
    space, gradients = model(template)
    expected = differences(lambda point: space.scorer.measure(point)[space.graph.cost])
    assert gradient_at(AT, space, gradients) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("template", TEMPLATES)
def test_the_hessian_matches_differences(template, quiet_floats):
    space, gradients = model(template)
    expected = differences(lambda point: gradient_at(point, space, gradients))
    hessian, found = Hessian(space.graph, gradients), np.zeros((2, 2))
    gradient_at(AT, space, gradients)
    found[hessian.row, hessian.column] = hessian.values(np.eye(space.graph.nodes)[space.graph.cost])
    assert found == pytest.approx(np.tril(expected), rel=1e-5)


def test_a_long_recurrence_is_too_dense():
    file = {
        "variables": {"x": array(3000, 0, 1) | {"type": "real"}},
        "definitions": {"y[k]": "sin(y[k - 1] + x[k]) if k else 0 for k in range(3000)"},
        "minimize": "y[-1]",
    }
    space = space_of(file)
    with pytest.raises(TooDense):
        Gradients(space.graph, space.scorer.state.value)
