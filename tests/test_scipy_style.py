"""afm.minimize takes what SciPy's differential_evolution does."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

import afm_cli as afm
from tests.helpers import Spy


def bowl(x):
    return (x[0] - 2.4) ** 2 + (x[1] - 0.3) ** 2


def test_it_starts_at_x0_and_counts_its_calls():
    spy = Spy(bowl)
    result = afm.minimize(
        spy, [(-5.5, 5), (-1, 1)], integrality=[True, False], x0=[-4, 0.5], max_calls=60
    )
    assert isinstance(result, OptimizeResult) and result.success
    assert result.x == pytest.approx([2, 0.3], abs=1e-5) and result.fun == bowl(result.x)
    assert result.nfev == len(spy.calls) == 60
    assert spy.calls[0][0].tolist() == [-4, 0.5] and spy.calls[0][0].dtype == float


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([[1, 1]], ub=1),
        [NonlinearConstraint(lambda x: x[0] + x[1], -np.inf, 1)],
        (NonlinearConstraint(lambda x: [x.sum(), x[0]], [-9, -9], [1, 9]), Bounds(-5, 5)),
    ],
)
def test_fun_is_called_only_where_the_constraints_hold(constraints):
    spy = Spy(bowl)
    result = afm.minimize(spy, Bounds([-5, -5], [5, 5]), constraints=constraints, max_calls=80)
    assert result.x == pytest.approx([1.55, -0.55], abs=1e-2)
    assert result.nfev == len(spy.calls) <= 80
    assert all(x.sum() <= 1 + 1e-12 for (x,) in spy.calls)


def test_no_feasible_point_is_no_success():
    far = NonlinearConstraint(lambda x: x[0], 7, 9)
    result = afm.minimize(bowl, [(0, 3), (0, 3)], integrality=True, constraints=far)
    assert (result.success, result.fun, result.nfev, result.maxcv) == (False, math.inf, 0, 4)


def test_a_seed_fixes_the_calls():
    def calls(seed):
        spy = Spy(lambda x, shift: np.array([bowl(x - shift)]))
        afm.minimize(spy, [(0, 9), (0, 9)], max_calls=12, seed=seed, args=(1,))
        return repr(spy.calls)

    assert calls(1) == calls(1) != calls(2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": [(0, 1, 2)]}, "pair"),
        ({"bounds": []}, "pair"),
        ({"bounds": [(0.2, 0.8)], "integrality": [True]}, "no value"),
        ({"integrality": [True] * 3}, "integrality"),
        ({"x0": [0, 7]}, "x0"),
        ({"constraints": {"type": "ineq"}}, "NonlinearConstraint"),
        ({"constraints": LinearConstraint([[1, 1, 1]], ub=1)}, "column"),
        ({"max_calls": 0}, "max_calls"),
    ],
)
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        afm.minimize(bowl, **{"bounds": [(0, 1), (0, 1)]} | arguments)


@pytest.mark.parametrize("args", [(1,), (2.5, 3), ("a", "b"), (np.ones((2, 2)),), {"a": 1}])
def test_arguments_in_the_third_place_are_refused(args):
    with pytest.raises(TypeError):
        afm.minimize(lambda x, *_: x[0], [(0, 5)] * 2, args)


def test_maxcv_is_that_of_the_point():
    almost = LinearConstraint([[1, 0]], 1 + 5e-7, 1 + 5e-7)
    result = afm.minimize(lambda x: x[1], [(1, 1), (0, 1)], constraints=almost, max_calls=5)
    assert result.success and result.maxcv == pytest.approx(5e-7)


def test_max_calls_limits_a_constraint_too():
    never = Spy(lambda x: x @ x)
    rule = NonlinearConstraint(never, -np.inf, -1)
    result = afm.minimize(sum, [(-5, 5)] * 3, constraints=rule, max_calls=40)
    assert len(never.calls) <= 40 and not result.success
    assert result.maxcv == pytest.approx(result.x @ result.x + 1)
