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
    results = solver.solve(m, options={"prove": 1, "time_limit": 60, "seed": 2})
    assert results.solver.termination_condition == pyo.TerminationCondition.optimal
    assert (m.k.value, m.b.value, pyo.value(m.gain)) == (3, 1, pytest.approx(BEST, abs=1e-5))


def test_pyomo_hears_of_each_other_status(solver):
    def outcome(m, **options):
        results = solver.solve(m, options=options, load_solutions=False)
        return str(results.solver.termination_condition), results.solver.id

    m = model()
    assert outcome(m, target=-1000) == ("maxIterations", 400)
    assert outcome(m, max_evaluations=1) == ("maxIterations", 410)
    assert outcome(m, no_such=1) == ("internalSolverError", 500)
    m.odd = pyo.Constraint(expr=2 * m.k == 3)
    assert outcome(m) == ("infeasible", 200)


def test_names_and_start_values(written):
    problem = afm.load(written)
    assert problem.solution(problem.values(problem.start_point()))["k"] == 1
    assert "link" in command("check", written, "--at", "y=9").stdout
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
        ("O0 0", "S0 1 sosno\n0 1\nO0 0", "SOS"),
        ("o5", "o64", "piecewise"),
        ("v0", "v7", "damaged"),
    ],
)
def test_refused_by_name(old, new, words):
    with pytest.raises(afm.ProblemError, match=words):
        afm.loads((HEADER.format("g") + BODY).replace(old, new), file="m.nl")
