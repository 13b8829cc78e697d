"""Sequential approximation, against enumeration with NumPy's own solver."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afm_cli.search.approximation.annealing import Annealing
from afm_cli.search.approximation.responses import Responses
from afm_cli.search.chance.randomness import RandomGenerator
from tests.helpers import solved_by, space_of

SPRINGS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]  # node 0 is the wall
LOADS, PRICES, SIZES = [1, -2, 6], [3, 5, 2, 4, 3], [1, 2, 3, 5, 8]
FORCE = "sum(k[m]*(u[b] - u[a])*((b == i) - (a == i)) for m, (a, b) in enumerate(springs))"


def network(limit, nodes="range(1, 4)"):
    return {
        "parameters": {"springs": SPRINGS, "load": [-sum(LOADS), *LOADS], "price": PRICES},
        "variables": {
            "k": {"size": 5, "values": SIZES},
            "u": {"size": 4, "min": -limit, "max": limit, "type": "real"},
        },
        "minimize": "dot(price, k)",
        "constraints": ["u[0] == 0", f"{FORCE} == load[i] for i in {nodes}"],
    }


def cheapest(limit):
    ends = np.array([np.eye(4)[b] - np.eye(4)[a] for a, b in SPRINGS])[:, 1:]
    return min(
        np.dot(PRICES, k)
        for k in itertools.product(SIZES, repeat=5)
        if np.abs(np.linalg.solve(ends.T * k @ ends, LOADS)).max() <= limit
    )


@pytest.mark.parametrize("limit", [0.83, 1.37, 2.9])
@pytest.mark.parametrize("nodes", ["range(1, 4)", "range(4)"], ids=["square", "one repeated"])
def test_it_sizes_a_network_of_springs(limit, nodes):
    result = solved_by("approximation", network(limit, nodes), max_evaluations=3000)
    assert result.objective == cheapest(limit)


def test_it_sizes_two_pipes_whose_flows_are_not_linear():
    diameters, price = np.array([1, 1.5, 2, 3, 4]), np.array([2, 3])
    file = {
        "variables": {
            "d": {"size": 2, "values": diameters.tolist()},
            "q": {"size": 2, "min": -20, "max": 20, "type": "real"},
            "drop": {"min": 0, "max": 0.9, "type": "real"},
        },
        "minimize": "2*d[0]^2 + 3*d[1]^2",
        "constraints": ["sum(q) == 12", "drop == (3 - 2*i)*q[i]*abs(q[i])/d[i]^5 for i in [0, 1]"],
    }
    pairs = np.array(list(itertools.product(diameters, repeat=2)))
    drops = (12 / np.sqrt(pairs**5 / [3, 1]).sum(axis=1)) ** 2
    least = (pairs**2 @ price)[drops <= 0.9].min()
    assert solved_by("approximation", file, max_evaluations=1000).objective == least


def test_it_gives_up_where_the_equations_leave_the_reals_open():
    file = network(2)
    file["constraints"] = ["k[i]*(u[0] + u[1] + u[2] + u[3]) == k[i] for i in range(4)"]
    assert solved_by("approximation", file).stop_reason in ("no_escape", "proved")


@given(st.lists(st.integers(-5, 5), min_size=3, max_size=3))
@settings(max_examples=20)
def test_the_largest_pieces_are_the_cost_and_the_violation(point):
    x, y, z = point
    file = {
        "variables": {name: [-5, 5] for name in "xyz"},
        "minimize": "max(abs(x*y - z), 3 - min(x*z, y))",
        "constraints": "abs(x*z + y) <= 4",
    }
    space = space_of(file)
    responses = Responses(space.graph, np.empty(0, dtype=int))
    found = responses.at(space.scorer.measure(np.array(point, dtype=float)))
    cost_pieces, limits = np.split(found, [responses.cost_pieces])
    assert len(cost_pieces) == 4
    assert space.flat.true_cost(cost_pieces.max()) == max(abs(x * y - z), 3 - min(x * z, y))
    assert (limits.max() <= 0) == (abs(x * z + y) <= 4)


@pytest.mark.parametrize("seed", range(5))
def test_the_annealing_finds_the_best_choice_that_is_not_banned(seed):
    effects, first = np.random.default_rng(seed).normal(size=(12, 3)), np.arange(0, 13, 3)
    effects[first[:-1]] = 0
    totals = np.array([0, -0.5, -0.5])
    choices = np.array(list(itertools.product(range(3), repeat=4))) + first[:-1]
    sums = totals + effects[choices].sum(axis=1)
    ranked = choices[np.lexsort((sums[:, 0], sums[:, 1:].clip(0).sum(axis=1)))]
    annealing = Annealing(RandomGenerator(2**40 + seed), effects, first, 1)
    assert annealing.best_choice(totals, ranked[:1], 5000).tolist() == ranked[1].tolist()
