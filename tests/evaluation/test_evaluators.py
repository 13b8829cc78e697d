"""numexpr, the incremental state, gradients and the domains, each against the exact evaluator."""

import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.evaluation.checker import Checker
from afm_cli.evaluation.evaluator import Evaluator
from afm_cli.evaluation.gradients import Gradients
from afm_cli.expressions.graph import postorder
from afm_cli.operators.table import OPERATORS
from afm_cli.search.local import moves
from afm_cli.search.local.structure import Structure
from tests import reference
from tests.helpers import space_of


@pytest.fixture(autouse=True)
def _quiet_floats():
    with np.errstate(all="ignore"):
        yield


def all_points(problem):
    return np.array(list(product(*(range(grid.size) for grid in problem.grids))))


def in_binary_fractions(case):
    """Their sums are exact, so that floats meet the same poles as exact numbers."""
    for name in reference.NAMES:
        case.file["variables"][name] = {"min": -2, "max": 2, "step": 0.5}
    for key in {"minimize", "maximize"} & set(case.file):
        case.file[key] = case.file[key].replace(".1", ".25")
    case.file["constraints"] = [text.replace(".1", ".25") for text in case.file["constraints"]]
    case.file["parameters"] = {"table": [3, -1.5, 0, 7, 0.25]}
    return reference.loaded(case)


@given(reference.cases())
def test_numexpr_agrees_with_the_exact_evaluator(case):
    problem = in_binary_fractions(case)
    points, checker = all_points(problem)[::7], Checker(problem)
    for point, cost, violation in zip(points, *Evaluator(problem).score(points.T)):
        exact = checker.check(point).cost
        assert (violation > 0) == (exact is None)
        assert exact is None or cost == pytest.approx(exact, rel=1e-7, abs=1e-7)


def assert_state_is_exact(problem, space, state):
    exact = Checker(problem).check(space.point(np.asarray(state.value)).tolist()).cost
    assert (state.broken_count + state.undefined > 0) == (exact is None)
    if exact is not None:
        found = space.flat.true_cost(state.value[space.graph.cost])
        assert float(found) == pytest.approx(float(exact), rel=1e-7, abs=1e-7)


def walk_at_random(problem, seed, steps):
    """Moves of one to three variables, of which half are undone."""
    space, rng = space_of(problem), random.Random(seed)
    state, low, high = space.state(), space.graph.low, space.graph.high
    np.asarray(state.value)[: space.n] = low[: space.n]
    state.refresh()
    for _ in range(steps):
        for j in rng.choices(range(space.n), k=rng.randint(1, 3)):
            state.assign(j, rng.randint(int(low[j]), int(high[j])))
            if rng.random() < 0.5:
                state.settle()
        state.settle()
        rng.choice([state.commit, state.undo])()
        assert_state_is_exact(problem, space, state)


@given(reference.cases(), st.integers(0, 99))
def test_incremental_values_equal_exact_ones_along_a_walk(case, seed):
    walk_at_random(in_binary_fractions(case), seed, steps=40)


@pytest.mark.parametrize("template", [text for text, _ in reference.RATIONAL + reference.SMOOTH])
def test_so_they_do_for_every_operator(template):
    text = template.format(*["(x/4)", "(y - x)", "y"][: template.count("{}")])
    file = {"parameters": {"table": [3, -1.5, 0]}, "variables": {"x": [-8, 8], "y": [-2, 3]}}
    walk_at_random(afm.load(file | {"minimize": text}), seed=0, steps=100)


STRUCTURED = [
    ("sum(w[i, j] * w[p[i], p[j]] for i in range(6) for j in range(6))", "alldifferent(p)"),
    ("sum(d[p[i], p[(i + 1) % 6]] for i in range(6))", "alldifferent(p)"),
    (
        "sum(w[i, j] * b[i] * b[j] * b[i-1] * b[j-1] for i in range(1, 6) for j in range(1, 6))",
        "sum(b) == 3",
    ),
    (
        "sum(sum(b[i] * p[i+k] for i in range(6 - k))^2 for k in range(4))",
        "alldifferent(p[i] + i for i in range(3))",
    ),
    (
        "sum(w[i, j] * (b[i] != b[j]) for i in range(6) for j in range(6)) + max(p)",
        "p[0] + 2 <= p[1] or p[1] < p[0]",
    ),
    (
        "sum(w[i, j] * m[i, j] * m[j, 0] for i in range(4) for j in range(4))",
        "sum(m[i]) == 1 and sum(m[:, i]) == 1 for i in range(4)",
    ),
    ("p[0] * p[1] + s", "s == p[2] + 2*p[3] + b[0]"),
]


def structured(objective, constraint):
    w = np.random.default_rng(0).integers(-9, 9, (6, 6))
    variables = {"p": {"size": 6, "min": 0, "max": 5}, "b": {"size": 6, "type": "binary"}}
    variables |= {"m": {"size": [4, 4], "type": "binary"}, "s": [0, 30]}
    file = {"parameters": {"w": w, "d": w + w.T}, "variables": variables, "minimize": objective}
    return afm.load(file | {"constraints": [constraint]})


@pytest.mark.parametrize(("objective", "constraint"), STRUCTURED)
def test_so_they_do_for_sums_of_products_and_look_ups(objective, constraint):
    walk_at_random(structured(objective, constraint), seed=1, steps=200)


@pytest.mark.parametrize(("objective", "constraint"), STRUCTURED)
def test_moves_keep_their_groups_and_are_screened_truly(objective, constraint):
    problem = structured(objective, constraint)
    space, rng = space_of(problem), np.random.default_rng(0)
    structure, state = Structure(space.graph, space.links, space.least, space.most), space.state()
    values, chance = np.asarray(state.value), space.chance()
    values[: space.n] = structure.conforming(np.zeros(space.n), rng)
    mover = moves.Moves(state, chance, structure.arrays)
    state.refresh()
    mover.refresh()
    kinds = [
        k for k in range(moves.KINDS) if structure.orders or k not in (moves.REVERSE, moves.SHIFT)
    ]
    for kind in rng.choice(kinds, 400).tolist():
        cost, before = values[space.graph.cost], (chance.state, mover.cursor)
        was_screened = not mover.propose(kind, 0)
        mover.undo()
        chance.state, mover.cursor = before
        if mover.propose(kind, math.inf) and was_screened:
            assert values[space.graph.cost] > cost
        state.commit()
        assert_state_is_exact(problem, space, state)
        assert not structure.groups or state.broken_count == 0


def test_a_long_walk_gathers_no_drift():
    file = {"variables": {"x": {"size": 20, "min": -30, "max": 30}}}
    walk_at_random(afm.load(file | {"minimize": "sum(exp(t) / 7 for t in x)"}), seed=0, steps=500)


@pytest.mark.parametrize("template", [text for text, _ in reference.SMOOTH] + ["{} / {}", "{}^3"])
def test_gradients_match_differences(template):
    shift = 1 if "acosh" in template else 0
    text = template.format(*[f"(x * y + {shift})", "(y + 2)"][: template.count("{}")])
    real = {"min": 0, "max": 1, "type": "real"}
    space = space_of(afm.load({"variables": {"x": real, "y": real}, "minimize": text}))
    at, gradients = np.array([0.6, 0.7]), Gradients(space.meter, np.array([space.graph.cost]))
    ahead, behind = (
        [space.measure(at + h)[space.graph.cost] for h in s * np.eye(2)] for s in (1e-6, -1e-6)
    )
    space.measure(at)
    gradients.compute()
    assert list(gradients.matrix) == pytest.approx(np.subtract(ahead, behind) / 2e-6, rel=1e-6)


@given(reference.cases(), st.randoms(use_true_random=True))
def test_narrowing_keeps_every_better_point(case, random):
    problem = reference.loaded(case)
    space, checker = space_of(problem), Checker(problem)
    costs = {tuple(point): checker.check(point).cost for point in all_points(problem)}
    feasible = {point: cost for point, cost in costs.items() if cost is not None}
    for point, cost in random.sample(sorted(feasible.items()), min(len(feasible), 10)):
        values, domains = space.values(np.array(point)), space.domains()
        reach = np.array([[random.randrange(4) for _ in point] for _ in range(2)])
        limit = np.nextafter(float(space.flat.flat_cost(cost)), np.inf) + 1e-12 * abs(cost)
        assert not space.is_empty
        assert domains.enter(values - reach[0], values + reach[1], limit)
        assert (values.clip(domains.least[:3], domains.most[:3]) == values).all()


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
