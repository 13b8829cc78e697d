"""Branching on the comparisons of reals, against the best of each case worked out by hand."""

import pytest

from tests.helpers import array, solved_by

REALS = {"x": array(3, 0, 10) | {"type": "real"}}
NEAR_FIVE = "sum((x[i] - 5)^2 for i in range(3))"
CASES = {
    # All three go up to 6.
    "disjunctions": (
        {"constraints": "x[i] <= 3 or x[i] + x[(i + 1) % 3] >= 12 for i in range(3)"},
        3,
    ),
    # One point stays at 5, and two go to 7.
    "a count": (
        {"constraints": "count(x[i] >= 7 for i in range(3)) >= 2", "start": {"x": [9] * 3}},
        8,
    ),
    "a whole number": (
        {
            "variables": REALS | {"k": [0, 9]},
            "constraints": ["x[0] == 1.5*k", "x[1] <= 2 or x[1] >= x[0] + 2"],
        },
        0.25 + 2.25,
    ),
}


@pytest.mark.parametrize("kind", CASES)
def test_it_finds_the_best_case(kind):
    more, least = CASES[kind]
    file = {"variables": REALS, "minimize": NEAR_FIVE} | more
    result = solved_by("switch", file, target=least + 1e-5, max_evaluations=500)
    assert result.objective == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("subsolver", ["dive", "switch"])
def test_a_local_solver_stands_back_where_the_gradients_are_too_dense(subsolver, monkeypatch):
    monkeypatch.setattr("afm_cli.engines.evaluation.gradients._MOST_STEPS", 0)
    file = {"variables": REALS, "minimize": NEAR_FIVE} | CASES["a count"][0]
    assert solved_by(subsolver, file).objective == 48  # which is the start's
