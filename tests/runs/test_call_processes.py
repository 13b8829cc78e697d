"""Calls in processes of their own: crashes, timeouts and signals leave nothing behind."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.helpers import AFM, command, started, wait_until
from tests.runs.test_workers import are_gone

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs process groups")

CODE = """
import os, subprocess

def f(x):
    print("chatter")
    if x == 1:
        os.abort()
    if x == 2:
        program = subprocess.Popen(["sleep", "100"])
        with open("pid.tmp", "w") as file:
            file.write(str(program.pid))
        os.rename("pid.tmp", "pid")
        program.wait()
    return 1 / (x - 3)
"""
SOLVE = ["solve", "m.yaml", "--functions", "f.py", "--on-error", "skip", "--format", "json"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "f.py").write_text(CODE)
    (tmp_path / "m.yaml").write_text("variables: {x: [0, 5]}\nminimize: f(x)")
    return tmp_path


def test_a_crash_a_timeout_and_an_exception_are_each_one_failed_call(folder):
    run = command(*SOLVE, "--parallel", 2, "--call-timeout", 2, "--calls", "log", cwd=folder)
    result = json.loads(run.stdout)
    assert (result["solution"], result["calls"], result["failed_calls"]) == ({"x": 0}, 7, 3)
    log = (folder / "log").read_text()
    assert all(how in log for how in ("SIGABRT", "longer than 2 s", "ZeroDivisionError in f.py"))
    pid = int((folder / "pid").read_text())
    assert not psutil.pid_exists(pid) or are_gone([psutil.Process(pid)])


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_signal_leaves_no_process(folder, name):
    number = getattr(signal, name)
    with started(*AFM, *SOLVE, cwd=folder, stderr=subprocess.DEVNULL) as run:
        wait_until((folder / "pid").exists)
        descendants = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(number)
        output = run.stdout.read()
        wait_until(lambda: are_gone(descendants))
    assert number == signal.SIGKILL or json.loads(output)["solution"] == {"x": 0}
