""".nl files as Pyomo writes them, and afm as Pyomo's solver."""

import math
import os
import struct
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

import afm_cli as afm
from tests.helpers import command


def model():
    m = pyo.ConcreteModel()
    m.k = pyo.Var(domain=pyo.Integers, bounds=(0, 5), initialize=1)
    m.b = pyo.Var(domain=pyo.Binary)
    m.x = pyo.Var(bounds=(0.5, 9))
    m.y = pyo.Var()
    m.size = pyo.Expression(expr=m.k * m.x)
    m.gain = pyo.Objective(expr=pyo.log(m.size + 1) + m.b - m.y, sense=pyo.maximize)
    m.cap = pyo.Constraint(expr=m.size + 2 * m.b <= 8)
    m.link = pyo.Constraint(expr=m.y == 0.1 * m.k + (m.x - 2) ** 2)
    return m


BEST = math.log(7) + 1 - 0.3  # b = 1, k = 3 and x = 2; a larger x would break the cap


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return pyo.SolverFactory("asl:afm")


@pytest.fixture
def written(tmp_path):
    model().write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    return tmp_path / "m.nl"


def test_pyomo_gets_the_optimum(solver):
    m = model()
    results = solver.solve(m, options={"prove": 1, "time_limit": 3600, "seed": 2})
    assert results.solver.termination_condition == pyo.TerminationCondition.optimal
    assert (m.k.value, m.b.value, pyo.value(m.gain)) == (3, 1, pytest.approx(BEST, abs=1e-5))


def test_pyomo_hears_of_each_other_status(solver):
    def outcome(m, **options):
        results = solver.solve(m, options=options, load_solutions=False)
        return str(results.solver.termination_condition), results.solver.id

    m = model()
    assert outcome(m, target=-1000) == ("maxIterations", 400)
    assert outcome(m, max_evaluations=1) == ("maxIterations", 470)
    assert outcome(m, no_such=1) == ("internalSolverError", 500)
    m.odd = pyo.Constraint(expr=2 * m.k == 3)
    assert outcome(m) == ("infeasible", 200)


def test_names_and_start_values(written):
    problem = afm.load(written)
    assert problem.solution(problem.values(problem.start_point()))["k"] == 1
    assert "link" in command("check", written, "--at", ",".join("1" * len(problem.grids))).stdout
    written.with_suffix(".col").unlink()
    assert [variable.name for variable in afm.load(written).variables] == ["x0", "x1", "x2", "x3"]


def test_a_cut_off_file_is_an_error(written):
    text = written.read_text().rstrip()
    for end in range(0, len(text), 3):
        with pytest.raises(afm.ProblemError):
            afm.loads(text[:end].rpartition("\n")[0], file="m.nl")


HEADER = "{}3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 1\n 0 1\n 0 0\n 0 0 0 0 0\n"
BODY = "O0 0\no5\no0\nv0\nn-2.4\nn2\nb\n0 0 9\nG0 1\n0 0\n"


def test_the_binary_form(tmp_path):
    parts = (
        b"O",
        0,
        0,
        b"o",
        5,
        b"o",
        0,
        b"v",
        0,
        b"n",
        -2.4,
        b"s",
        2,
        b"b",
        b"0",
        0,
        9,
        b"G",
        0,
        1,
        0,
        0,
    )
    body = struct.pack("<ciicicicicdchccddciiid", *parts)
    (tmp_path / "m.nl").write_bytes(HEADER.format("b").encode() + body)
    for problem in afm.load(tmp_path / "m.nl"), afm.loads(HEADER.format("g") + BODY, file="m.nl"):
        assert (afm.solve(problem).objective, afm.solve(problem).solution) == (0.16, {"x0": 2})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" 1 0 1 0 0", " 1 0 2 0 0", "second objective"),
        (" 1 0 1 0 0", " 99999999999 0 1 0 0", "claims more"),
        (" 0 0 0 1\n", " 0 1 0 1\n", "imported functions"),
        ("\n 0 1\n 0 0\n 0 1 0", "\n 0 1 1 0\n 0 0\n 0 1 0", "complementarity"),
        ("O0 0", "S0 1 sos\n0 1\nO0 0", "piecewise-linear"),
        ("o5", "o64", "piecewise"),
        ("v0", "v7", "damaged"),
    ],
)
def test_refused_by_name(old, new, words):
    with pytest.raises(afm.ProblemError, match=words):
        afm.loads((HEADER.format("g") + BODY).replace(old, new), file="m.nl")


def through_a_file(m, folder, suffix=".nl"):
    m.write(str(path := folder / f"m{suffix}"), io_options={"symbolic_solver_labels": True})
    return afm.solve(afm.load(path))


@pytest.mark.parametrize("divisor", range(3, 31))
def test_a_divisor_survives_being_written_as_a_double(divisor, tmp_path):
    m = pyo.ConcreteModel()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 2 * divisor))
    m.least = pyo.Objective(expr=m.n)
    m.two = pyo.Constraint(expr=pyo.floor(m.n / divisor) >= 2)
    assert through_a_file(m, tmp_path).objective == 2 * divisor


@pytest.mark.parametrize("suffix", [".nl", ".lp"])
def test_bounds_that_rounding_has_moved(suffix, tmp_path):
    m = pyo.ConcreteModel()
    m.k = pyo.Var(domain=pyo.Integers, bounds=(0, 0.3 / 0.1))
    m.j = pyo.Var(domain=pyo.Integers, bounds=(sum([0.1] * 70) + 1e-13, 9))
    m.x = pyo.Var(bounds=(math.pi * (1 + 1e-14), math.pi))
    m.most = pyo.Objective(expr=m.k - m.j + m.x, sense=pyo.maximize)
    m.loose = pyo.Constraint(expr=m.k + m.j <= 99)
    assert through_a_file(m, tmp_path, suffix).objective == pytest.approx(3 - 7 + math.pi)


def test_the_condition_of_an_if_has_no_tolerance(tmp_path):
    m = pyo.ConcreteModel()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    m.cost = pyo.Objective(expr=pyo.Expr_if(1e-7 * m.n >= 5e-7, m.n, 100))
    assert through_a_file(m, tmp_path).objective == 5


@pytest.mark.parametrize(
    ("old", "new", "best"),
    [
        ("b\n", "x1\n0 nan\nb\n", 0.16),
        ("v0\n", "o11\n2\nv0\nninf\n", 0.16),
        ("O0 0\n", "O0 0\no35\no23\nv0\nn3\nninf\n", 2.56),
        ("O0 0\n", "O0 0\no35\no23\nv0\nn-inf\nn0\n", 0.16),
    ],
)
def test_values_that_are_not_finite_where_they_do_no_harm(old, new, best):
    problem = afm.loads(HEADER.format("g") + BODY.replace(old, new), file="m.nl")
    assert afm.solve(problem).objective == best


@pytest.mark.parametrize("number", ["inf", "nan"])
def test_a_constant_that_gives_no_number_is_named(number):
    with pytest.raises(afm.ProblemError, match="missing or infinite value"):
        afm.loads(HEADER.format("g") + BODY.replace("-2.4", number), file="m.nl")


def test_the_answer_echoes_the_options_of_the_header(tmp_path):
    (tmp_path / "m.nl").write_text(HEADER.format("g").replace("3 1 1 0", "4 2 1 0 7") + BODY)
    command(tmp_path / "m", "-AMPL")
    assert "Options\n4\n2\n1\n0\n7\n0\n0\n1\n1\n2\n" in (tmp_path / "m.sol").read_text()


def test_pyomo_gets_the_words_of_an_error_and_the_status_unbounded(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.most = pyo.Objective(expr=m.x, sense=pyo.maximize)
    assert solver.solve(m, load_solutions=False).solver.termination_condition == "unbounded"
    results = solver.solve(m, options={"no_such": 1}, load_solutions=False)
    assert ", there is no option 'no_such'" in results.solver.message


def test_pyomo_gets_the_bound_and_the_gap(solver):
    m = model()
    m.bestbound, m.relmipgap = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    results = solver.solve(m, options={"target": -1000})
    found, bound = pyo.value(m.gain), m.bestbound[m.gain]
    assert found <= BEST + 1e-6 <= bound + 1e-5 and "gap" in results.solver.message
    assert m.relmipgap[m.gain] == pytest.approx((bound - found) / abs(found))
