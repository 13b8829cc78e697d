"""The default run opens with the paper's method, and a seed fixes it."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

import afm_cli as afm
from afm_cli.engines.evaluation.evaluator import Evaluator
from tests.helpers import ROOT, array, posix


def steps_of(result):
    return [(step.how, step.objective, step.solution, step.evaluations) for step in result.steps]


@pytest.mark.parametrize("number", range(1, 8))
def test_the_papers_problems_open_with_its_steps_and_are_proved(number):
    problem = afm.load(ROOT / "problems" / "paper" / f"p{number}.yaml")
    papers, default = afm.solve(problem, method="paper"), afm.solve(problem)
    assert steps_of(default)[: len(papers.steps)] == steps_of(papers)
    assert default.status == "optimal" and default.objective <= papers.objective


def test_a_convex_quadratic_with_no_bounds_is_proved_at_once():
    text = """
    variables: {x: {size: 6, type: integer}}
    minimize: sum((x[i] - 1000*i - 0.25)^2 for i in range(6))
    """
    result = afm.solve(afm.loads(text))
    assert (result.status, result.objective) == ("optimal", 6 / 16)
    assert result.evaluations < 1_000_000


_WITH_OUTSIDE_SOLVERS = """
variables:
  x: {size: 40, min: 0, max: 9}
  y: {size: 5, min: 0, max: 9, type: real}
maximize: sum((i*i % 23 + 9)*x[i] for i in range(40)) - sum(x[i]*x[i+1]*y[i % 5] for i in range(39))
constraints:
  - sum((i*i*k % 17 + 3) * x[i] for i in range(40)) <= 700 + 30*y[k - 1] for k in range(1, 6)
"""


@posix
def test_a_run_that_is_stopped_and_continued_gives_the_same_answer(tmp_path):
    (path := tmp_path / "a.yaml").write_text(_WITH_OUTSIDE_SOLVERS)
    line = [sys.executable, "-m", "afm_cli", "solve", path, "--format", "json"]
    line += ["--max-evaluations", "600000"]
    calm, pestered = (
        subprocess.Popen(line, stdout=subprocess.PIPE, start_new_session=True) for _ in range(2)
    )
    for _ in range(4):
        time.sleep(0.4)
        os.killpg(pestered.pid, signal.SIGSTOP)
        time.sleep(0.6)
        os.killpg(pestered.pid, signal.SIGCONT)
    first, second = (json.loads(run.communicate()[0]) for run in (calm, pestered))
    for key in "objective", "solution", "evaluations", "bound":
        assert first[key] == second[key]


def test_a_rule_that_python_checks_point_by_point_is_counted_as_dear():
    def work_with(rule):
        file = {"variables": {"t": array(20, 0, 99)}, "minimize": "sum(t)", "constraints": rule}
        return Evaluator(afm.load(file)).point_work

    assert work_with("no_overlap(t, [3 for _ in t])") > 100 * work_with("alldifferent(t)")
