"""--functions, --max-calls and --calls, as a user runs them."""

import json
import os
import signal
import subprocess

import pytest

from tests.helpers import AFM, command, json_lines, posix

MODEL = """
variables: {span: [1, 40], ribs: [0, 30]}
minimize: drag(span, ribs) + 3*ribs
constraints: [ribs <= span]
"""
CODE = """
import os, subprocess, sys, time
from os import system
print("loading")

def drag(span, ribs):
    print("noise")
    os.write(1, b"more noise")
    with open("seen", "a") as seen:
        print(span, ribs, file=seen)
    if len(open("seen").readlines()) == int(os.environ.get("AT", 0)):
        _mishap()
    return (span - 17)**2 + 200 / (ribs + 1)

def _mishap():
    if os.environ["MISHAP"] == "raise":
        raise ValueError("the mesh [red]collapsed")
    if os.environ["MISHAP"] == "die":
        os._exit(9)
    print("asleep", file=sys.stderr, flush=True)
    time.sleep(100)
"""
SOLVE = ["solve", "wing.yaml", "--functions", "wing.py"]


@pytest.fixture
def wing(tmp_path):
    (tmp_path / "wing.yaml").write_text(MODEL)
    (tmp_path / "wing.py").write_text(CODE)
    return tmp_path


@pytest.fixture
def mishap(monkeypatch):
    def at_call(number, kind):
        monkeypatch.setenv("AT", str(number))
        monkeypatch.setenv("MISHAP", kind)

    return at_call


def record(folder, *arguments):
    return json.loads(command(*SOLVE, "--format", "json", *arguments, cwd=folder).stdout)


def seen(folder):
    return (folder / "seen").read_text().splitlines()


def test_a_killed_run_carries_on_along_the_same_path(wing, mishap):
    whole, path = record(wing, "--max-calls", 30, "--no-noisy"), seen(wing)
    assert (whole["calls"], whole["stop_reason"], len(set(path))) == (30, "max_calls", 30)
    (wing / "seen").unlink()
    mishap(12, "die")
    assert command(*SOLVE, "--calls", "log", "--no-noisy", cwd=wing).returncode == 9
    with (wing / "log").open("a") as log:
        log.write('{"function": "dr')
    rest = record(wing, "--max-calls", 19, "--calls", "log", "--no-noisy")
    assert (rest["calls"], rest["objective"]) == (19, whole["objective"])
    assert seen(wing) == path[:12] + path[11:]
    assert len(json_lines((wing / "log").read_text())) == 30
    other_seed = record(wing, "--max-calls", 1, "--calls", "log", "--seed", 5)
    assert other_seed["objective"] <= whole["objective"]


def test_a_log_of_other_code_or_another_file_is_refused_and_kept(wing):
    record(wing, "--max-calls", 2, "--calls", "log")
    (wing / "wing.py").write_text(CODE.replace("17", "18"))
    (wing / "notes").write_text('{\n  "a": 1\n}')
    for name, words in (("log", "other code"), ("notes", "no record"), ("wing.py", "already uses")):
        before = (wing / name).read_text()
        assert words in record(wing, "--calls", name)["error"]
        assert (wing / name).read_text() == before


def test_a_function_that_raises_ends_the_run_with_the_best_point(wing, mishap):
    mishap(6, "raise")
    done = command(*SOLVE, "-o", "out.json", cwd=wing)
    found = json.loads((wing / "out.json").read_text())
    assert (done.returncode, found["status"], found["calls"]) == (2, "error", 6)
    assert (
        f"drag({seen(wing)[-1].replace(' ', ', ')}) raised ValueError in wing.py" in found["error"]
    )
    assert "the mesh [red]collapsed" in done.stderr and "Traceback" not in done.stderr
    assert found["objective"] == found["steps"][-1]["objective"]


@posix
@pytest.mark.parametrize("jobs", [[], ["-j", "2", "--runs", "2", "--max-calls", "9"]])
def test_ctrl_c_does_not_wait_for_a_call(wing, mishap, jobs):
    mishap(8, "sleep")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    arguments = [*AFM, *SOLVE, "--format", "json", *jobs]
    with subprocess.Popen(arguments, cwd=wing, start_new_session=True, **pipes) as run:
        assert any("asleep" in line for line in run.stderr)
        os.killpg(run.pid, signal.SIGINT)
        records = json_lines(run.communicate(timeout=60)[0])
    assert run.returncode == 130
    assert "interrupted" in [each["stop_reason"] for each in records]


def test_workers_share_a_log(wing):
    options = (
        "--runs",
        3,
        "-j",
        2,
        "--max-calls",
        10,
        "--calls",
        "log",
        "--format",
        "json",
        "--no-noisy",
    )
    records = json_lines(command(*SOLVE, *options, cwd=wing).stdout)
    assert [each["calls"] for each in records] == [10] * 3
    assert len(json_lines((wing / "log").read_text())) == 30


@pytest.mark.parametrize("name", ["system", "_mishap"])
def test_imported_and_private_names_are_not_offered(wing, name):
    (wing / "wing.yaml").write_text(MODEL.replace("drag", name))
    assert "supplied are drag." in record(wing)["error"]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("def f(:\n", "wing.py, line 1"),
        ("\nimport nowhere", "line 2: No module"),
        ("exit(0)", "Exit"),
    ],
)
def test_code_that_does_not_load(wing, code, words):
    (wing / "wing.py").write_text(code)
    assert words in record(wing)["error"]


def test_check_calls_only_at_a_point_that_is_allowed(wing):
    check = ["check", "wing.yaml", "--functions", "wing.py", "--at"]
    assert "not called" in command(*check, "2,9", cwd=wing).stdout
    assert "Objective  47" in command(*check, "17,9", cwd=wing).stdout
    assert seen(wing) == ["17 9"]
