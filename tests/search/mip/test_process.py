"""HiGHS's process repeats itself, and never outlives afm."""

import os
import subprocess
import sys
import time

import psutil
import pytest

import afm_cli as afm
from tests.helpers import AFM, ROOT, posix, solved_by, without_times

# A market split problem, on which HiGHS searches for a very long time.
HARD = """
variables:
  x: {size: 120, type: binary}
  gap: {size: 12, min: -9000, max: 9000, type: real}
minimize: sum(abs(s) for s in gap)
constraints:
  - sum((i + 3)^3 * (j + 7)^2 % 101 * x[j] for j in range(120)) + gap[i] == 3001 for i in range(12)
"""


def children_of(process, seconds=60):
    deadline = time.monotonic() + seconds
    while not (children := psutil.Process(process.pid).children()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return children


def test_a_seed_fixes_a_run_that_stops_by_count():
    before = psutil.Process().children()
    runs = [solved_by("mip part", afm.loads(HARD), max_evaluations=150) for _ in range(2)]
    assert runs[0].solution is not None
    assert without_times(runs[0].to_dict()) == without_times(runs[1].to_dict())
    assert psutil.Process().children() == before


@posix
def test_it_ends_when_afm_is_killed(tmp_path):
    (path := tmp_path / "hard.yaml").write_text(HARD)
    with subprocess.Popen(
        [*AFM, "solve", path, "--time-limit", "99"], stdout=subprocess.PIPE
    ) as run:
        children = children_of(run)
        time.sleep(1)
        run.kill()
    _, alive = psutil.wait_procs(children, timeout=10)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_a_script_needs_no_main_guard(tmp_path):
    solving = f"solved_by('mip', afm.loads({HARD!r}), max_evaluations=3)"
    script = (
        f"import afm_cli as afm\nfrom tests.helpers import solved_by\nprint({solving}.warnings)"
    )
    (path := tmp_path / "script.py").write_text(script)
    assert subprocess.check_output(
        [sys.executable, path], text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}
    ).split() == ["None"]


@pytest.mark.parametrize("executable", ["", "/no/such/python"])
def test_the_search_goes_on_if_it_cannot_be_started(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert afm.solve(afm.loads(HARD), max_evaluations=20_000).status == "feasible"


def test_a_path_object_in_the_search_path_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    assert solved_by("mip", afm.loads(HARD), max_evaluations=50).solution is not None


def test_what_it_prints_as_it_starts_is_skipped(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Vhello', end='', flush=True)\nprint('late')")
    monkeypatch.syspath_prepend(tmp_path)
    assert solved_by("mip", afm.loads(HARD), max_evaluations=50).solution is not None


def test_the_time_limit_ends_the_wait_for_a_start_that_stalls(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import time\ntime.sleep(1000)")
    monkeypatch.syspath_prepend(tmp_path)
    too_large_for_a_pipe = HARD.replace("120", "1200")
    result = solved_by("mip", afm.loads(too_large_for_a_pipe), time_limit=0.5)
    assert result.stop_reason == "time_limit"


def test_a_frozen_application_does_not_start_itself(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it was started"))
    assert solved_by("mip", afm.loads(HARD)).stop_reason == "no_escape"
