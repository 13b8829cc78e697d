"""How far an unproved answer may be from the best, as people are told it."""

import io

from afm_cli.cli.sweep_view import SweepView
from afm_cli.cli.verdict import remarks_on
from afm_cli.search.core.result import Result


def unproved(gap, **fields):
    run = {"problem": "p", "method": "extended", "seed": 0, "stop_reason": "no_escape"}
    return Result(**run, status="feasible", objective=100, bound=100 * (1 - gap), gap=gap, **fields)


def test_a_far_bound_is_of_no_use():
    assert "at most 2% is left" in remarks_on(unproved(0.02))["Bound"]
    assert remarks_on(unproved(0.84))["Bound"].startswith("none of use")


def test_a_sweep_shows_the_narrower_of_each_runs_gaps():
    view = SweepView(shown := io.StringIO())
    view.result(unproved(0.3, estimated_gap=0.0125, parameters={"n": 1}))
    view.finish()
    assert "1.25%" in shown.getvalue()
