"""Small models with reals, in which a threshold coincides with the limit of a row.

Every limit and threshold is whole, and every row holds one real or their sum. So each cell between
the thresholds holds a point in thirds, and an exact enumeration of thirds sees all that can happen.
"""

import random
from fractions import Fraction
from itertools import product
from math import ceil, floor
from operator import le

import afm_cli as afm

THIRDS = [Fraction(k, 3) for k in range(7)]
POINTS = [dict(zip("uvab", each)) for each in product(THIRDS, THIRDS, (0, 1), (0, 1))]
JUMPS = ["({r} > {k})", "({r} >= {k})", "({r} < {k})", "({r} <= {k})", "(abs({r} - {k}) > 0)"]
JUMPS += ["(3 if {r} > {k} else 0)", "ceil({r})", "floor({r})", "{s}", "{s}"]
ROWS = ["{r} <= 2*{s}", "{r} <= {k}", "{r} >= {k}*{s}", "u + v <= 2*{k}", "u + v >= {k}"]
ROWS += ["u + v == 2", "{r} == {k}*{s}", "abs({r} - {k}) <= 2*{s}", "(u > 0) + (v > 0) >= 2"]


def _filled(rng, templates):
    names = {"r": rng.choice("uv"), "s": rng.choice("ab"), "k": rng.choice([0, 0, 1, 1, 2])}
    return rng.choice(templates).format(**names)


def _at(text, point):
    return eval(text, {"ceil": ceil, "floor": floor}, point)


def check_thresholds(seed):
    rng = random.Random(seed)
    goals = [
        " + ".join(f"{rng.choice([-40, -7, 5, 30])}*{_filled(rng, JUMPS)}" for _ in range(3))
        for _ in range(rng.choice([1, 2, 2]))
    ]
    rows = [_filled(rng, ROWS) for _ in range(rng.randint(1, 3))]
    real = {"min": 0, "max": 2, "type": "real"}
    file = {
        "variables": {"u": real, "v": real, "a": "binary", "b": "binary"},
        "minimize": goals if goals[1:] else goals[0],
        "constraints": rows,
    }
    wants_front = bool(goals[1:]) and rng.random() < 0.5
    result = afm.solve(afm.load(file), front=wants_front, max_evaluations=10_000)

    feasible = [point for point in POINTS if all(_at(row, point) for row in rows)]
    vectors = {tuple(_at(goal, point) for goal in goals) for point in feasible}
    assert result.status != "infeasible" or not vectors, file
    if result.solution is None or not vectors:
        return result.status
    for found in result.front or [result]:
        assert tuple((found.objectives or {"": result.objective}).values()) in vectors, file
    assert result.bound is None or result.bound <= min(vectors)[0], file
    if result.status == "optimal":
        assert tuple((result.objectives or {"": result.objective}).values()) == min(vectors), file
    if result.front_proved:
        front = [v for v in vectors if not any(w != v and all(map(le, w, v)) for w in vectors)]
        assert [tuple(each.objectives.values()) for each in result.front] == sorted(front), file
    return result.status
