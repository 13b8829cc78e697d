"""Special ordered sets and semi-continuous variables in other solvers' files."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker


def is_feasible(problem, *values):
    return all(each.holds for each in Checker(problem).explain(values)[1])


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("low", [0, -1])
def test_only_neighbours_by_weight_may_be_used(kind, low):
    bounds = "".join(f" {low} <= {name} <= 1\n" for name in "abcd")
    text = f"Min\n a + b + c + d\nBounds\n{bounds}SOS\n s: S{kind}:: a:1 b:30\n c:2 d:2.5\nEnd"
    problem = afm.loads(text, file="set.lp")
    for a, b, c, d in product(range(low, 2), repeat=4):
        used = np.flatnonzero([a, c, d, b])
        assert is_feasible(problem, a, b, c, d) == (not len(used) or np.ptp(used) < kind)


@pytest.mark.parametrize(("least", "best"), [(0, 0), (0.5, 2.5), (4, 4)])
def test_a_semi_continuous_variable_is_zero_or_within_its_bounds(least, best):
    text = f"Min\n x\nst\n x >= {least}\nBounds\n 2.5 <= x <= 9\nSemi-continuous\n x\nEnd"
    assert afm.solve(afm.loads(text, file="semi.lp")).objective == best


def test_it_may_be_whole_too():
    text = "Min\n x\nst\n x >= 1\nBounds\n 2.5 <= x <= 9\nGeneral\n x\nSemi\n x\nEnd"
    assert afm.solve(afm.loads(text, file="semi.lp")).objective == 3


@pytest.mark.parametrize("suffix", ["nl", "lp"])
def test_pyomos_piecewise_is_read_as_it_is_written_by_default(tmp_path, suffix):
    xs, ys = [0, 1, 2, 3, 4, 5], [0, 7, 3, 9, 4, 5]
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(range(3), bounds=(0, 5)), pyo.Var(range(3))
    model.curve = pyo.Piecewise(
        range(3),
        model.y,
        model.x,
        pw_pts=xs,
        f_rule=dict.fromkeys(range(3), ys),
        pw_constr_type="EQ",
    )
    model.total = pyo.Constraint(expr=sum(model.x.values()) == 6.5)
    model.cost = pyo.Objective(expr=sum(model.y.values()))
    model.write(str(path := tmp_path / f"curve.{suffix}"))
    points = [(a, b, 6.5 - a - b) for a, b in product(xs, xs) if 0 <= 6.5 - a - b <= 5]
    best = min(np.interp(point, xs, ys).sum() for point in points)
    assert afm.solve(afm.load(path)).objective == pytest.approx(best, abs=1e-5)


def test_pyomos_fractional_weights_give_the_order(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 1))
    model.most = pyo.Objective(expr=5 * model.x[0] + 4 * model.x[1] + model.x[2], sense="maximize")
    model.row = pyo.Constraint(expr=sum(model.x.values()) <= 3)
    model.near = pyo.SOSConstraint(var=model.x, sos=2, weights={0: 0.25, 1: 0.75, 2: 0.5})
    model.write(str(tmp_path / "set.nl"))
    assert afm.solve(afm.load(tmp_path / "set.nl")).objective == 6
