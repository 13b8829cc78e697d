"""numexpr, intervals and deltas, each against the exact evaluator."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.evaluation.compiled import Compiled
from afm_cli.evaluation.deltas import DeltaMoves
from afm_cli.expressions.graph import postorder
from afm_cli.operators.table import OPERATORS
from afm_cli.reasoning.relaxation import Relaxation
from afm_cli.reasoning.sieve import rounding_errors
from tests import reference


@pytest.fixture(autouse=True)
def _quiet_floats():
    with np.errstate(all="ignore"):
        yield


def all_points(compiled):
    return np.array(list(product(*(range(top + 1) for top in compiled.axes.top)))).T


def exact_costs(compiled, points):
    return [compiled.checker.check(point).cost for point in points.T.tolist()]


@given(reference.cases(most_constraints=0))
def test_numexpr_stays_within_its_error_bound(case):
    compiled = Compiled(reference.loaded(case), for_proof=True)
    points = all_points(compiled)
    error = rounding_errors(compiled)[0]
    for found, exact in zip(compiled.evaluator.rows(points)[0], exact_costs(compiled, points)):
        assert exact is None or np.isnan(found) or abs(found - exact) <= error or error == np.inf


@given(reference.cases())
def test_numexpr_agrees_with_the_exact_evaluator(case):
    # In binary fractions sums are exact, so that floats meet the same poles as exact numbers.
    for name in reference.NAMES:
        case.file["variables"][name] = {"min": -2, "max": 2, "step": 0.5}
    for key in {"minimize", "maximize"} & set(case.file):
        case.file[key] = case.file[key].replace(".1", ".25")
    case.file["constraints"] = [text.replace(".1", ".25") for text in case.file["constraints"]]
    case.file["parameters"] = {"table": [3, -1.5, 0, 7, 0.25]}
    compiled = Compiled(reference.loaded(case))
    points = all_points(compiled)[:, ::7]
    for cost, violation, exact in zip(
        *compiled.evaluator.score(points), exact_costs(compiled, points)
    ):
        assert (violation > 0) == (exact is None)
        assert exact is None or cost == pytest.approx(exact, rel=1e-7, abs=1e-7)


@given(reference.cases(), st.randoms(use_true_random=True))
def test_intervals_enclose_and_narrowing_keeps_every_better_point(case, random):
    compiled = Compiled(reference.loaded(case), for_proof=True)
    points = all_points(compiled)
    costs = exact_costs(compiled, points)
    limit = random.choice(
        [np.inf, *(np.nextafter(float(c), np.inf) for c in costs if c is not None)]
    )
    corners = points[:, [[random.randrange(len(costs)) for _ in range(12)] for _ in range(2)]]
    low, high = corners.min(axis=1), corners.max(axis=1)
    ends = compiled.axes.enclose(low, high)
    least, most = compiled.enclosure.cost_bounds(*compiled.enclosure.forward(*ends)[:2])
    kept, *narrowed, bound = compiled.enclosure.narrow(*ends, limit)
    first, last = compiled.axes.indices_within(*narrowed)
    for point, cost in zip(points.T[:, :, None], costs):
        boxes = np.flatnonzero(((low <= point) & (point <= high)).all(axis=0))
        for box in boxes.tolist() if cost is not None else ():
            assert float(least[box]) <= cost <= float(most[box])
            if cost <= limit:
                column = kept.tolist().index(box)
                assert float(bound[column]) <= cost
                assert (first[:, column] <= point[:, 0]).all()
                assert (point[:, 0] <= last[:, column]).all()


def test_the_random_expressions_use_every_operator():
    texts = [template.replace("{}", "x") for template, _ in reference.RATIONAL + reference.SMOOTH]
    texts += ["(x if x < 1 and x > -1 or x == 3 else 1/0)", "sign(1/x)"]
    file = {
        "parameters": {"table": [1]},
        "variables": {"x": {"values": [0.5]}},
        "minimize": "+".join(texts),
    }
    assert {node.op for node in postorder([afm.load(file).objective])} >= set(OPERATORS)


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
    cost, violation = Compiled(problem).evaluator.score(points)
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
    evaluator = Compiled(afm.load(file | {"minimize": "sum(0.1 * t for t in x)"})).evaluator
    points = np.random.default_rng(1).integers(10, size=(30, 50))
    alone = [evaluator.score(points[:, [k]])[0][0] for k in range(50)]
    assert evaluator.score(points)[0].tolist() == alone


def polynomial_problem(rng, degree):
    def polynomial():
        factors = (rng.integers(4, size=rng.integers(degree) + 1) for _ in range(6))
        terms = ("*".join(f"x{j}" for j in each) for each in factors)
        return " + ".join(f"{rng.integers(-30, 30) / 10}*{term}" for term in terms)

    grids = ["binary", [-2, 3], {"min": -1, "max": 1, "step": 0.5}, {"values": [-1, 0.5, 4]}]
    return afm.load(
        {
            "variables": {f"x{j}": grid for j, grid in enumerate(grids)},
            "minimize": polynomial(),
            "constraints": [f"{polynomial()} {sign} 1" for sign in rng.choice(["<=", ">="], 2)],
        }
    )


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_deltas_equal_full_evaluations_all_along_a_walk(seed, degree):
    rng = np.random.default_rng(seed)
    compiled = Compiled(polynomial_problem(rng, degree), for_extended=True)
    evaluator, top, walkers = compiled.evaluator, compiled.axes.top, np.arange(3)
    moves = DeltaMoves(compiled.deltas, evaluator, compiled.axes)
    points, weights = rng.integers(top + 1, size=(3, 4)), rng.random((3, 2))
    moves.reset(points)
    for _ in range(8):
        targets = rng.integers(top + 1, size=(2, 3, 4))
        cost, penalty = moves.trial(targets, weights)
        kind, variable = rng.integers(2, size=3), rng.integers(4, size=3)
        before = evaluator.excess(evaluator.rows(points.T))
        points[walkers, variable] = targets[kind, walkers, variable]
        rows = evaluator.rows(points.T)
        worse = (weights.T * (evaluator.excess(rows) - before)).sum(axis=0)
        assert cost[kind, walkers, variable] == pytest.approx(rows[0], abs=1e-8)
        assert penalty is None or penalty[kind, walkers, variable] == pytest.approx(worse, abs=1e-8)
        moves.make(kind, variable)


@given(st.integers(0, 10**6))
def test_the_convex_relaxation_never_cuts_off_a_better_point(seed):
    rng = np.random.default_rng(seed)
    compiled = Compiled(polynomial_problem(rng, 2), for_proof=True)
    points, top = all_points(compiled), compiled.axes.top[:, None]
    cost, violation = compiled.evaluator.score(points)
    limit = np.quantile(cost, 0.3)
    relaxation = Relaxation(
        compiled, rounding_errors(compiled), *compiled.axes.enclose(0 * top, top)
    )
    relaxation.tune(limit, rounds=10)
    wanted = (violation == 0) & (cost <= limit)
    points, cost = points[:, wanted], cost[wanted]
    low, high = rng.integers(points + 1), rng.integers(points, top + 1)
    least, most, bound = relaxation.narrow(*compiled.axes.enclose(low, high), limit)
    values = compiled.axes.values(points)
    assert not (bound > cost).any()
    assert not ((least > values) | (most < values)).any()
