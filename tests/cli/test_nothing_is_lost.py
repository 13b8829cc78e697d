"""No output replaces the user's own files, and no mishap costs the answer."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from afm_cli.formats import saving
from afm_cli.reports.tables import Table
from afm_cli.reports.workbook import sheets_of
from tests.helpers import AFM, command, started, wait_until

MODEL = """
parameters: {items: {file: items.csv}, room: 1}
variables: {x: {over: items, type: binary}}
maximize: sum(items['worth'][i] * x[i] for i in items)
constraints: sum(x) <= room
"""
DATA = "name,worth\na,3\nb,5\n"
ENDLESS = """
variables: {x: {size: 60, min: 0, max: 50}}
minimize: sum(sin(x[i]*x[i - 1] + i) for i in range(1, 60))
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, modes and limits")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "p.yaml").write_text(MODEL)
    (tmp_path / "items.csv").write_text(DATA)
    (tmp_path / "mine.csv").write_text("name,x,note\na,1,keep\nb,0,this\n")
    Workbook().save(tmp_path / "mine.xlsx")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "words",
    [
        "--solution items.csv",
        "-o ./items.csv",
        "--report .",
        "--report mine.xlsx",
        "--solution mine.xlsx",
        "--start mine.csv --solution mine.csv",
    ],
)
def test_an_output_that_would_replace_the_users_file_is_refused(folder, words):
    before = contents(folder)
    assert command("solve", "p.yaml", *words.split(), cwd=folder).returncode == 2
    assert contents(folder) == before


@on_linux
@pytest.mark.parametrize(
    "words", ["--solution s.xlsx", "--solution s.csv", "-o s.json", "--report s.xlsx"]
)
def test_a_run_carries_on_from_its_own_file_which_keeps_its_mode(folder, words):
    option, name = words.split()
    command("solve", "p.yaml", option, name, cwd=folder)
    (folder / name).chmod(0o600)
    assert command("solve", "p.yaml", "--start", name, option, name, cwd=folder).returncode == 0
    assert (folder / name).stat().st_mode & 0o777 == 0o600


@on_linux
def test_a_failed_write_keeps_the_old_file_and_cancels_nothing(folder):
    import resource

    def with_little_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    for name in "r.json", "r.html":
        (folder / name).write_text("yesterday")
    words = ["solve", "p.yaml", "-o", "r.json", "--report", "r.html", "--solution", "s.csv"]
    done = subprocess.run(
        [*AFM, *words, "--runs", "2"],
        cwd=folder,
        preexec_fn=with_little_room,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        check=False,
    )
    assert done.returncode == 2 and "x,b,1" in (folder / "s.csv").read_text()
    assert [json.loads(line)["objective"] for line in done.stdout.splitlines()] == [5, 5]
    assert {(folder / name).read_text() for name in ("r.json", "r.html")} == {"yesterday"}


def test_a_locked_file_is_written_beside(tmp_path, monkeypatch):
    def locked(draft, target):
        if target.name == "plan.xlsx":
            raise PermissionError
        os.replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    written = saving.replace_or_put_beside(tmp_path / "plan.xlsx", b"new")
    assert contents(tmp_path) == {"plan (2).xlsx": b"new"} and written.name == "plan (2).xlsx"


def test_a_solution_that_stays_from_an_earlier_run_is_named(folder):
    (folder / "s.csv").write_text("yesterday")
    done = command("solve", "p.yaml", "-p", "room=-1", "--solution", "s.csv", cwd=folder)
    assert "still that of an earlier run" in done.stderr


@on_linux
@pytest.mark.parametrize("name, jobs", [("SIGHUP", 1), ("SIGXCPU", 1), ("SIGKILL", 2)])
def test_the_solution_is_written_as_the_run_goes(tmp_path, name, jobs):
    (tmp_path / "p.yaml").write_text(ENDLESS)
    words = [
        "--solution",
        "s.csv",
        "--time-limit",
        60,
        "--format",
        "json",
        "--runs",
        jobs,
        "-j",
        jobs,
    ]
    with started(*AFM, "solve", "p.yaml", *map(str, words), cwd=tmp_path) as run:
        wait_until((tmp_path / "s.csv").exists)
        run.send_signal(getattr(signal, name))
        output = run.stdout.read()
    assert name == "SIGKILL" or json.loads(output)["stop_reason"] == "interrupted"
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 61


def test_warnings_and_what_is_fixed_reach_every_output(folder):
    (folder / "s.csv").write_text("name,index,value\nx,a,1\nx,gone,1\n")
    words = ["--start", "s.csv", "--fix", "x[a]", "--report", "r.html", "--report", "r.xlsx"]
    summary = command("solve", "p.yaml", *words, cwd=folder).stdout
    sheet = str(list(load_workbook(folder / "r.xlsx")["summary"].values))
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert all("proved best with what is fixed" in text for text in (summary, sheet, page))
    table = command("solve", "p.yaml", "--start", "s.csv", "--format", "csv", cwd=folder).stdout
    assert all("x[gone]" in text for text in (table, sheet, page))


def test_a_table_that_is_too_wide_for_a_sheet_takes_several():
    header = list(map(str, range(19_000)))
    first, second = sheets_of([Table("wide", header, [header])]).values()
    assert first.header + second.header[1:] == header and len(first.header) <= 16_384
