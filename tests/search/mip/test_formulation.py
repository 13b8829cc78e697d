"""The MIP of a piecewise-linear model has the model's own optimum."""

from contextlib import closing
from itertools import product

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.master import Master
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.stance import Stance
from afm_cli.search.tree.tree import Fixings
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

TERMS = [
    *("{a}", "abs({a} - {b})", "max({a}, {b} + 1)", "min({a}, 2*{b})", "{a}*{b}", "w[{a}]"),
    *("({a} == 2)", "({a} == {b})", "({a} > {b})", "({a} if {b} > 1 else 3)", "x[{a} % 3]"),
    *("(4 + {a} if {a} > 0 else 0)", "({a} == 1 and {b} == 2)", "({a} == 0 or {b} > 2)"),
]


def random_file(rng):
    def total():
        names = (
            {"a": f"x[{i}]", "b": f"x[{j}]"} for i, j in (rng.permutation(3)[:2] for _ in "123")
        )
        return " + ".join(f"{rng.integers(-4, 5)}*{rng.choice(TERMS).format(**n)}" for n in names)

    return {
        "parameters": {"w": [3, -1, 4, 0]},
        "variables": {"x": array(3, 0, 3)},
        "minimize": f"{total()} + sum(x)",
        "constraints": [f"{total()} <= 2", f"x[0] == 3 or {total()} >= 1"],
    }


def test_the_optimum_is_that_of_enumeration():
    rng, solved = np.random.default_rng(0), 0
    host = space_of(random_file(rng))
    with closing(Client(host)) as client:
        for _ in range(100):
            space = space_of(problem := afm.load(file := random_file(rng)))
            verdicts = map(Checker(problem).check, product(range(4), repeat=3))
            costs = [each.cost for each in verdicts if each.cost is not None]
            if space.is_empty:
                continue
            master = Master(space, None, MipParameters())
            if not master.formulation.is_exact:
                continue
            program = master.program(Fixings(), space.start, Stance.ENVELOPE)
            points = [each for each in client.search(program, {}) if each is not None]
            found = [float(space.flat.true_cost(each[space.graph.cost])) for each in points]
            assert min(found, default=None) == pytest.approx(min(costs, default=None)), file
            solved += bool(costs)
    assert solved > 30


@pytest.mark.parametrize("charge", ["3*v + (10 if v > 0 else 0)", "(10 + 3*v if v > 0 else 0)"])
def test_on_off_reals_need_no_big_m(charge):
    file = {
        "variables": {"x": {"size": 5, "min": 0, "type": "real"}},
        "minimize": f"sum({charge} for v in x) + x[0]",
        "constraints": [
            "sum(x) >= 9",
            "v == 0 or 5 <= v <= 6 for v in x",
            "count(v > 0 for v in x) <= 3",
        ],
    }
    assert solved_by("mip", file, target=50).objective == 50


def test_an_outer_approximation_reaches_a_convex_optimum():
    file = {
        "variables": {"on": array(4, 0, 1), "x": array(4, 0, 9) | {"type": "real"}},
        "minimize": "sum((k + 1)*x[k]^2 + 5*on[k] for k in range(4))",
        "constraints": ["sum(x) == 6", "x[k] <= 9*on[k] for k in range(4)"],
    }
    # The first m share the load in inverse proportion to their weights.
    best = min(36 / sum(1 / k for k in range(1, m + 1)) + 5 * m for m in range(1, 5))
    assert solved_by("mip", file, target=best).objective == pytest.approx(best)


@pytest.mark.parametrize(
    "rate",
    ["(0.7 if x > 150 else 0.975 if x > 80 else 1)", "r[k]", "[0.5, r[2] if x > 9 else 2, 1][k]"],
)
def test_a_product_with_a_choice_among_numbers_is_exact(rate):
    file = {
        "parameters": {"r": [1.125, 0.3, 0.81]},
        "variables": {"x": [0, 200], "k": [0, 2]},
        "minimize": f"x*{rate} + 17*(k == 1) - 0.9*min(x, 120)",
    }
    space = space_of(problem := afm.load(file))
    verdicts = map(Checker(problem).check, product(range(201), range(3)))
    master = Master(space, None, MipParameters())
    with closing(Client(space)) as client:
        program = master.program(Fixings(), space.start, Stance.ENVELOPE)
        *_, last = (each for each in client.search(program, {}) if each is not None)
    assert master.formulation.is_exact
    found = float(space.flat.true_cost(last[space.graph.cost]))
    assert found == pytest.approx(float(min(each.cost for each in verdicts)))
