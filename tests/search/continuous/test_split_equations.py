"""An equation that a binary switches on is met, though no decimals meet both its halves."""

import math

import pytest

import afm_cli as afm


@pytest.mark.parametrize(("made", "most"), [("log(1 + x)", math.log(11)), ("x / 3", 10 / 3)])
def test_it_is_switched_on_where_that_pays(made, most):
    model = {
        "variables": {"x": {"min": 0, "max": 10, "type": "real"}, "y": "real", "on": "binary"},
        "maximize": "y - on",
        "constraints": [
            f"y - {made} <= 9*(1 - on)",
            f"y >= {made} - 9 + 9*on",
            "0 <= y <= 9*on",
        ],
    }
    result = afm.solve(afm.load(model))
    assert result.solution["on"] == 1 and result.objective == pytest.approx(most - 1, abs=1e-5)
