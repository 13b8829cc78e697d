"""The command in odd surroundings: no traceback and no stray output."""

import errno
import io
import json
import os
import subprocess
import sys

import numexpr
import numpy as np
import pytest

import afm_cli as afm
from afm_cli.cli import failures, live
from afm_cli.engines.evaluation import programs
from tests.helpers import AFM, ROOT, command, posix

P1 = "problems/paper/p1.yaml"


def in_shell(prefix, suffix):
    line = f"{prefix} {' '.join(AFM)} {suffix}"
    return subprocess.run(line, shell=True, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("variables", ["{x: [0, 2000]}", "{x: [0, 2000], y: [0, 3]}"])
def test_a_plot_of_huge_values_under_other_settings(tmp_path, variables):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    settings = {"MPLBACKEND": "module://absent.inline", "MATPLOTLIBRC": str(tmp_path)}
    text, plot = f"variables: {variables}\nmaximize: 2^x", tmp_path / "plot.png"
    arguments = ["solve", "-", "-q", "--max-evaluations", 20_000, "--plot", plot]
    done = command(*arguments, stdin=text, env=os.environ | settings)
    assert (done.returncode, done.stderr, plot.exists()) == (0, "", True)


@posix
@pytest.mark.parametrize(
    ("prefix", "suffix", "code", "words"),
    [
        ("", "solve - <&-", 2, "closed"),
        ("", f"solve {P1} >&-", 0, ""),
        ("", "solve nowhere.yaml 2>&-", 2, ""),
        ("ulimit -n 30;", f"solve {P1} --runs 40 -j 40", 2, "fewer --jobs"),
    ],
)
def test_closed_streams_and_too_few_descriptors(prefix, suffix, code, words):
    done = in_shell(prefix, suffix)
    assert (done.returncode, "Traceback" in done.stderr) == (code, False)
    assert words in done.stderr


def test_forced_colour_stays_out_of_a_file(tmp_path):
    command("solve", P1, "-o", tmp_path / "out.txt", env=os.environ | {"FORCE_COLOR": "1"})
    assert "\x1b" not in (tmp_path / "out.txt").read_text(encoding="utf-8")


def test_a_numpy_seed_goes_into_json():
    result = afm.solve(afm.load(ROOT / P1), seed=np.int64(3))
    assert json.loads(json.dumps(result.to_dict()))["seed"] == 3


def test_a_bound_of_zero_is_plain():
    file = {"variables": {"x": {"size": 9, "min": 1, "max": 99}}}
    problem = afm.load(file | {"minimize": "abs(sum(sin(t) for t in x) - 0.3) / pi"})
    assert afm.solve(problem, max_evaluations=300_000).bound == 0


def test_numexpr_is_told_the_truth_about_mkl(monkeypatch):
    told = {}
    monkeypatch.setattr(numexpr, "use_vml", True)
    programs._evaluate(lambda **options: told.update(options), [], slice(1), np.zeros((1, 1)))
    assert told["ex_uses_vml"] is True


def test_windows_nul_and_closed_pipe(monkeypatch):
    class Nul(io.StringIO):
        def isatty(self):
            return True

    assert live.terminal_width(Nul()) is None
    monkeypatch.setattr(sys, "platform", "win32")
    assert failures._explain(OSError(errno.EINVAL, "Invalid argument")) == 141


@posix
@pytest.mark.parametrize("form", ["table", "json"])
def test_a_closed_pipe_does_not_lose_the_solution_file(tmp_path, form):
    reader, writer = os.pipe()
    os.close(reader)
    words = "solve", "problems/paper/p1.yaml", "--solution", tmp_path / "out.csv", "--format", form
    run = subprocess.run([*AFM, *words], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == ["x1,,15", "x2,,5"]


def test_a_solution_under_a_workbooks_name_is_a_workbook(tmp_path):
    command("solve", "problems/paper/p1.yaml", "--solution", tmp_path / "out.xlsx")
    run = command("check", "problems/paper/p1.yaml", "--at", tmp_path / "out.xlsx")
    assert run.returncode == 0 and (tmp_path / "out.xlsx").read_bytes().startswith(b"PK")


def test_check_names_the_entries_that_a_point_lacks():
    runs = [command("check", "problems/paper/p1.yaml", "--at", at) for at in ("x1=15", "15,5")]
    assert [(run.returncode, "x2" in run.stderr) for run in runs] == [(2, True), (0, False)]
