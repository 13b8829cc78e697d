"""Options that exclude each other, and what the command prints in its rarer cases."""

import json

import pytest

import afm_cli as afm
from afm_cli.runs.random_starts import with_random_start
from tests.helpers import in_process, json_lines

FILES = {
    "a.yaml": "parameters: {c: 3, d: 1}\nvariables: {x: [0, 9]}\nminimize: (x - c)^2 + d\n",
    "b.yaml": "variables: {x: [0, 4]}\nminimize: x\nconstraints: [x >= 9]\n",
    "real.yaml": "variables: {r: {min: 2, max: 3, type: real}, n: {type: integer}}\nminimize: r\n",
    "best.csv": "name,best\nz,1\n",
    "twice.csv": "name,best\na,1\na,2\n",
    "other.csv": "name,cost\na,1\n",
    "empty.jsonl": "",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


REFUSALS = {
    "solve a.yaml b.yaml --solution s.csv": "one problem, not 2",
    "solve a.yaml --sweep c=1,2 --report r.xlsx": "not a sweep",
    "solve a.yaml --solution s.xls": "End it in .csv",
    "solve a.yaml b.yaml --plot p.png": "one problem, not 2",
    "solve a.yaml --resume": "needs a file of results",
    "solve a.yaml --resume -o r.csv --solution s.csv": "only the runs that are new",
    "solve a.yaml -j 2 --scheduler somewhere": "exclude each other",
    "solve a.yaml --calls c.jsonl": "--functions",
    "solve a.yaml --sweep c=1,2 -p c=3": "both -p and --sweep",
    "solve a.yaml --sweep c=1,,2": "empty value",
    f"solve a.yaml --sweep c={'1,' * 400}1 --sweep d={'1,' * 400}1": "more than 100,000",
    "solve a.yaml --expect lost.csv": "lost.csv",
    "solve a.yaml --expect twice.csv": "two best values",
    "solve a.yaml --expect other.csv": "columns name and best",
    "check a.yaml --report r.xlsx": "--at",
    "compare empty.jsonl": "no",
}


@pytest.mark.parametrize("words", REFUSALS, ids=lambda words: words[:50])
def test_a_refusal_names_its_cause(words):
    run = in_process(*words.split())
    assert run.returncode == 2 and REFUSALS[words] in run.stderr


def test_a_sweep_reports_numbers_as_numbers_and_draws_its_runs(tmp_path):
    sweeps = ["--sweep", "c=2,2.5,1+1", "--sweep", "d=0,1"]
    run = in_process("solve", "a.yaml", *sweeps, "--format", "json", "--plot", "sweep.svg")
    results = json_lines(run.stdout)
    assert [each["parameters"]["c"] for each in results[::2]] == [2, 2.5, "1+1"]
    assert [each["objective"] for each in results] == [0, 1, 0.25, 1.25, 0, 1]
    assert "d=1" in (tmp_path / "sweep.svg").read_text().replace(" ", "")


def test_a_random_start_moves_a_real_and_leaves_an_unbounded_variable():
    problem = afm.load("real.yaml")
    starts = [with_random_start(problem, seed).start for seed in range(3)]
    assert len({each[0] for each in starts}) == 3 and all(2 <= each[0] <= 3 for each in starts)
    assert all(each.keys() == {0} for each in starts)


def test_no_report_is_written_without_a_solution(tmp_path):
    assert in_process("solve", "b.yaml", "--report", "r.xlsx").returncode == 3
    assert not (tmp_path / "r.xlsx").exists()


def test_check_writes_the_report_of_a_point(tmp_path):
    assert in_process("check", "a.yaml", "--at", "x=5", "--report", "r.html").returncode == 0
    assert "<table" in (tmp_path / "r.html").read_text()


def test_the_best_few_are_listed_in_order():
    lines = in_process("solve", "a.yaml", "--top", 3, "-p", "c=3.2").stdout.splitlines()
    assert [cost for line in lines[-8:] for cost in ("1.64", "2.44") if cost in line] == [
        "1.64",
        "2.44",
    ]


def test_a_comparison_as_a_table_and_as_profiles(tmp_path):
    in_process("solve", "a.yaml", "--method", "paper", "--method", "dfma", "-o", "runs.csv")
    run = in_process("compare", "runs.csv", "--plot", "profiles.svg")
    assert [line.split()[1] for line in run.stdout.splitlines() if "100%" in line] == [
        "paper",
        "dfma",
    ]
    assert "Data profile" in (tmp_path / "profiles.svg").read_text()
    assert "'a'" in in_process("compare", "runs.csv", "--expect", "best.csv").stderr


def test_results_of_opposite_senses_are_not_compared(tmp_path):
    result = json.loads(in_process("solve", "a.yaml", "--format", "json").stdout)
    lines = [json.dumps(result | {"maximize": sense}) for sense in (True, False)]
    (tmp_path / "runs.jsonl").write_text("\n".join(lines))
    assert in_process("compare", "runs.jsonl").returncode == 2


@pytest.mark.parametrize(
    ("before", "now", "code"), [("b", "b", 0), ("b", "a", 1), ("a", "b", 1), ("real", "a", 1)]
)
def test_earlier_results_with_and_without_a_solution(tmp_path, before, now, code):
    name = "p.yaml" if before != "real" else "another.yaml"
    (tmp_path / name).write_text(FILES[f"{before}.yaml"])
    in_process("solve", name, "-o", "old.jsonl")
    (tmp_path / "p.yaml").write_text(FILES[f"{now}.yaml"])
    assert in_process("solve", "p.yaml", "--expect", "old.jsonl").returncode == code


def test_a_resumed_batch_needs_the_same_columns_but_not_the_same_threads(tmp_path):
    words = ["solve", "a.yaml", "--time-limit", 9, "-o", "runs.csv", "--resume"]
    in_process(*words, "--threads", 1)
    written = (tmp_path / "runs.csv").read_text()
    assert in_process(*words, "--threads", 2).returncode == 0
    assert "other columns" in in_process(*words, "--top", 2).stderr
    assert (tmp_path / "runs.csv").read_text() == written
