"""Small models with matrices, distributions and bits, which NumPy, SciPy and Python work out."""

import math
import random
from itertools import product

import numpy as np
from scipy import stats

import afm_cli as afm
from tests.helpers import array, solved_if_possible_by

A = np.array([[2, -1, 0], [1, 3, 1], [0, 2, -2]])
BORDERED = "[[x[0], 1, 0, 2], [1, x[1], 1, 0], [0, 1, x[2], 1], [2, 0, 1, x[0]]]"


def _bordered(x):
    return np.array(eval(BORDERED))


def _regular(matrix):
    return matrix if round(np.linalg.det(matrix)) else np.eye(len(matrix)) * np.nan


def _log_of_a_whole(number):
    return math.log(round(number)) if round(number) > 0 else math.nan


FORMS = {
    "norm(A @ x - [1, 2, 3])": lambda x: np.linalg.norm(A @ x - [1, 2, 3]),
    "norm(A @ x - 4, 1)": lambda x: np.abs(A @ x - 4).sum(),
    "x @ A @ x": lambda x: x @ A @ x,
    "det(A + diag(x))": lambda x: round(np.linalg.det(A + np.diag(x))),
    f"det({BORDERED})": lambda x: round(np.linalg.det(_bordered(x))),
    f"logdet({BORDERED})": lambda x: _log_of_a_whole(np.linalg.det(_bordered(x))),
    f"solve({BORDERED}, [1, 0, 2, 1])[1]": lambda x: np.linalg.solve(
        _regular(_bordered(x)), [1, 0, 2, 1]
    )[1],
    "trace(inv(A + diag(x)))": lambda x: np.trace(np.linalg.inv(_regular(A + np.diag(x)))),
    "norm.cdf(x[0], x[1], 2)": lambda x: stats.norm.cdf(x[0], x[1], 2),
    "poisson.cdf(x[1], 1.5 + x[2])": lambda x: stats.poisson.cdf(x[1], 1.5 + x[2]),
    "binom.pmf(x[0], x[0] + x[1], 0.3)": lambda x: stats.binom.pmf(x[0], x[0] + x[1], 0.3),
    "median(x)": np.median,
    "gcd(6*x[0], x[1] + 2)": lambda x: math.gcd(6 * x[0], x[1] + 2),
    "xor(x[0], x[2] + 2)": lambda x: x[0] ^ (x[2] + 2),
    "popcount(x[0] + 4*x[1])": lambda x: int(x[0] + 4 * x[1]).bit_count(),
    "sum(k*k for k in range(x[2] + 1))": lambda x: sum(k * k for k in range(x[2] + 1)),
}
POINTS = list(map(np.array, product(range(4), repeat=3)))


def _sum(rng):
    """Its text, and its value at each point."""
    terms = [(rng.choice([-3, -1, 1, 2]), form) for form in rng.sample(list(FORMS), 2)]
    values = [sum(weight * FORMS[form](x) for weight, form in terms) for x in POINTS]
    return " + ".join(f"{weight}*{form}" for weight, form in terms), np.array(values, dtype=float)


def check_notation(seed):
    rng = random.Random(seed)
    (objective, costs), (side, values) = _sum(rng), _sum(rng)
    limit = round(float(rng.choice(values[np.isfinite(values)])), 2) - 0.00123
    file = {"parameters": {"A": A.tolist()}, "variables": {"x": array(3, 0, 3)}}
    file |= {"minimize": objective, "constraints": f"{side} <= {limit}"}
    subsolver = rng.choice(["proof", "relaxation", None])
    result = solved_if_possible_by(subsolver, afm.load(file), prove=True, max_evaluations=20_000)

    best = costs[np.isfinite(costs) & (values <= limit)].min(initial=math.inf)
    if result.solution is not None:
        place = int(np.dot(result.solution["x"], [16, 4, 1]))
        assert values[place] <= limit and math.isclose(costs[place], result.objective, abs_tol=1e-9)
        assert result.status != "optimal" or result.objective <= best + 1e-9, file
    assert result.status != "infeasible" or best == math.inf, file
    assert result.bound is None or result.bound <= best + 1e-9, file
    return result.status
