"""Short ways to make a problem and to run the command."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.compiler.flatten import flatten
from afm_cli.evaluation.checker import Checker
from afm_cli.search.run import Run
from afm_cli.search.space import Space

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


def space_of(problem):
    run = Run(Checker(problem), None, afm.Options(), np.array(problem.start_point()), -np.inf, None)
    return Space(flatten(problem), run)
