"""Small sums and products of parts, which `tables` solves and NumPy enumerates."""

import math
import random
from contextlib import suppress
from itertools import product
from unittest.mock import patch

import numpy as np

from afm_cli.search.parts import search
from tests.helpers import array, solved_by

SIZE, TOP = 6, 4
POINTS = np.array(list(product(range(TOP + 1), repeat=SIZE)), dtype=float).T
# {a} to {d} stand for different variables.
PARTS = [
    "{a}",
    "{a}**1.5",
    "sqrt({a} + 2*{b})",
    "{a}*{b}",
    "exp({a}/3)*({b} + 1)/({c} + 2)",
    "sqrt({a} + {b} + {c} + {d})",  # of a total, and concave,
    "exp(({a} + 2*{b} + 3*{c})/9)",  # convex,
    "sin({a} + {b} - {c} + 1.5*{d})",  # or neither
    "log({a} + {b} + {c} - 2)",  # and not defined everywhere
    "1/(1 + {a}**2 + sqrt({b}) + {c})",
    "sqrt(1 + {a}*{b} + {c}*{d})",  # a block with patterns
]
FACTORS = ["(1 - 0.5**({a} + 1))", "({a} + {b}/3)", "(1 + sqrt({a} + {b} + {c}))", "{a}"]
WRAPPINGS = ["sqrt(900 + {})", "2 - 3*exp(-({})/40)", "700/(900 + {})", "(({})/9 + 99)**3"]
RULES = ["{a} <= {b}", "{a}*{b} <= 5.5", "{a} + {b} + {c} <= 7", "{a} + 2*{b} == {c} + 3"]


def _filled(rng, templates):
    names = [f"x[{i}]" for i in rng.sample(range(SIZE), 4)]
    return rng.choice(templates).format(**dict(zip("abcd", names)))


def _expression(rng):
    if rng.random() < 0.2:
        return f"{rng.choice([-2, 3])}*" + "*".join(_filled(rng, FACTORS) for _ in range(3))
    weights = [-3, -1, 0.7, 1, 2]
    total = " + ".join(f"{rng.choice(weights)}*{_filled(rng, PARTS)}" for _ in range(3))
    return rng.choice(WRAPPINGS).format(total) if rng.random() < 0.3 else total


@np.errstate(all="ignore")
def _everywhere(text):
    return eval(text, vars(np) | {"x": POINTS, "log": lambda a: np.log(np.where(a > 0, a, np.nan))})


def check_parts(seed):
    rng = random.Random(seed)
    objective, rows = _expression(rng), [_filled(rng, RULES) for _ in range(rng.randint(0, 2))]
    costs = _everywhere(objective)
    holds = np.isfinite(costs) & np.all([_everywhere(row) for row in rows], axis=0)
    for side in (_expression(rng) for _ in range(rng.randint(0, 2))):
        values = _everywhere(side)
        limit = round(float(np.median(values[np.isfinite(values)])), 2) + 0.00123
        rows.append(f"{side} {rng.choice('<>')}= {limit}")
        holds &= np.isfinite(values) & _everywhere(rows[-1])
    file = {"variables": {"x": array(SIZE, 0, TOP)}, "minimize": objective, "constraints": rows}

    result = None
    # A small first core makes these models go through the Lagrangian bound too.
    with patch.object(search, "_FIRST_CORE", rng.choice([2, 1000])), suppress(ValueError):
        result = solved_by("tables", file)
    if result is None or (result.estimated_bound is None and result.status != "optimal"):
        return "not tabulated"
    best = costs[holds].min()
    assert result.status == "optimal" or result.estimated_bound <= best + 1e-6 * max(1, abs(best))
    if result.objective is None or (result.estimated_gap or 0) > search._WIDE_GAP:
        return "given up"
    assert math.isclose(result.objective, best, rel_tol=1e-5, abs_tol=1e-6), file
    return "solved"
