import subprocess
import sys

import numpy as np

from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import Rows

_OWN_HIGHS = """
import highspy, afm_cli as afm

def own_run():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.addVariable(0, 1, 1)
    assert highs.run() == highspy.HighsStatus.kOk

def afm_run():
    x = {"size": 3, "min": 0, "type": "real"}
    rows = "x[i] + x[(i + 1) % 3] >= 5 for i in range(3)"
    problem = afm.load({"variables": {"x": x}, "minimize": "sum(x)", "constraints": rows})
    assert afm.solve(problem).status == "optimal"

afm_run(), own_run(), afm_run(), own_run()
"""


def test_a_callers_own_highs_keeps_its_threads():
    done = subprocess.run([sys.executable, "-c", _OWN_HIGHS], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_row_with_an_entry_past_highs_infinity_is_kept_from_it():
    columns, values = np.array([[0, 1], [0, 1]]), np.array([[1, -1e21], [1, 1]])
    program = LinearProgram(np.array([2.0, 1.0]), most_iterations=100)
    program.load(Rows.at_least(columns, values, np.array([0.0, 1.0])), np.zeros(2), np.ones(2))
    outcome = program.solve()
    assert (outcome.point.tolist(), outcome.duals[0]) == ([0, 1], 0)
