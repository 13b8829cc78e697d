import csv
import io
import json
import os
import signal
import subprocess
import sys

import pytest

from tests.helpers import AFM, ENDLESS, ROOT, command, json_lines, posix

P1 = "problems/paper/p1.yaml"
IMPOSSIBLE = "variables: {x: [0, 3]}\nconstraints: {too big: x >= 9}"


def test_an_example_piped_into_solve():
    done = command("solve", "-", "--method", "paper", stdin=command("example", "p1").stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert ["3", "escape", "-3250", "(15,", "5)", "1704"] in [
        line.split()[:6] for line in done.stdout.splitlines()
    ]
    assert "E_{f+g}    2620" in done.stdout
    assert "\x1b" not in done.stdout


def test_stats_show_the_subsolvers():
    lines = command("solve", P1, "--stats").stdout.splitlines()
    assert ["Subsolver", "Work", "Seconds", "Gains"] in [line.split() for line in lines]
    assert any(line.split()[:1] == ["walk"] and "%" in line for line in lines)


def test_check_names_the_structure_however_it_is_spelled():
    text = """
variables: {t: {size: 4, min: 0, max: 20}}
minimize: max(t)
constraints:
  - not (t[a] + 3 > t[b] and t[b] + 3 > t[a]) for a, b in combinations(range(4), 2)
"""
    assert "1 machine, 4 tasks" in command("check", "-", stdin=text).stdout


def test_long_points_fit_80_columns():
    done = command("solve", "problems/paper/p7.yaml", "-p", "n=60")
    assert "optimal: proved best" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_a_step_shows_reals_briefly_and_the_summary_in_full():
    file = "variables: {x: {min: 0, max: 9, type: real}, n: [0, 3]}\nmaximize: x - n"
    shown = command("solve", "-", stdin=file + "\nconstraints: [3*x <= 1]").stdout
    assert "(0.3333, 0)" in shown
    assert "x = 0.333333" in shown


def test_json_has_the_documented_keys():
    (record,) = json_lines(
        command("solve", P1, "--format", "json", "--start", "50,50", "--top", 2).stdout
    )
    assert record.items() >= {
        "problem": "p1",
        "file": P1,
        "method": "extended",
        "seed": 0,
        "status": "optimal",
        "stop_reason": "proved",
        "objective": -3250,
        "solution": {"x1": 15, "x2": 5},
    }.items()  # fmt: skip
    assert {"evaluations", "evaluations_to_best", "seconds", "seconds_to_best"} <= set(record)
    assert {"step", "objective", "solution", "evaluations"} <= set(record["steps"][0])
    assert record["solutions"][1] == {"objective": -3159, "solution": {"x1": 16, "x2": 5}}


def test_help_has_an_example_and_needs_no_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *AFM[1:], "--help"], capture_output=True, text=True
    )
    assert "afm example p1" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "stdin", "code", "words"),
    [
        (["--version"], "", 0, "afm 1."),
        (["example"], "", 0, "gear-train"),
        (["example", "geartrain"], "", 2, "'gear-train'?"),
        (["schema"], "", 0, '"$schema"'),
        (["solve", P1, "--expect", "-3250.001"], "", 0, "-3250"),
        (["solve", P1, "--expect", "-3251"], "", 1, "-3251     -3250 (optimal)"),
        (["solve", "-"], IMPOSSIBLE, 3, "It breaks  too big"),
        (["solve", "-", "--expect", "0"], IMPOSSIBLE, 1, "no solution"),
        (["solve", "-", "nowhere.yaml", "--expect", "0"], IMPOSSIBLE, 2, "no such file"),
        (["solve", "-"], "variables: {x: [0, 3]}\nminimize: 2x", 2, "stdin, line 2"),
        (["solve", "-"], "variables: {x: [0, 3], y: binary}\nminimize: x", 0, "y is not used"),
        (["solve", P1, "--method", "dfma"], "", 2, "bounds only"),
        (["solve", P1, "--start", "1,2,3"], "", 2, "--start"),
        (["solve", P1, "--time-limit", "nan"], "", 2, "--time-limit"),
        (["solve", P1, "--max-evaluations", "0.5"], "", 2, "--max-evaluations"),
        (["solve", P1, "-p", "n"], "", 2, "NAME=VALUE"),
        (["solve", P1, "-o", P1], "", 2, "already uses"),
        (["solve", P1, "-o", "nowhere/out.json"], "", 2, "no folder"),
        (["solve", P1, "--plot", "plot.gif"], "", 2, ".png"),
        (["solve", P1, "--seed", "x", "--format", "json"], "", 2, '"status": "error"'),
        (["check", "problems/examples/portfolio.yaml"], "", 0, "0 to 16  (max derived)"),
        (["check", P1, "--at", "x1=15,x2=4"], "", 3, "-1  broken"),
        (["check", P1, "--at", "x1=101"], "", 2, "--at: x1 = 101 is outside"),
    ],
)
def test_exit_code_and_message(arguments, stdin, code, words):
    done = command(*arguments, stdin=stdin)
    assert (done.returncode, "Traceback" in done.stderr) == (code, False)
    assert words in done.stdout + done.stderr


def test_users_text_stays_text(tmp_path):
    text = 'name: "=[red]a$_[/]\\e[31m$"\nvariables: {x: [0, 3], y: [0, 3]}\nminimize: x - y'
    done = command("solve", "-", "--plot", tmp_path / "plot.svg", stdin=text)
    assert done.stdout.startswith("=[red]a$_[/]?[31m$")
    assert "=[red]a$_[/]" in (tmp_path / "plot.svg").read_text()
    (row,) = csv.DictReader(
        io.StringIO(command("solve", "-", "--format", "csv", stdin=text).stdout)
    )
    assert row["problem"].startswith("'=")
    assert (row["objective"], json.loads(row["solution"])) == ("-3", {"x": 0, "y": 3})


@pytest.mark.parametrize("text", [IMPOSSIBLE, (ROOT / P1).read_text()], ids=["infeasible", "p1"])
def test_a_plot_is_written(tmp_path, text):
    command("solve", "-", "--plot", tmp_path / "plot.png", stdin=text)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [("matplotlib", ["--plot", "x.png"], "plot"), ("distributed", ["--scheduler", "x"], "cluster")],
)
def test_a_missing_extra_says_how_to_install_it(module, option, extra):
    code = f"import sys; sys.modules['{module}'] = None; from afm_cli.cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "solve", P1, *option], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 2
    assert f'pip install ".[{extra}]"' in done.stderr


def test_a_failed_start_leaves_the_earlier_output(tmp_path):
    output = tmp_path / "results.json"
    assert command("solve", P1, "-o", output).stdout == ""
    earlier = output.read_text()
    assert json.loads(earlier)["objective"] == -3250
    assert command("solve", "nowhere.yaml", "-o", output).returncode == 2
    assert output.read_text() == earlier


@pytest.mark.parametrize("output_format", ["table", "json"])
def test_a_closed_pipe_ends_quietly(output_format):
    arguments = [*AFM, "solve", P1, "--runs", "9999", "--format", output_format]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT
    ) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait(60)) == (b"", 141)


@posix
@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_prints_the_best_so_far(tmp_path, number, code):
    (tmp_path / "endless.yaml").write_text(ENDLESS)
    arguments = [*AFM, "solve", tmp_path / "endless.yaml", "--time-limit", "100"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as run:
        run.stdout.readline()
        run.send_signal(number)
        summary = run.stdout.read()
    assert run.returncode == code
    assert "Solution   x" in summary
    assert "interrupted" in summary


@posix
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_live_line_and_colour_unless_refused(no_color):
    ours, theirs = os.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    arguments = [*AFM, "solve", P1]
    subprocess.run(arguments, stdout=theirs, stderr=theirs, env=environment, cwd=ROOT, check=True)
    os.close(theirs)
    screen = b""
    while b"Stopped" not in screen:
        screen += os.read(ours, 10_000)
    os.close(ours)
    assert b" s, E_{f+g} " in screen
    assert (b"32m" in screen) == (not no_color)
