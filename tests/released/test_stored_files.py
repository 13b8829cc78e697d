"""What each release has saved still opens. A folder holds the files that its commit wrote."""

import json
import shutil
from pathlib import Path

import pytest

import afm_cli as afm
from tests.helpers import in_process

HERE = Path(__file__).parent


def saved(*patterns):
    paths = [path for pattern in patterns for path in sorted(HERE.glob(f"*/{pattern}"))]
    return pytest.mark.parametrize(
        "path", paths, ids=lambda path: f"{path.parent.name}/{path.name}"
    )


@saved("problem.yaml")
def test_a_problem_file(path):
    assert afm.solve(afm.load(path)).objective == pytest.approx(2.7008571488860307e-12, abs=0)


@saved("results.*")
def test_results(path):
    assert (
        in_process("solve", "p.yaml", "--method=paper", "--expect", path, cwd=HERE).returncode == 0
    )
    assert json.loads(in_process("compare", path, "--format=json").stdout)["best"] == 11


@saved("solution.csv", "plan.xlsx")
def test_a_plan(path):
    done = in_process("solve", "p.yaml", "--start", path, "--fix=x", "--format=json", cwd=HERE)
    assert json.loads(done.stdout)["objective"] == 11


@saved("calls.jsonl")
def test_a_log_of_calls(path, tmp_path):
    log = shutil.copy(path, tmp_path)
    options = "--functions=f.py", "--no-noisy", "--format=json"
    result = json.loads(in_process("solve", "f.yaml", "--calls", log, *options, cwd=HERE).stdout)
    assert (result["objective"], result["calls"]) == (0, 0)
