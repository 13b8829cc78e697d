"""Batches through numexpr, against the exact evaluator."""

import numpy as np
import pytest
from hypothesis import given

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.graph.nodes import postorder
from afm_cli.operators.table import OPERATORS
from tests import reference
from tests.helpers import all_points

pytestmark = pytest.mark.usefixtures("quiet_floats")


@given(reference.cases())
def test_numexpr_agrees_with_the_exact_evaluator(case):
    problem = reference.in_binary_fractions(case)
    points, checker = all_points(problem)[::7], Checker(problem)
    for point, cost, violation in zip(points, *Evaluator(problem).score(points.T)):
        exact = checker.check(point).cost
        assert (violation > 0) == (exact is None)
        assert exact is None or cost == pytest.approx(exact, rel=1e-7, abs=1e-7)


def test_the_random_expressions_use_every_operator():
    texts = [template.replace("{}", "x") for template, _ in reference.RATIONAL + reference.SMOOTH]
    texts += ["(x if x < 1 and x > -1 or x == 3 else 1/0)", "sign(1/x)", "[x, 1][x]"]
    file = {
        "parameters": {"table": [1]},
        "variables": {"x": {"values": [0.5]}},
        "minimize": "+".join(texts),
    }
    assert {node.op for node in postorder([afm.load(file).objective])} >= OPERATORS.keys() - {
        "call"
    }


def test_more_inputs_terms_and_rows_than_numexpr_takes():
    n, rng = 300, np.random.default_rng(0)
    weights = rng.integers(-9, 9, size=(n, 12))
    problem = afm.load(
        {
            "parameters": {"n": n, "w": weights},
            "variables": {"x": {"size": n, "min": 0, "max": 3}},
            "minimize": "sum(w[i, k] * x[i] * x[(i + k) % n] for i in range(n) for k in range(12))",
            "constraints": ["x[i] + x[(i + k) % n] <= 5 for i in range(n) for k in range(1, 8)"],
        }
    )
    points = rng.integers(4, size=(n, 5))
    cost, violation = Evaluator(problem).score(points)
    rolled = [np.roll(points, -k, axis=0) for k in range(12)]
    assert (cost == sum(weights[:, k] @ (points * rolled[k]) for k in range(12))).all()
    assert (2 * violation == sum((points + rolled[k] > 5).sum(axis=0) for k in range(1, 8))).all()


def test_a_long_chain_of_definitions_does_not_recurse():
    definitions = {"d0": "x"} | {f"d{k}": f"abs(d{k - 1}) + 1" for k in range(1, 1500)}
    problem = afm.load(
        {"variables": {"x": [-2, 2]}, "definitions": definitions, "minimize": "d1499"}
    )
    assert afm.solve(problem).objective == 1499


def test_a_score_does_not_depend_on_its_batch():
    file = {"variables": {"x": {"size": 30, "min": 0, "max": 9}}}
    evaluator = Evaluator(afm.load(file | {"minimize": "sum(0.1 * t for t in x)"}))
    points = np.random.default_rng(1).integers(10, size=(30, 50))
    alone = [evaluator.score(points[:, [k]])[0][0] for k in range(50)]
    assert evaluator.score(points)[0].tolist() == alone
