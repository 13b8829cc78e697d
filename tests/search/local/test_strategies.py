"""Annealing, tabu search and the weights, each alone."""

import math

import numpy as np
import pytest

from afm_cli.search.chance.metropolis import Metropolis
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.annealing import Annealing
from afm_cli.search.local.menu import Menu
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.step import SingleStep
from afm_cli.search.local.parameters import MenuParameters, MoveParameters, WeightParameters
from afm_cli.search.local.tabu import Tabu
from afm_cli.search.local.walk import Walk
from tests.helpers import array, space_of, terrain_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

# All zeros is a local minimum, and all ones the global one.
TRAP = {"variables": {"x": array(4, 0, 1)}, "minimize": "sum(x) - 9*prod(x)"}


def walk_on(file):
    space = space_of(file)
    terrain = terrain_of(space)
    kit = Kit.on(terrain, space.new_state(), space.new_generator(), MoveParameters())
    walk = Walk(kit, [SingleStep(kit)], WeightParameters())
    walk.refresh()
    return walk, kit.random


@pytest.mark.parametrize(("temperature", "best"), [(0, 0), (2, -5)])
def test_annealing_leaves_a_local_minimum_only_when_it_is_warm(temperature, best):
    walk, random = walk_on(TRAP)
    annealing = Annealing(walk, random, Menu(1, MenuParameters()))
    annealing.set_temperature(temperature)
    walk.advance(annealing, 10**9, 500)
    assert (walk.record.cost, walk.tried) == (best, 500)


def test_tabu_search_climbs_out_without_going_back():
    walk, random = walk_on(TRAP)
    tabu = Tabu(walk, random, 0, 4)
    tabu.set_tenure(5, 1)
    walk.advance(tabu, 10**9, 20)
    assert list(walk.record.point) == [1, 1, 1, 1]


def test_a_weight_rises_until_its_row_is_met():
    file = {
        "variables": {"x": array(3, 0, 1)},
        "minimize": "50*sum(x) + x[0]",
        "constraints": "sum(x) >= 2",
    }
    walk, random = walk_on(file)
    walk.advance(Annealing(walk, random, Menu(1, MenuParameters())), 10**9, 2000)
    assert walk.record.cost <= 101
    assert max(walk.penalties.weight) > 50


def test_the_menu_favours_the_move_that_gains():
    menu = Menu(2, MenuParameters())
    menu.work[:], menu.tries[:], menu.gains[:] = 10**5, 1000, [1, 100]
    menu.revise()
    assert 0 < np.mean(menu.kinds == 0) < 0.1


def test_the_metropolis_rule_takes_a_rise_with_its_chance():
    rule = Metropolis(RandomGenerator(12345))
    taken = np.mean([rule.allowed_rise(2) >= 3 for _ in range(5000)])
    assert taken == pytest.approx(math.exp(-3 / 2), abs=0.02)
