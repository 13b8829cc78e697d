"""Whatever a move does to the priorities, the decoded times are a schedule."""

import math

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.search.local.moves.catalogue import MOVES
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.parameters import MoveParameters, WeightParameters
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.local.walk import Walk
from afm_cli.search.reformulation.reformulation import Reformulation
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

PAIRS = "for i in range(6) for j in range(i)"
APART = "t[i] + d[i] <= t[j] or t[j] + d[j] <= t[i]"
RULES = {
    "or": f"{APART} {PAIRS}",
    "set-ups": f"t[i] + d[i] + j <= t[j] or t[j] + d[j] + 1 <= t[i] {PAIRS}",
    "machines": f"m[i] != m[j] or {APART} {PAIRS}",
    "machines, by if": f"({APART}) if m[i] == m[j] else true {PAIRS}",
    "no_overlap": "no_overlap(t, d)",
    "cumulative": "cumulative(t, d, [2, 1, 3, 1, 2, 2], 4)",
    "modes": "cumulative(t, [d[i] + 2 - 2*m[i] for i in range(6)], [1 + k for k in m], 3)",
}


def project(rule):
    return afm.load(
        {
            "parameters": {"d": [3, 1, 4, 2, 5, 2]},
            "variables": {"t": array(6, 0, 60), "m": array(6, 0, 1)},
            "minimize": "max(t[i] + d[i] for i in range(6)) + t[4]",
            "constraints": [RULES[rule], "t[0] + d[0] <= t[4]", "t[5] + d[5] <= t[1]"],
        }
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("move", ["step", "reinsert", "justify", "unblock"])
def test_each_move_leaves_a_schedule(rule, move):
    space = space_of(problem := project(rule))
    walked = Reformulation(space)
    terrain = Terrain(walked.model, walked.links)
    kit = Kit.on(terrain, walked.new_state(), space.new_generator(), MoveParameters())
    walk, costs = Walk(kit, [MOVES[move].make(kit)], WeightParameters()), set()
    walk.refresh()
    for turn in range(90):
        walk.try_move(0, math.inf)
        walk.state.commit() if turn % 3 else walk.take_back()
        point = space.flat.point(walked.restored(np.array(walk.state.value)))
        costs.add(Checker(problem).check(point.tolist()).cost)
    assert None not in costs
    assert len(costs) > 1


@pytest.mark.parametrize("rule", RULES)
def test_the_walk_reaches_what_the_tree_proves(rule):
    proved = solved_by("proof", project(rule), prove=True)
    assert proved.status == "optimal"
    assert solved_by("walk", project(rule), max_evaluations=20_000).objective == proved.objective


def flexible_shop(objective):
    one_at_a_time = "cumulative(t, d[:, k], [m[i] == k for i in range(4)], 1) for k in range(2)"
    return {
        "parameters": {"d": [[3, 5], [4, 1], [2, 6], [7, 2]]},
        "variables": {"t": array(4, 0, 40), "m": array(4, 0, 1)},
        "definitions": {"end": "t[i] + d[i, m[i]] for i in range(4)"},
        "minimize": objective,
        "constraints": [one_at_a_time],
    }


def test_a_task_is_as_long_as_on_the_machine_that_it_takes():
    walked = Reformulation(space_of(flexible_shop("max(end)")))
    (state := walked.new_state()).load(np.array([0, 0, 0, 0, 0, 1, 1, 0.0]))
    lengths = walked.model.network.lengths
    assert [state.value[lengths[task]] for task in range(4)] == [3, 1, 6, 7]


@pytest.mark.parametrize(
    ("objective", "has_slope"),
    [("max(end)", True), ("3*max(end) + t[0]", True), ("sum(end)", False)],
)
def test_only_a_latest_end_gets_a_slope(objective, has_slope):
    assert ("room" in Reformulation(space_of(flexible_shop(objective))).steps_taken) == has_slope
