"""Several objectives that share the calls of a Python function."""

from itertools import product

import numpy as np
import pytest

import afm_cli as afm
from tests.helpers import Spy

POINTS = [point for point in product(range(5), repeat=2) if sum(point) != 4]
FILE = {
    "variables": {"x": [0, 4], "y": [0, 4]},
    "objectives": [{"minimize": "f(x, y)[0]"}, {"minimize": "f(x, y)[1]"}],
    "constraints": ["x + y != 4"],
}


def solved(seed, **options):
    rng = np.random.default_rng(seed)
    table = {point: tuple(rng.integers(6, size=2).tolist()) for point in POINTS}
    spy = Spy(lambda *point: table[point])
    result = afm.solve(afm.load(FILE, functions={"f": spy}), noisy=False, **options)
    assert result.calls == len(spy.calls) <= options.get("max_calls", 99) and not spy.has_repeats
    assert (result.status == "optimal") <= (result.calls == len(POINTS))
    return result, {table[point] for point in spy.calls}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("budget", [{}, {"max_calls": 9}])
def test_by_priority_it_is_the_best_of_all_that_were_tried(seed, budget):
    result, vectors = solved(seed, **budget)
    assert tuple(result.objectives.values()) == min(vectors)
    assert result.stop_reason == ("max_calls" if budget else "proved")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("budget", [{}, {"max_calls": 9}])
def test_the_front_is_that_of_all_that_were_tried(seed, budget):
    result, vectors = solved(seed, front=True, **budget)
    front = [
        v for v in vectors if not any(w != v and w[0] <= v[0] and w[1] <= v[1] for w in vectors)
    ]
    assert [tuple(each.objectives.values()) for each in result.front] == sorted(front)
    assert result.front_proved == (not budget)


def test_no_call_follows_an_interrupt():
    class AfterOne(afm.Observer):
        def wants_stop(self):
            return True

    result, _ = solved(0, observer=AfterOne())
    assert (result.calls, result.stop_reason) == (1, "interrupted")
