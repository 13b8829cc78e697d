"""Small models with `sorted` from both ends and with tuples, which Python itself works out."""

import random
from itertools import product

import afm_cli as afm

RANKS = [
    "sum(sorted(x)[-2:])",
    "sum(sorted(x)[:2])",
    "sorted(x)[0]",
    "sorted(x)[-1]",
    "sorted(x)[1]",
]
OTHERS = ["sum(x)", "x[0]", "a", "b", "a*b"]
TUPLES = [
    "alldifferent(zip(x, [a, b, a]))",
    "alldifferent((x[0], a), (x[1], b))",
    "alldifferent((x[k] // 2, k // 2) for k in range(3))",
    "not alldifferent(zip(x, x[::-1]))",
]


def _alldifferent(*args):
    items = list(args[0]) if len(args) == 1 else args
    return len(set(items)) == len(items)


def _sum(rng):
    terms = [rng.choice(RANKS), *rng.sample(RANKS + OTHERS, rng.randint(0, 2))]
    return " + ".join(f"{rng.choice([-3, -1, 1, 1, 2])}*{term}" for term in terms)


def check_ranks(seed):
    rng = random.Random(seed)
    ends = {name: (low := rng.choice([-4, 0, 0, 20]), low + rng.randint(1, 3)) for name in "xab"}
    variables = {name: {"min": low, "max": high} for name, (low, high) in ends.items()}
    variables["x"]["size"] = 3
    spans = {name: range(low, high + 1) for name, (low, high) in ends.items()}
    points = [
        {"x": list(x), "a": a, "b": b, "alldifferent": _alldifferent}
        for *x, a, b in product(*[spans["x"]] * 3, spans["a"], spans["b"])
    ]
    objective, sides = _sum(rng), [_sum(rng) for _ in range(rng.randint(1, 2))]
    rows = [f"{side} {rng.choice('<>')}= {eval(side, rng.choice(points))}" for side in sides]
    rows += rng.sample(TUPLES, rng.randint(0, 1))
    declared = {name: variables[name] for name in rng.sample("xab", 3)}
    file = {"variables": declared, "minimize": objective, "constraints": rows}
    result = afm.solve(afm.load(file), prove=True)

    costs = [eval(objective, p) for p in points if all(eval(row, p) for row in rows)]
    expected = ("optimal", min(costs)) if costs else ("infeasible", None)
    assert (result.status, result.objective) == expected, file
    return result.status
