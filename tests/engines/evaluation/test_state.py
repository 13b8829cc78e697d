"""Incremental values, against the exact evaluator."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from tests import reference
from tests.helpers import array, assert_state_is_exact, space_of
from tests.structured import STRUCTURED, structured

pytestmark = pytest.mark.usefixtures("quiet_floats")


def walk_at_random(problem, seed, steps):
    """Moves of one to three variables, of which half are undone."""
    space, rng = space_of(problem), random.Random(seed)
    state, low, high = space.new_state(), space.graph.lower, space.graph.upper
    state.load(low)
    for _ in range(steps):
        for j in rng.choices(range(space.n), k=rng.randint(1, 3)):
            state.assign(j, rng.randint(int(low[j]), int(high[j])))
            if rng.random() < 0.5:
                state.update()
        state.update()
        rng.choice([state.commit, state.undo])()
        assert_state_is_exact(problem, space, state)


@given(reference.cases(), st.integers(0, 99))
def test_incremental_values_equal_exact_ones_along_a_walk(case, seed):
    walk_at_random(reference.in_binary_fractions(case), seed, steps=40)


@pytest.mark.parametrize("template", [text for text, _ in reference.RATIONAL + reference.SMOOTH])
def test_incremental_values_are_exact_for_every_operator(template):
    text = template.format(*["(x/4)", "(y - x)", "y"][: template.count("{}")])
    file = {"parameters": {"table": [3, -1.5, 0]}, "variables": {"x": [-8, 8], "y": [-2, 3]}}
    walk_at_random(afm.load(file | {"minimize": text}), seed=0, steps=100)


@pytest.mark.parametrize(("objective", "constraint"), STRUCTURED)
def test_incremental_values_are_exact_for_sums_of_products_and_look_ups(objective, constraint):
    walk_at_random(structured(objective, constraint), seed=1, steps=200)


def test_a_long_walk_gathers_no_drift():
    file = {"variables": {"x": {"size": 20, "min": -30, "max": 30}}}
    walk_at_random(afm.load(file | {"minimize": "sum(exp(t) / 7 for t in x)"}), seed=0, steps=500)


def test_a_change_switches_two_indicators_however_many_there_are():
    loads = "sum(sum((i + 1) * (x[i] == b) for i in range(6))^2 for b in range(200))"
    problem = afm.load({"variables": {"x": array(6, 0, 199)}, "minimize": loads})
    space = space_of(problem)
    state = space.new_state()
    state.load(np.zeros(6))
    for j, value in [(0, 7), (3, 7), (0, 199), (0, 0)]:
        state.assign(j, value)
        state.update()
        assert state.values.changed_count <= 6  # itself, two indicators, two loads and the cost
        state.commit()
        assert_state_is_exact(problem, space, state)
