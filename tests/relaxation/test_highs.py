import subprocess
import sys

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
