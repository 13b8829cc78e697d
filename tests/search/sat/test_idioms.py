"""Spellings that CP-SAT gets in idioms of its own, against enumeration."""

from itertools import product

import pytest

from afm_cli.search.external.servers import servers_kept
from tests.helpers import solved_by

ROWS = [(a, (3 * a + 1) % 11) for a in range(11)]
TABLE = " or ".join(f"(x == {a} and y == {b})" for a, b in ROWS)
RULES = {
    "a table": TABLE,
    "a table with a short row": f"{TABLE} or (x == 9 and z == 2)",
    "a table with a range": f"{TABLE} or (x == 9 and y >= 7)",
    "a table with a lone test": f"{TABLE} or y == z",
    "a table with a repeat": f"{TABLE} or (x == 8 and x == 9)",
    "a first operand that can fail": "y // x == 2 or y == z",
    "a negative divisor": "x // (z - 3) == -2 and (x - 5) % (z + 1) == 1",
    "a repeated test": "(x == 3) + (y == 3) + z*(x == 3) >= 2 or (x == 3 and y == 1)",
}


@pytest.fixture(autouse=True, scope="module")
def one_process():
    with servers_kept():
        yield


def holds(rule, point):
    try:
        return eval(rule, point)
    except ZeroDivisionError:
        return False


@pytest.mark.parametrize("kind", RULES)
def test_its_optimum_is_that_of_enumeration(kind):
    objective, rule = "3*x + 2*y - z*x", RULES[kind]
    points = [dict(zip("xyz", each)) for each in product(range(11), range(11), range(3))]
    file = {"variables": {"x": [0, 10], "y": [0, 10], "z": [0, 2]}, "maximize": objective}
    result = solved_by("CP-SAT", file | {"constraints": rule})
    best = max(eval(objective, point) for point in points if holds(rule, point))
    assert (result.status, result.objective) == ("optimal", best)
