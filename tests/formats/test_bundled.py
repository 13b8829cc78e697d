"""The worked examples, each against an enumeration of its own."""

import math
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import jsonschema
import numpy as np
import pytest
import yaml
from scipy.optimize import brentq

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.formats.yaml.schema import SCHEMA


def gear_train():
    products = np.unique(np.outer(range(12, 61), range(12, 61)))
    return ((products[:, None] / products - 1 / 6.931) ** 2).min()


def redundancy():
    works, price, weight = [0.8, 0.93, 0.85, 0.75, 0.9], [3, 9, 7, 8, 2], [1, 2, 9, 7, 3]
    return max(
        math.prod(1 - (1 - p) ** k for p, k in zip(works, units))
        for units in product(range(1, 7), repeat=5)
        if np.dot(price, units) <= 80 and np.dot(weight, units) <= 60
    )


def pressure_vessel():
    plates = np.array([6, 7, 8, 10, 12, 14, 16, 18, 20]) / 16
    s, h, r, n = np.meshgrid(plates, plates, np.arange(20, 201) / 2, np.arange(10, 201))
    cost = 0.6224 * s * r * n + 1.7781 * h * r**2 + s**2 * (3.1661 * n + 19.84 * r)
    holds = np.pi * r**2 * (n + 4 * r / 3) >= 1_296_000
    return cost[holds & (s >= 0.0193 * r) & (h >= 0.00954 * r)].min()


def divider():
    series = yaml.safe_load(bundled.example("divider").read_text())["parameters"]["e24"]
    stock = [r * scale for r in series for scale in (100, 1000, 10_000)]
    outputs = (Fraction(4 * (a + b), 5 * b) for a in stock for b in stock if 4000 <= b <= 40_000)
    return min(abs(output - Fraction(33, 10)) for output in outputs)


def portfolio():
    data = yaml.safe_load(bundled.example("portfolio").read_text())["parameters"]
    lots = np.indices([20_000 // price + 1 for price in data["price"]]).reshape(5, -1).T
    spent = lots @ data["price"]
    held = (
        lots[(spent >= 19_000) & (spent <= 20_000) & (lots @ data["gain"] >= 1500)] * data["price"]
    )
    return (held @ data["covariance"] * held).sum(axis=1).min()


def cutting_stock():
    settings = [
        cuts for cuts in product(range(5), repeat=3) if np.dot(cuts, [450, 620, 780]) <= 2000
    ]
    return min(
        m + n
        for a, b, m, n in product(settings, settings, range(16), range(16))
        if all(m * i + n * j >= wanted for i, j, wanted in zip(a, b, [14, 9, 11]))
    )


def projects():
    table = np.loadtxt(bundled.data_of("projects")[0], delimiter=",", skiprows=1, usecols=[1, 2, 3])
    totals = (np.dot(x, table) for x in product([0, 1], repeat=7) if x[2] <= x[3])
    return max(gain - 0.8 * crews**2 for cost, gain, crews in totals if cost <= 400)


def assign():
    hours = yaml.safe_load(bundled.example("assign").read_text())["parameters"]["hours"].values()
    plans = product(*(job.items() for job in hours))
    return min(max(sum(h for m, h in plan if m == own) for own, _ in plan) for plan in plans)


def round_trip():
    km = np.loadtxt(
        bundled.data_of("round-trip")[0], delimiter=",", skiprows=1, usecols=range(1, 7)
    )
    return min(km[(0, *rest), (*rest, 0)].sum() for rest in permutations(range(1, 6)))


def schedule():
    def fines(order):
        time = total = 0
        for minutes, ready, due, fine in order:
            time = max(time, ready) + minutes
            total += fine * max(time - due, 0)
        return total

    data = yaml.safe_load(bundled.example("schedule").read_text())["parameters"]
    return min(map(fines, permutations(zip(*list(data.values())[:4]))))


def beam():
    kinds = product([(200e3, 160, 9.4), (69e3, 110, 8.6), (11e3, 12, 1.6)], [20, 30, 45, 60, 80])
    designs = (
        (p * w, max((15e6 / w / s) ** 0.5, (2e12 / e / w) ** (1 / 3))) for (e, s, p), w in kinds
    )
    return min(rate * depth / 500 for rate, depth in designs if depth <= 140)


def reactors():
    def cost(built):  # at the optimum, one more tonne costs the same from each reactor in use
        def feeds(rate):
            return [c * max(math.log(rate / (r + 2)), 0) for _, r, c in built]

        rate = brentq(lambda v: sum(c * max(1 - (r + 2) / v, 0) for _, r, c in built) - 42, 1, 1e6)
        return sum(b + (r + 2) * feed for (b, r, _), feed in zip(built, feeds(rate)))

    kinds = [(40, 1.5, 30), (25, 2.5, 18), (60, 1, 45)]
    return min(map(cost, [kinds, kinds[2:], *combinations(kinds, 2)]))


def stock():
    costs = {10: 0}  # by the stock in hand
    for demand in (20, 50, 10, 50, 50, 10):
        plans = [
            (held + made - demand, cost + 100 * (made > 0))
            for held, cost in costs.items()
            for made in range(0, 101, 10)
        ]
        costs = {left: cost + left for left, cost in sorted(plans, reverse=True) if left >= 0}
    return min(costs.values())


def roster():
    def cost(days):
        worked = [sum(day[person] != "free" for day in days) for person in range(3)]
        refused = 3 * (days[0][0] != "free") + 2 * (days[0][1] != "free") + (days[2][2] != "late")
        return refused + 5 * (max(worked) - min(worked))

    rosters = product(permutations(["early", "late", "free"]), repeat=4)
    return min(
        cost(days)
        for days in rosters
        if all(("late", "early") not in zip(*pair) for pair in pairwise(days))
    )


def calibration():
    x, y = np.array([40, 210, 390, 560, 730, 900]), np.array([-12, 9, 33, 52, 75, 95])
    gain, shift, offset = (each[..., None] for each in np.mgrid[1:256, 4:11, -50:51])
    return ((x * gain // 2**shift + offset - y) ** 2).sum(axis=-1).min()


@pytest.mark.parametrize(
    "truth", [projects, assign, round_trip, schedule, stock, roster, calibration, beam, reactors]
)
def test_a_recipe_is_solved_with_no_options(truth):
    result = afm.solve(afm.load(bundled.example(truth.__name__.replace("_", "-"))))
    assert (result.status, result.objective) == ("optimal", pytest.approx(truth(), rel=2e-6))


@pytest.mark.parametrize(
    "truth", [gear_train, redundancy, pressure_vessel, divider, portfolio, cutting_stock]
)
def test_an_example_is_solved_to_its_optimum(truth):
    result = afm.solve(afm.load(bundled.example(truth.__name__.replace("_", "-"))), prove=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(truth(), rel=1e-8, abs=0)


@pytest.mark.parametrize("path", bundled.examples().values(), ids=bundled.examples())
def test_a_bundled_file_suits_the_schema_the_reader_and_one_screen(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), SCHEMA)
    assert afm.load(path).warnings == ()
    assert len(path.read_text().partition("reports:")[0].splitlines()) <= 25
