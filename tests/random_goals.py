"""Small random problems, whose conflicts, priorities and fronts are checked against enumeration."""

import random
from fractions import Fraction
from itertools import product

import afm_cli as afm

TERMS = ["{a}", "{a}", "{a}*{b}", "abs({a} - {b})", "({a} - 1)**2", "max({a}, {b})", "{a}/3"]
TERMS += ["({a} == {b})", "({a} % 2)", "1/({a} - 1)"]
VALUES = {"x": range(-1, 4), "y": range(4), "z": range(3)}
POINTS = [dict(zip(VALUES, map(Fraction, each))) for each in product(*VALUES.values())]


def _formula(rng):
    terms = (rng.choice(TERMS).format(**dict(zip("ab", rng.sample("xyz", 2)))) for _ in range(2))
    return " + ".join(f"{rng.choice([-3, -1, 1, 2])}*{term}" for term in terms)


def _values(text):
    """At each point; None where it has none."""
    code, values = compile(text, "", "eval"), []
    for point in POINTS:
        try:
            values.append(eval(code, {}, point))
        except ZeroDivisionError:
            values.append(None)
    return values


def check_goals(seed):
    rng = random.Random(seed)
    relations = ["<=", "<=", ">=", "!=", "=="]
    rules = {
        f"rule {k}": f"{_formula(rng)} {rng.choice(relations)} {rng.randint(-2, 4)}"
        for k in range(rng.choice([0, 1, 1, 2, 5]))
    }
    goals = [(_formula(rng), rng.choice([1, -1]), rng.choice([0, 0, 1, 2])) for _ in "123"]
    goals, wants_front = goals[: rng.randint(2, 3)], rng.random() < 0.5
    file = {
        "variables": {name: [values[0], values[-1]] for name, values in VALUES.items()},
        "objectives": [
            {"minimize" if sign > 0 else "maximize": text, "allow": allow}
            for text, sign, allow in goals
        ],
        "constraints": rules,
    }
    result = afm.solve(afm.load(file), prove=True, front=wants_front)

    columns = [[v if v is None else sign * v for v in _values(text)] for text, sign, _ in goals]
    costs = list(zip(*columns))
    truths = {name: list(map(bool, _values(text))) for name, text in rules.items()}
    truths["the objective is undefined or infinite"] = [None not in each for each in costs]

    def meeting(names):
        return [k for k in range(len(POINTS)) if all(truths[name][k] for name in names)]

    def checked(found):
        k = POINTS.index(found.solution)
        shown = [float(sign * cost) for (_, sign, _), cost in zip(goals, costs[k])]
        assert k in meeting(truths) and list(found.objectives.values()) == shown, file
        return costs[k]

    if not (vectors := {costs[k] for k in meeting(truths)}):
        conflict = set(result.conflict)
        assert result.status == "infeasible" and result.conflict_minimal, file
        assert not meeting(conflict) and all(meeting(conflict - {c}) for c in conflict), file
        k = POINTS.index(result.closest)
        assert set(result.broken) == {name for name in truths if not truths[name][k]}, file
        return "conflict"
    assert result.status == "optimal", file
    if wants_front:
        assert list(map(checked, result.front)) == _front(vectors), file
        assert result.front_proved and result.solution == result.front[0].solution, file
        return "front"
    assert checked(result) == _by_priority(vectors, [allow for *_, allow in goals]), file
    return "priorities"


def _front(vectors):
    def is_beaten(v):
        return any(w != v and all(a <= b for a, b in zip(w, v)) for w in vectors)

    return sorted(v for v in vectors if not is_beaten(v))


def _by_priority(vectors, allowances):
    for k, allow in enumerate([*allowances[:-1], 0]):
        best = min(v[k] for v in vectors)
        vectors = [v for v in vectors if v[k] <= best + allow]
    allowing = [k for k, allow in enumerate(allowances) if allow]
    return min(vectors, key=lambda v: [*(v[k] for k in allowing), *v])
