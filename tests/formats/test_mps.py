"""MPS files, against HiGHS's reading of what several programs write."""

import gzip

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import afm_cli as afm

COLUMNS, ROWS = 5, 3


def random_model(seed):
    rng = np.random.default_rng(seed)
    lower = rng.integers(-4, 1, COLUMNS)
    return (
        (rng.integers(-40, 40, COLUMNS) / 4).tolist(),
        rng.integers(1, 6, (ROWS, COLUMNS)).tolist(),
        list(zip(lower.tolist(), (lower + rng.integers(5, 9, COLUMNS)).tolist())),
    )


def by_pulp(path, costs, rows, bounds):
    model = pulp.LpProblem("m")
    kinds = ["Integer", "Continuous"] * COLUMNS
    new = getattr(model, "add_variable", pulp.LpVariable)
    x = [new(f"x{j}", *ends, kinds[j]) for j, ends in enumerate(bounds)]
    model += pulp.lpDot(costs, x)
    model += pulp.lpDot(rows[0], x) <= 7.5
    model += pulp.lpDot(rows[1], x) >= -3
    model += pulp.lpDot(rows[2], x) == 2
    model.writeMPS(str(path))


def by_pyomo(path, costs, rows, bounds):
    model, columns = pyo.ConcreteModel(), range(COLUMNS)
    model.x = pyo.Var(columns, bounds=lambda _, j: bounds[j])
    model.x[0].domain = model.x[3].domain = pyo.Integers
    total = [sum(row[j] * model.x[j] for j in columns) for row in (costs, *rows)]
    model.gain = pyo.Objective(expr=total[0] + 3, sense=pyo.maximize)
    model.rows = pyo.Constraint(range(ROWS), rule=lambda _, i: (-2, total[i + 1], 6 + i))
    model.write(str(path))


def new_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    return highs


def by_highs(path, costs, rows, bounds):
    highs = new_highs()
    x = [highs.addVariable(*ends, cost) for ends, cost in zip(bounds, costs)]
    highs.changeColIntegrality(1, highspy.HighsVarType.kInteger)
    highs.changeObjectiveOffset(-2.5)
    for i, row in enumerate(rows):
        highs.addRow(-1 - i, 4, len(x), np.arange(len(x)), np.array(row, dtype=float))
    highs.writeModel(str(path))


def optimum_by_highs(path):
    highs = new_highs()
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("write", [by_pulp, by_pyomo, by_highs])
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_highs(tmp_path, write, seed):
    write(path := tmp_path / "m.mps", *random_model(seed))
    assert afm.solve(afm.load(path)).objective == pytest.approx(optimum_by_highs(path), abs=1e-4)


def text_of(more="", bounds=" UP B x 4\n UP B y 4\n"):
    return f"""NAME t
ROWS
 N cost
 G low
COLUMNS
 M 'MARKER' 'INTORG'
 x cost -3 low 1
 y cost -2 low 1
 M 'MARKER' 'INTEND'
RHS
 R low 1
BOUNDS
{bounds}{more}ENDATA
"""


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (text_of(), -20),
        (text_of(bounds=""), -5),
        (text_of("RANGES\n R low 2\n"), -9),
        (text_of("QUADOBJ\n x x 2\n x y 1\n"), -8),
        (text_of("QMATRIX\n x x 2\n x y 1\n y x 1\n"), -8),
        (text_of("QCMATRIX low\n x x -1\n"), -14),
        (text_of("SOS\n S1 SOS s\n x 1\n y 2\n"), -12),
        (text_of("RANGES\n R low 0\nINDICATORS\n IF low y 1\n", " UP B x 1\n BV B y\n"), -3),
        (text_of("OBJSENSE\n MAX\n", " SC B x 4\n LO B x 2\n FX B y 0\n"), -6),
    ],
)
def test_each_section(text, best):
    assert afm.solve(afm.loads(text, file="t.mps")).objective == best


def test_fixed_fields_may_hold_spaces_and_the_file_may_be_packed(tmp_path):
    lines = [
        *("NAME", "ROWS", " N  COST", " L  MY ROW", "COLUMNS"),
        "    MY X      COST      -1             MY ROW    2",
        *("RHS", "    RHS       MY ROW    5", "ENDATA"),
    ]
    (path := tmp_path / "t.mps.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
    assert afm.solve(afm.load(path)).solution == {"MY X": 2.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of().replace("ENDATA", ""), "cut off"),
        (text_of().replace("R low", "R high"), r"line 11.*no row 'high'"),
        (text_of(bounds=" UP B x -1\n"), "solvers differ"),
        (text_of("CSECTION c 0 QUAD\n"), "does not support"),
    ],
)
def test_a_damaged_file_is_refused(text, message):
    with pytest.raises(afm.ProblemError, match=message):
        afm.loads(text, file="t.mps")
