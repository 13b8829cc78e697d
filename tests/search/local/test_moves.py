"""What each move does to a point."""

import math

import numpy as np
import pytest

from afm_cli.search.local.moves.catalogue import MOVES
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.parameters import MoveParameters, WeightParameters
from afm_cli.search.local.walk import Walk
from tests.helpers import array, assert_state_is_exact, space_of, terrain_of
from tests.structured import STRUCTURED, structured

pytestmark = pytest.mark.usefixtures("quiet_floats")

DISTANCES = np.arange(25).reshape(5, 5) ** 2 % 7
ON_TASKS = ("reinsert", "justify", "unblock", "relocate", "interchange")  # see test_decoder.py


def walk_with(name, space, start):
    terrain = terrain_of(space)
    if not MOVES[name].suits(terrain):
        return None, None
    kit = Kit.on(terrain, space.new_state(), space.new_generator(), MoveParameters())
    walk = Walk(kit, [MOVES[name].make(kit)], WeightParameters())
    walk.state.load(terrain.groups.conforming(np.array(start, float), space.rng))
    walk.refresh()
    return walk, kit


def reached(name, start, objective, *constraints, high=9):
    """The points that many such moves lead to from the start."""
    variables = {"x": array(len(start), 0, high)}
    space = space_of(
        {
            "parameters": {"d": DISTANCES},
            "variables": variables,
            "minimize": objective,
            "constraints": constraints,
        }
    )
    walk, points = walk_with(name, space, start)[0], []
    for _ in range(1500):
        walk.try_move(0, math.inf)
        points.append(tuple(map(int, walk.state.value[: len(start)])))
        walk.take_back()
    return set(points) - {tuple(start)}


def test_a_step_changes_one_variable_to_any_value():
    expected = {(k, 1) for k in (0, 1, 3)} | {(2, k) for k in (0, 2, 3)}
    assert reached("step", [2, 1], "x[0]*x[1]", high=3) == expected


def test_a_step_in_an_order_is_an_exchange():
    points = reached("step", [0, 1, 2], "x[0]", "alldifferent(x)", high=2)
    assert points == {(1, 0, 2), (2, 1, 0), (0, 2, 1)}


def test_a_step_in_a_choice_moves_its_one():
    assert reached("step", [1, 0, 0], "x[0]", "sum(x) == 1", high=1) == {(0, 1, 0), (0, 0, 1)}


def test_a_jump_goes_to_the_least_of_a_quadratic():
    assert reached("jump", [5], "x[0]*x[0] - 1400*x[0]", high=10**6) == {(700,)}


def test_a_swap_exchanges_two_values():
    assert reached("swap", [1, 5, 8], "x[0]*x[1]*x[2]") == {(5, 1, 8), (8, 5, 1), (1, 8, 5)}


def test_a_transfer_keeps_the_total():
    points = reached("transfer", [400, 500, 600], "sum(x)", high=10**4)
    assert len(points) > 20
    assert {sum(point) for point in points if min(point) > 0} == {1500}


def test_a_repair_mends_the_row_that_its_step_breaks():
    points = reached("repair", [1, 1, 0, 0], "x[0]*x[1]", "sum(x) == 2", high=1)
    assert {sum(point) for point in points} == {2}


def test_a_focused_repair_starts_at_a_broken_row():
    points = reached("focused repair", [0, 0, 0], "x[0]*x[2]", "x[0] + x[1] >= 4")
    assert points == {(4, 0, 0), (0, 4, 0)}


def test_a_cluster_follows_the_products():
    points = reached("cluster", [0, 0, 0, 0], "sum(x) - 3*x[0]*x[1] - 3*x[2]*x[3]", high=1)
    assert {point for point in points if sum(point) > 1} == {(1, 1, 0, 0), (0, 0, 1, 1)}


def test_a_reversal_turns_a_stretch_round():
    order = tuple(range(5))
    expected = {order[:i] + order[i:j][::-1] + order[j:] for j in range(6) for i in range(j - 1)}
    assert reached("reversal", order, "x[0]", "alldifferent(x)", high=4) == expected


def test_a_shift_carries_entries_across_others():
    points = reached("shift", [0, 1, 2, 3], "x[0]", "alldifferent(x)", high=3)
    assert {(1, 2, 3, 0), (3, 0, 1, 2), (2, 3, 0, 1), (2, 3, 1, 0)} <= points
    assert (1, 0, 3, 2) not in points


def test_a_kempe_chain_exchanges_two_values_as_far_as_rivals_reach():
    path = [f"alldifferent(x[{i}], x[{i + 1}])" for i in range(3)]
    points = reached("Kempe chain", [0, 1, 0, 2], "x[0]", *path, high=2)
    assert points == {(1, 0, 1, 2), (2, 1, 0, 2), (0, 1, 2, 0), (0, 2, 0, 2), (0, 1, 0, 1)}


def test_a_tour_with_a_fixed_start_needs_no_kempe_chain():
    file = {"variables": {"x": array(5, 0, 4)}, "minimize": "x[1]*x[2]"}
    space = space_of(file | {"constraints": ["alldifferent(x)", "x[0] == 0"]})
    assert not MOVES["Kempe chain"].suits(terrain_of(space))


def test_a_kempe_chain_keeps_a_latin_square():
    lines = [(0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8)]
    rules = [f"alldifferent(x[{a}], x[{b}], x[{c}])" for a, b, c in lines]
    points = reached("Kempe chain", [0, 1, 2, 1, 2, 0, 2, 0, 1], "x[0]", *rules, high=2)
    assert len(points) == 3
    assert all(len({point[k] for k in line}) == 3 for point in points for line in lines)


@pytest.mark.parametrize("name", [name for name in MOVES if name not in ON_TASKS])
def test_a_move_keeps_the_groups_and_is_screened_truly(name):
    tried = 0
    for objective, constraint in STRUCTURED:
        space = space_of(problem := structured(objective, constraint))
        walk, kit = walk_with(name, space, np.zeros(space.n))
        for _ in range(60 if walk else 0):
            cost, seed, turn = walk.state.value[space.graph.cost], kit.random.state, walk.turn
            was_screened = not walk.try_move(0, 0)
            walk.take_back()
            kit.random.rewind(seed)
            walk.set_turn(turn)
            if walk.try_move(0, math.inf) and was_screened:
                assert walk.state.value[space.graph.cost] > cost
            walk.state.commit()
            assert_state_is_exact(problem, space, walk.state)
            point, groups = np.array(walk.state.value)[: space.n], kit.terrain.groups
            assert np.array_equal(groups.conforming(point, space.rng), point)
            tried += 1
    assert tried
