"""The worked examples, each against an enumeration of its own, and the schema."""

import math
from fractions import Fraction
from itertools import product

import jsonschema
import numpy as np
import pytest
import yaml

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.formats.yaml import reader, variables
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
    assert len(path.read_text().splitlines()) <= 24


def test_the_schema_knows_the_readers_keys():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]) == {*reader.KEYS, "minimise", "maximise"}
    assert set(SCHEMA["definitions"]["variable"]["anyOf"][2]["properties"]) == set(variables.KEYS)


@pytest.mark.parametrize(
    "change",
    [
        {"minimze": "x"},
        {"variables": {}},
        {"variables": {"x": [1, 2, 3]}},
        {"variables": {"x": {"values": [1], "min": 0}}},
        {"minimize": "x", "maximize": "x"},
        {"constraints": [["x <= 1"]]},
        {"tolerance": -1},
    ],
)
def test_the_schema_and_the_reader_refuse_alike(change):
    file = {"variables": {"x": "binary"}} | change
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(file)
    with pytest.raises(afm.ProblemError):
        afm.load(file)
