"""Tasks that choose a machine, with set-up times and a calendar, against enumeration."""

from itertools import permutations

import numpy as np
import pytest

from tests.helpers import array, solved_by

DAY, SHIFT, TASKS = 24, 10, 6


def shortest(hours, cleaning):
    def end_of(order):
        end = 0
        for before, task in zip((None, *order), order):
            begin = 0 if before is None else end + cleaning[before, task]
            fits = begin % DAY + hours[task] <= SHIFT
            end = hours[task] + (begin if fits else DAY * (begin // DAY + 1))
        return end

    orders = permutations(range(TASKS))
    return min(max(end_of(o[:k]), end_of(o[k:])) for o in orders for k in range(TASKS // 2 + 1))


@pytest.mark.parametrize("seed", range(3))
def test_the_walk_alone_finds_the_shortest_plan(seed):
    rng = np.random.default_rng(seed)
    hours, cleaning = rng.integers(3, 8, TASKS), rng.integers(0, 4, (TASKS, TASKS))
    apart = "line[a] != line[b] or end[a] + c[a, b] <= begin[b] or end[b] + c[b, a] <= begin[a]"
    model = {
        "parameters": {"hours": hours, "c": cleaning, "n": TASKS},
        "variables": {"line": array(TASKS, 0, 1), "begin": array(TASKS, 0, 5 * DAY)},
        "definitions": {"end": "begin[i] + hours[i] for i in range(n)"},
        "minimize": "max(end)",
        "constraints": [
            f"{apart} for a, b in combinations(range(n), 2)",
            f"begin[i] % {DAY} + hours[i] <= {SHIFT} for i in range(n)",
        ],
    }
    best = shortest(hours, cleaning)
    assert solved_by("walk", model, max_evaluations=100_000, target=best).objective == best
