"""Resuming a batch, regression checks and comparisons, as a user runs them."""

import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from afm_cli.cli.main import afm
from afm_cli.studies.comparison import judged
from afm_cli.studies.outcomes import results_in
from afm_cli.studies.profiles import profiles
from tests.helpers import AFM, in_process, posix, started, wait_until

BOWL = "parameters: {c: 3}\nvariables: {x: [0, 40], y: [0, 40]}\nminimize: (x - c)^2 + y + 5\n"
NONE = "variables: {x: [0, 4]}\nminimize: x\nconstraints: [x >= 9]\n"
STUDY = [
    "solve",
    "a.yaml",
    "--method",
    "paper",
    "--method",
    "dfma",
    "--start",
    "random",
    "--runs",
    "3",
]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "a.yaml").write_text(BOWL)
    return lambda *arguments: in_process(*arguments, cwd=tmp_path)


def runs_in(path):
    return results_in(path.read_text(), path.name)


def without_times(path):
    outcomes = runs_in(path).outcomes
    return [(*each[:9], [gain[:2] for gain in each.gains], each.fingerprint) for each in outcomes]


@pytest.mark.parametrize("name", ["runs.jsonl", "runs.csv"])
def test_a_batch_that_is_cut_off_resumes_to_the_same_results(run, tmp_path, name):
    assert run(*STUDY, "-o", name).returncode == 0
    whole, texts = without_times(path := tmp_path / name), runs_in(path).texts
    path.write_text(path.read_text().removesuffix("".join(texts[2:])) + texts[2][:40])
    assert run(*STUDY, "-o", name, "--resume", "-j", 2).returncode == 0
    assert len(whole) == 6 and without_times(path) == whole
    assert runs_in(path).texts[:2] == texts[:2]


@posix
@pytest.mark.parametrize("name", ["runs.jsonl", "runs.csv"])
def test_a_kill_loses_no_run_that_waits_behind_a_slower_one(run, tmp_path, name):
    """The first problem's function returns only once the file `go` is there."""
    wait = "    while not os.path.exists('go'):\n        time.sleep(0.05)\n"
    (tmp_path / "f.py").write_text(f"import os, time\ndef slow(x):\n{wait}    return x\n")
    (tmp_path / "0.yaml").write_text("variables: {x: [0, 1]}\nminimize: slow(x)\n")
    words = ["solve", "0.yaml", "a.yaml", "--functions", "f.py", "-j", 2, "-o", name]
    early = tmp_path / f".{name}.early"
    with started(*AFM, *words, cwd=tmp_path):
        wait_until(lambda: early.exists() and early.read_text().endswith("\n"))
    finished = early.read_text()
    (tmp_path / "go").touch()
    assert run(*words, "--resume").returncode == 0
    saved = runs_in(tmp_path / name)
    assert saved.texts[1] == finished and [each.problem for each in saved.outcomes] == ["0", "a"]
    assert not early.exists()


def test_a_changed_problem_is_run_again_and_nothing_is_lost(run, tmp_path):
    run("solve", "a.yaml", "--runs", 2, "-o", "runs.jsonl")
    first, second = runs_in(tmp_path / "runs.jsonl").texts
    (tmp_path / "a.yaml").write_text(BOWL.replace("+ 5", "+ 6"))
    assert "runs.outdated.jsonl" in run("solve", "a.yaml", "-o", "runs.jsonl", "--resume").stderr
    now = runs_in(tmp_path / "runs.jsonl")
    assert now.texts[0] == second and now.outcomes[1].objective == 6
    assert (tmp_path / "runs.outdated.jsonl").read_text() == first


@pytest.mark.parametrize("text", ["name,price\nbolt,3\n", '{"a": 1}\n', '{"a": 1}', "{\n"])
def test_a_foreign_file_is_refused_and_left_as_it_is(run, tmp_path, text):
    (path := tmp_path / "runs.jsonl").write_text(text)
    done = run("solve", "a.yaml", "-o", path.name, "--resume")
    assert done.returncode == 2 and "result" in done.stderr and path.read_text() == text


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (BOWL + "expect: 5", [], 0),
        (BOWL + "expect: 6", [], 1),
        (BOWL + "expect: 6", ["--expect-within", "20%"], 0),
        (BOWL + "expect: 6", ["-p", "c=50"], 0),
        (BOWL + "expect: soon", [], 2),
        (NONE + "expect: infeasible", [], 0),
        (NONE + "expect: feasible", [], 1),
    ],
)
def test_a_files_own_expectation(run, tmp_path, text, options, code):
    (tmp_path / "b.yaml").write_text(text)
    assert run("solve", "b.yaml", *options).returncode == code


@pytest.mark.parametrize(("row", "code"), [("a;6", 0), ("a;4", 1), ("b;5", 1), ("a;4,5", 2)])
def test_a_table_of_best_values(run, tmp_path, row, code):
    (tmp_path / "best.csv").write_text(f"\ufeffName;Best\r\n{row}\r\n", encoding="utf-8")
    assert run("solve", "a.yaml", "--expect", "best.csv").returncode == code


def test_a_weaker_status_than_before_fails_and_is_a_failed_test_case(run, tmp_path):
    (tmp_path / "a.yaml").write_text("name: a <&> b\n" + BOWL)
    run("solve", "a.yaml", "--method", "paper", "--prove", "-o", "old.csv")
    done = run("solve", "a.yaml", "--method", "paper", "--expect", "old.csv", "--junit", "j.xml")
    assert done.returncode == 1 and "5 (optimal) or better" in done.stderr
    case = ElementTree.parse(tmp_path / "j.xml").find(".//testcase")
    assert case.get("classname") == "a <&> b" and case.find("failure") is not None


def test_a_random_start_depends_on_the_seed_alone(run, tmp_path):
    (tmp_path / "a.yaml").write_text("variables: {x: [0, 9999]}\nminimize: 0*x\n")
    lines = run(*STUDY, "--format", "json").stdout.splitlines()
    starts = [json.loads(line)["solution"]["x"] for line in lines]
    assert starts[:3] == starts[3:] and len(set(starts)) == 3


def result(method, seed, objective, evaluations, problem="a_1 & 5% | b"):
    effort = {"evaluations": 999, "evaluations_to_best": evaluations, "seconds": 9}
    run = {"problem": problem, "method": method, "seed": seed, "maximize": True}
    ending = {"status": "feasible" if objective else "unknown", "stop_reason": "no_escape"}
    solution = {"solution": {"x": [1, 2], "y": {"a": 3, "b": 4}} if objective else None}
    return (
        json.dumps(
            run | ending | effort | {"objective": objective, "seconds_to_best": 1} | solution
        )
        + "\n"
    )


RUNS = [("paper", 0, 9, 10), ("paper", 1, 9, 30), ("paper", 2, 4, 5)]
RUNS += [("dfma", 0, 9, 40), ("dfma", 1, 7, 5), ("dfma", 2, None, None)]
RESULTS = "".join(result(*each) for each in RUNS)


def compared(tmp_path, kind):
    (path := tmp_path / "runs.jsonl").write_text(RESULTS)
    return CliRunner().invoke(afm, ["compare", str(path), "--format", kind]).stdout


def test_the_figures_of_a_comparison(tmp_path):
    rows = [list(json.loads(line).values())[1:] for line in compared(tmp_path, "json").splitlines()]
    assert rows == [["paper", 3, 2 / 3, 9, 9, 4, 20, 1], ["dfma", 3, 1 / 3, 9, 7, None, 40, 1]]


def test_names_stay_text(tmp_path):
    assert r"a\_1 \& 5\% \textbar{} b &" in compared(tmp_path, "latex")
    assert r"| a\_1 \& 5% \| b |" in compared(tmp_path, "markdown")


def test_a_performance_profile_compares_the_runs_of_one_seed():
    found = profiles(judged(results_in(RESULTS, "runs").outcomes, None, None))
    miss = float("inf")
    assert (found["paper"].ratios, found["dfma"].ratios) == ([1, 1, miss], [4, miss, miss])
    assert found["paper"].budgets == [10 / 5, 30 / 5, miss]
