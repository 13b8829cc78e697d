import numpy as np
import pytest

import afm_cli as afm
from afm_cli.evaluation.gradients import Gradients
from tests import reference
from tests.helpers import space_of


@pytest.mark.parametrize("template", [text for text, _ in reference.SMOOTH] + ["{} / {}", "{}^3"])
def test_gradients_match_differences(template):
    shift = 1 if "acosh" in template else 0
    text = template.format(*[f"(x * y + {shift})", "(y + 2)"][: template.count("{}")])
    real = {"min": 0, "max": 1, "type": "real"}
    space = space_of(afm.load({"variables": {"x": real, "y": real}, "minimize": text}))
    at, gradients = (
        np.array([0.6, 0.7]),
        Gradients(space.graph, space.scorer.state, np.array([space.graph.cost])),
    )
    ahead, behind = (
        [space.scorer.measure(at + h)[space.graph.cost] for h in s * np.eye(2)]
        for s in (1e-6, -1e-6)
    )
    space.scorer.measure(at)
    gradients.compute()
    assert list(gradients.matrix) == pytest.approx(np.subtract(ahead, behind) / 2e-6, rel=1e-6)
