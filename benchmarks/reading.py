"""LP files against SCIP's reader, and data files against numpy.loadtxt."""

import random
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from time import process_time
from typing import TypeVar

import click
import numpy as np

import afm_cli as afm
from afm_cli.graph.exact import values_of
from benchmarks.scale import first_step

_T = TypeVar("_T")
_TABLE = """
parameters: {t: {file: t.csv}}
variables: {k: [0, 9]}
minimize: k * sum(t['cost'][p] * t['gain'][p] for p in t)
"""
_MATRIX = "parameters: {t: {file: t.csv}}\nvariables: {i: [0, 999], j: [0, 999]}\nminimize: t[i, j]"


def _timed(action: Callable[..., _T], *args: object) -> tuple[_T, float]:
    began = process_time()
    return action(*args), process_time() - began


def _lp_file(path: Path) -> tuple[float, str]:
    """afm's time as a share of three times SCIP's plus a second. Their objectives must agree."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    (problem, ours), (_, theirs) = _timed(afm.load, path), _timed(model.readProblem, str(path))
    rng = random.Random(0)
    for _ in range(2):
        values = problem.values([rng.randrange(min(grid.size, 50)) for grid in problem.grids])
        at = {v.name: float(value) for v, value in zip(problem.variables, values)}
        expected = model.getObjoffset() + sum(
            v.getObj() * at.get(v.name, 0) for v in model.getVars()
        )
        # SCIP moves a quadratic objective into a row of this name.
        for row in (row for row in model.getConss() if row.name == "quadobj"):
            pairs, squares, _ = model.getTermsQuadratic(row)
            expected += sum(c * at[x.name] * at[y.name] for x, y, c in pairs)
            expected += sum(c * at[x.name] ** 2 for x, c, _ in squares)
        (found,) = values_of([problem.objective], values) if problem.objective else [0]
        if found is None or abs(found - expected) > 1e-9 * max(1, abs(expected)):
            raise click.ClickException(f"{path}: the objective is {found}, but SCIP has {expected}")
    return ours / (3 * theirs + 1), f"{path.stem}, {ours:.2f} s against {theirs:.2f} s"


def data_files(folder: Path) -> None:
    rng, model, data = np.random.default_rng(0), folder / "model.yaml", folder / "t.csv"
    model.write_text(_TABLE)
    for rows in (10_000, 100_000):
        lines = (
            f"item {k},{a:.2f},{b:.3f}\n" for k, (a, b) in enumerate(999 * rng.random((rows, 2)))
        )
        data.write_text("name,cost,gain\n" + "".join(lines))
        print("A table of {:,} rows: {:.2f} s, {:.0f} MB".format(rows, *first_step(model)))
    model.write_text(_MATRIX)
    np.savetxt(data, 999 * rng.random((1000, 1000)), "%.3f", ",")
    ours, theirs = _timed(afm.load, model)[1], _timed(lambda: np.loadtxt(data, delimiter=","))[1]
    print(f"A matrix of 1,000 by 1,000: {ours:.2f} s, numpy.loadtxt {theirs:.2f} s")


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folders: Sequence[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        data_files(Path(folder))
    if shares := [_lp_file(path) for folder in folders for path in sorted(folder.glob("*.lp"))]:
        print(f"{len(shares)} LP files agree with SCIP. Of 3 times its time plus 1 s, they take at")
        print("most {:.2f}: {}".format(*max(shares)))


if __name__ == "__main__":
    main()
