"""Small random plans, whose statuses, bounds and best few are checked against enumeration."""

import random
from itertools import combinations, product

import afm_cli as afm
from afm_cli.search.core.report import CONTRADICTED
from tests.helpers import solved_if_possible_by

HORIZON = 6


def _cumulative(starts, lengths, needs, limit):
    tasks = list(zip(starts, lengths, needs))
    return all(sum(n for s, d, n in tasks if s <= now < s + d) <= limit for now in starts)


# The rules are plain Python too, under these names.
NAMES = {
    "cumulative": _cumulative,
    "no_overlap": lambda starts, lengths: _cumulative(starts, lengths, [1] * len(starts), 1),
    "alldifferent": lambda values: len(set(values)) == len(values),
}


def _rules(rng, d):
    def some(low, high):
        return [rng.randint(low, high) for _ in range(3)]

    a, b = rng.sample(range(3), 2)
    apart = [
        f"t[{i}] + {d[i]} <= t[{j}] or t[{j}] + {d[j]} <= t[{i}]"
        for i, j in combinations(range(3), 2)
    ]
    return [
        apart,
        [f"m == {k} or {each}" for k, each in enumerate(apart)],
        [f"no_overlap(t, {d})"],
        [f"cumulative(t, [{d[0]}, m, {d[2]}], {some(0, 3)}, {rng.randint(2, 4)})"],
        [f"cumulative(t, {d}, [m, 1, 2], 1 + m)"],
        [f"t[{a}] + {d[a]} <= t[{b}]"],
        [f"t[{a}] + {some(0, 3)}[m] <= t[{b}]", f"t[{b}] <= {rng.randint(2, HORIZON)}"],
        [f"t[{b}] - t[{a}] <= {rng.randint(0, 2)}"],
        [f"t[{b}] == t[{a}] + m"],
        [f"2*t[{a}] >= t[{b}] + {rng.randint(0, 5)}"],
        ["alldifferent(t)", f"t[{a}] // 2 != 1", f"t[{b}] % 3 == 0"],
        ["alldifferent(t)", *(f"t[{k}] % {rng.randint(4, 6)} == 1" for k in range(3))],
    ]


def check_plans(seed, alone=None):
    rng = random.Random(seed)
    d, w = ([rng.randint(low, 3) for _ in range(3)] for low in (0, -1))
    constraints = [
        rule for rules in rng.sample(_rules(rng, d), rng.randint(1, 3)) for rule in rules
    ]
    ends = [f"t[{k}] + {d[k]}" for k in range(3)]
    objective = rng.choice(
        [
            f"max({', '.join(ends)}) + {w[0]}*m",
            " + ".join(f"{w[k]}*max({ends[k]} - 3, 0)" for k in range(3)) + " + m",
            " + ".join(f"{w[k]}*abs({ends[k]} - 4)" for k in range(3)) + " - m",
            " + ".join(f"{w[k]}*(t[{k}] == m)" for k in range(3)) + " + t[0]",
        ]
    )
    variables = {"t": {"size": 3, "min": 0, "max": HORIZON}, "m": [0, 2]}
    file = {"variables": variables, "minimize": objective, "constraints": constraints}
    top = None if alone else rng.choice([None, None, 5])
    subsolver = alone or rng.choice([None, None, "proof", "relaxation"])
    budget = rng.choice([30, 300, 20_000, 20_000])
    result = solved_if_possible_by(
        subsolver, afm.load(file), prove=True, top=top, max_evaluations=budget
    )

    cost = eval(f"lambda t, m: {objective}")
    holds = eval(f"lambda t, m: ({') and ('.join(constraints)})", dict(NAMES))
    points = product(product(range(HORIZON + 1), repeat=3), range(3))
    best = sorted(cost(*point) for point in points if holds(*point))
    if result.solution is not None:
        assert holds(**result.solution) and cost(**result.solution) == result.objective, file
    assert result.status != "optimal" or result.objective == best[0], file
    assert result.status != "infeasible" or not best, file
    assert result.bound is None or not best or result.bound <= best[0], file
    assert not result.warnings or CONTRADICTED not in result.warnings, file
    if result.solutions_proved:
        assert [each.objective for each in result.solutions] == best[:top], file
    return result.status
