"""The paper's methods take the same steps on a function as on its formula."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import Spy

BOX = {"x": [-6, 6], "y": [-5, 7]}
FORMULA = "(x*x*{0} + y*{1} + x*y*{2}) % 23 + abs(x - y)"


def path(result):
    steps = [(step.solution, step.objective, step.evaluations) for step in result.steps]
    return steps, result.evaluations, result.stop_reason


@settings(max_examples=25)
@given(
    st.tuples(*[st.integers(1, 9)] * 3),
    st.sampled_from(["paper", "paper", "dfma", "dfmb"]),
    st.sampled_from([{}, {"max_evaluations": 70}, {"target": 2}]),
)
def test_the_same_steps_and_count(weights, method, options):
    def f(x, y):
        return (x * x * weights[0] + y * weights[1] + x * y * weights[2]) % 23 + abs(x - y)

    rules = ["x*x + y*y >= 9"] * (method == "paper")
    file, spy = {"variables": BOX, "constraints": rules, "start": {"x": 5, "y": 2}}, Spy(f)
    formula = afm.load(file | {"minimize": FORMULA.format(*weights)})
    function = afm.load(file | {"minimize": "f(x, y)"}, functions={"f": spy})
    expected, found = (
        afm.solve(each, method=method, noisy=False, **options) for each in (formula, function)
    )
    assert path(found) == path(expected)
    assert not spy.has_repeats
    assert not rules or all(x * x + y * y >= 9 for x, y in spy.calls)
    assert options or found.calls <= found.evaluations


@pytest.mark.parametrize("max_calls", [1, 2, 3, 8])
def test_the_best_point_that_was_paid_for_is_reported(max_calls):
    spy = Spy(lambda x, y: -x - 2 * y)
    problem = afm.load({"variables": BOX, "minimize": "f(x, y)"}, functions={"f": spy})
    result = afm.solve(problem, method="paper", max_calls=max_calls)
    assert (result.calls, result.stop_reason) == (max_calls, "max_calls")
    assert result.objective == min(spy.function(*point) for point in spy.calls)


def test_a_proof_tries_the_other_points():
    problem = afm.load({"variables": BOX, "minimize": "f(x, y)"}, functions={"f": max})
    result = afm.solve(problem, method="paper", prove=True, noisy=False)
    assert (result.status, result.calls) == ("optimal", 13 * 13)
