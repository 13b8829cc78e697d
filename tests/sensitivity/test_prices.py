"""Prices, against HiGHS's duals and against finite differences."""

import numpy as np
import pytest
from scipy.optimize import linprog

import afm_cli as afm


def prices(model):
    result = afm.solve(afm.load(model), sensitivity=True)
    return {each.name: each.price for each in result.constraints}


@pytest.mark.parametrize("seed", range(6))
def test_they_are_the_duals_of_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    rows, gains = rng.uniform(0.1, 5, (4, 5)).round(2), rng.uniform(1, 9, 5).round(2)
    limits = rng.uniform(10, 30, 4).round(2)
    model = {
        "variables": {"x": {"size": 5, "min": 0, "max": 4, "type": "real"}},
        "maximize": f"dot({gains.tolist()}, x)",
        "constraints": [f"dot({a.tolist()}, x) <= {b}" for a, b in zip(rows, limits)],
    }
    duals = -linprog(-gains, rows, limits, bounds=(0, 4)).ineqlin.marginals
    assert list(prices(model).values()) == pytest.approx(duals, abs=1e-6)


def can(volume=330.0, height=9.0):
    return {
        "variables": {"r": {"min": 1, "max": 9, "type": "real"}, "h": "real", "lids": [2, 3]},
        "minimize": "2*pi*r*h + lids*pi*r^2",
        "constraints": {"volume": f"pi*r^2*h >= {volume}", "height": f"h >= {height}"},
    }


def test_they_are_the_slopes_of_a_curved_optimum():
    cost, step = afm.solve(afm.load(can())).objective, 0.01
    looser = {"volume": can(volume=330 - step), "height": can(height=9 - step)}
    slopes = {name: (cost - afm.solve(afm.load(m)).objective) / step for name, m in looser.items()}
    assert prices(can()) == pytest.approx(slopes, rel=0.01)


def test_there_is_none_where_no_real_can_move():
    model = {"variables": {"n": [0, 9]}, "maximize": "n", "constraints": {"room": "2*n <= 7"}}
    (room,) = afm.solve(afm.load(model), sensitivity=True).constraints
    assert (room.name, room.slack, room.price) == ("room", 1, None)


@pytest.mark.parametrize(
    ("cost", "rules", "price"),
    [
        ("3*x + y + 50*(x > 6)", [], 3),
        ("3*x + y + 50*(y > 1)", ["y >= 1"], 3),
        ("max(2*x, x + 4) + y", [], 1),
        ("3*x + y", ["y >= 2 or x <= 1"], 3),
        ("3*x + y", ["y >= x if x >= 2 else y >= 0"], 4),
    ],
)
def test_a_price_follows_the_branch_and_the_kink_that_the_solution_is_on(cost, rules, price):
    variables = {name: {"min": 0, "max": 9, "type": "real"} for name in "xy"}
    constraints = {"need": "x >= 4"} | {f"rule {k}": rule for k, rule in enumerate(rules)}
    found = prices({"variables": variables, "minimize": cost, "constraints": constraints})
    assert found["need"] == pytest.approx(price)
