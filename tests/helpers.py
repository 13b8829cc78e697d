"""Short ways to make a problem and to run the command."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.cli import main
from afm_cli.presolve.presolved import Presolved
from afm_cli.search import solver
from afm_cli.search.core.run import Run
from afm_cli.search.core.space import Space
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.portfolio.catalogue import SUBSOLVERS
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.reformulation.steps import STEPS
from afm_cli.support.errors import AfmError

ROOT = Path(__file__).parent.parent
AFM = [sys.executable, "-m", "afm_cli"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell or signals")
# No proof and no target ends a search on this one.
ENDLESS = """
variables: {x: {size: 40, min: 0, max: 1}}
minimize: sum(sum((2*x[i] - 1)*(2*x[i+k] - 1) for i in range(40 - k))^2 for k in range(1, 9))
"""


def value_of(expression, **values):
    """The exact value of an expression; None where it is undefined."""
    variables = {name: {"values": [value]} for name, value in (values or {"_": 0}).items()}
    problem = afm.load({"variables": variables, "minimize": expression})
    return Checker(problem).check([0] * len(variables)).cost


def command(*arguments, stdin="", **options):
    return subprocess.run(
        [*AFM, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        timeout=120,
        **{"cwd": ROOT, **options},
    )


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def without_times(record):
    kept = {key: value for key, value in record.items() if not key.startswith("seconds")}
    return kept | {"steps": [step["evaluations"] for step in record["steps"]]}


class _Deaf:
    def improved(self, *_):
        pass

    def pulse(self, *_):
        return False


def space_of(problem, **options):
    """A problem, or its file as a dict, set up for one part of the search to be tried alone."""
    problem = afm.load(problem) if isinstance(problem, dict) else problem
    return Space(
        Run(Checker(problem), Presolved(problem), afm.Options(**options), -np.inf, _Deaf())
    )


def terrain_of(space):
    """Of the model as it is written."""
    return Terrain(Reformulation(space, without=STEPS).model, space.links)


def solved_by(subsolver, problem, **options):
    """By that one alone. Raises ValueError if it does not suit the problem."""
    problem = afm.load(problem) if isinstance(problem, dict) else problem
    return solver.solve(problem, afm.Options(**options), afm.Observer(), Parameters(only=subsolver))


def solved_if_possible_by(subsolver, problem, **options):
    """By that one alone if it suits the problem, and otherwise by the whole portfolio."""
    try:
        return solved_by(subsolver, problem, **options)
    except ValueError as error:
        assert subsolver in SUBSOLVERS and "has no subsolver" in str(error)
        return solved_by(None, problem, **options)


def all_points(problem):
    return np.array(list(product(*(range(grid.size) for grid in problem.grids))))


class Spy:
    """A function that keeps the arguments of each call."""

    def __init__(self, function):
        self.function, self.calls = function, []

    def __call__(self, *arguments):
        self.calls.append(arguments)
        return self.function(*arguments)

    @property
    def has_repeats(self):
        return len(set(map(repr, self.calls))) < len(self.calls)


def array(size, low, high):
    return {"size": size, "min": low, "max": high}


def assert_state_is_exact(problem, space, state):
    exact = Checker(problem).check(space.flat.point(np.asarray(state.value)).tolist()).cost
    assert (state.penalties.broken_count + state.penalties.undefined > 0) == (exact is None)
    if exact is not None:
        found = space.flat.true_cost(state.value[space.graph.cost])
        assert float(found) == pytest.approx(float(exact), rel=1e-7, abs=1e-7)


def in_process(*arguments, cwd="."):
    """The command without the wait for a new interpreter. Gives its exit code and its output."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        try:
            code = main.afm.main(list(map(str, arguments)), "afm", standalone_mode=False) or 0
        except AfmError as error:
            code, _ = 2, err.write(str(error))
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), err.getvalue())


@contextmanager
def started(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": ROOT} | options
    with subprocess.Popen(
        list(map(str, arguments)), text=True, start_new_session=True, **pipes
    ) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
