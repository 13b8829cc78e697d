"""The search of a lattice, against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import solved_by

_TRIPLES = st.lists(st.integers(-9, 9), min_size=3, max_size=3)
_VALUES = np.arange(-4, 4.5, 0.5)


@settings(max_examples=40)
@given(
    st.lists(_TRIPLES, min_size=3, max_size=3),
    _TRIPLES,
    st.sampled_from(["sum((A @ x - b)**2)", "norm(A @ x - b)", "(A @ x - b) @ (A @ x - b) - 7"]),
    st.sampled_from([[], ["x[0] + 2*x[1] >= 3"]]),
)
def test_its_proof_agrees_with_enumeration(rows, side, text, constraints):
    assume(round(np.linalg.det(rows)))
    points = np.array(list(itertools.product(_VALUES, repeat=3)))
    points = points[points[:, 0] + 2 * points[:, 1] >= 3] if constraints else points
    least = ((points @ np.array(rows).T - side) ** 2).sum(axis=1).min()
    expected = least**0.5 if "norm" in text else least - 7 * text.endswith("7")
    file = {
        "parameters": {"A": rows, "b": side},
        "variables": {"x": {"size": 3, "min": -4, "max": 4, "step": 0.5}},
        "minimize": text,
        "constraints": constraints,
    }
    result = solved_by("lattice", file, max_evaluations=5000)
    if result.status == "optimal":
        assert result.objective == pytest.approx(expected)
    else:
        assert result.status != "infeasible" and (result.bound or 0) <= max(expected, 0)


def test_it_finds_the_planted_point_of_a_skew_lattice_and_proves_it():
    rng = np.random.default_rng(0)
    rows, planted = rng.integers(-99, 100, size=(20, 20)), rng.integers(-900, 900, size=20)
    noise = rng.integers(-3, 4, size=20)
    file = {
        "parameters": {"A": rows.tolist(), "b": (rows @ planted + noise).tolist()},
        "variables": {"x": {"size": 20, "type": "integer"}},
        "maximize": "-sum((A @ x - b)**2)",
    }
    result = afm.solve(afm.load(file))
    assert (result.status, result.solution["x"]) == ("optimal", planted.tolist())


@pytest.mark.parametrize(
    "text",
    [
        "(x[0] - 3*x[1])^2 + x[1]^4",
        "(x[0] - 3*x[1])^2 - x[1]^2",
        "1e250*(x[0] - 3*x[1])^2 + x[1]^2",
        "(x[0] - 3*x[1])^2 + abs(x[1])",
    ],
)
def test_it_claims_nothing_about_what_is_no_convex_quadratic(text):
    file = {"variables": {"x": {"size": 2, "min": -20, "max": 20}}, "minimize": f"{text} + x[0]"}
    result = solved_by("lattice", file, max_evaluations=500)
    assert result.status == "feasible" and result.evaluations < 10


def test_it_gives_up_where_the_constraints_push_the_best_point_far_out():
    file = {
        "variables": {"x": {"size": 2, "type": "integer"}},
        "minimize": "(x[0] - x[1])^2 + 1e-6*(x[0] + x[1])^2",
        "constraints": "x[0] + x[1] >= 10000",
        "start": {"x": [6000, 6000]},
    }
    assert solved_by("lattice", file).status == "feasible"
