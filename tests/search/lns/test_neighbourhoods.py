"""What each neighbourhood fixes, and what each search makes of that."""

import numpy as np
import pytest

from afm_cli.search.core.run import Scored
from afm_cli.search.lns.loop import Attempt
from afm_cli.search.lns.neighbourhoods import parts
from afm_cli.search.lns.neighbourhoods.changes import ForcedChange
from afm_cli.search.lns.neighbourhoods.restarts import PartialRestart
from afm_cli.search.lns.parameters import ChangeParameters, NeighbourhoodParameters, PartParameters
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

SPREAD = {"variables": {"x": array(20, 0, 999)}, "minimize": "sum(x)"}
MIXED = {
    "variables": {"k": array(6, 0, 9), "r": {"min": 0, "max": 9, "type": "real"}},
    "minimize": "sum((k[i] - i - r/9)^2 for i in range(6)) + (r - 0.5)^2",
}


def at(point):
    return Scored(0, 0, np.array(point))


def part_of(file, relatedness):
    space = space_of(file)
    return parts.Part(
        space, relatedness, parts.DisjunctionScopes(space, 1000), PartParameters()
    ), space


def freed(part, point):
    return sorted(set(range(len(point))) - set(part.around(at(point)).fixings.nodes))


def test_a_part_fixes_the_rest_where_it_is():
    fixings = part_of(SPREAD, parts.at_random)[0].around(at(50 * np.arange(20))).fixings
    assert len(fixings.nodes) == 14
    assert list(fixings.lower) == list(fixings.upper) == list(50 * fixings.nodes)


def test_a_part_by_value_frees_neighbours_in_value():
    assert set(np.diff(freed(part_of(SPREAD, parts.by_value)[0], 50 * np.arange(20)))) == {1}


def test_a_part_by_row_frees_whole_rows():
    file = {
        "variables": {"x": array(20, 0, 9)},
        "constraints": "x[i] + x[i + 10] <= 9 for i in range(10)",
    }
    free = freed(part_of(file, parts.by_row)[0], np.zeros(20, int))
    assert [j + 10 for j in free[:3]] == free[3:]


@pytest.mark.parametrize(("is_exhausted", "size"), [(True, 11), (False, 3)])
def test_a_part_grows_while_it_is_solved_and_shrinks_while_not(is_exhausted, size):
    part = part_of(SPREAD, parts.at_random)[0]
    for _ in range(10):
        part.learn(Attempt(is_exhausted=is_exhausted))
    assert len(freed(part, np.arange(20))) == size


def test_in_a_schedule_a_part_keeps_the_order_and_not_the_times():
    apart = "x[i] + 2 <= x[j] or x[j] + 2 <= x[i] for i in range(6) for j in range(i)"
    part, space = part_of(
        {"variables": {"x": array(6, 0, 99)}, "constraints": apart}, parts.at_random
    )
    restriction = part.around(at([50, 10, 30, 0, 20, 40]))
    assert len(restriction.fixings.nodes) == 6  # the pairs among the four tasks outside the part
    assert restriction.fixings.nodes.min() >= space.n
    assert restriction.hint[restriction.fixings.nodes].max() <= 0


def test_a_forced_change_wishes_for_other_discrete_values():
    change, point = ForcedChange(space_of(MIXED), ChangeParameters()), [0, 9, 4, 4, 4, 4, 2.5]
    first_wishes = [change.around(at(point)).fixings.wishes[0] for _ in range(200)]
    assert {j for j, _ in first_wishes} == set(range(6))
    assert all(wish != point[j] for j, wish in first_wishes)


def test_a_partial_restart_keeps_only_discrete_values():
    restart, point = (
        PartialRestart(space_of(MIXED), NeighbourhoodParameters()),
        [1, 2, 3, 4, 5, 6, 7.5],
    )
    restrictions = [restart.around(at(point)) for _ in range(100)]
    assert {j for each in restrictions for j in each.fixings.nodes} == set(range(6))
    assert all(list(each.fixings.lower) == list(each.fixings.nodes + 1) for each in restrictions)
    assert len({each.hint[6] for each in restrictions}) == 100


def test_parts_alone_improve_a_solution_to_the_optimum():
    file = {
        "variables": {"x": array(12, 0, 20)},
        "minimize": "sum(abs(x[i] - i) for i in range(12))",
    }
    assert solved_by("part", file, max_evaluations=20_000).objective == 0


@pytest.mark.parametrize("name", ["change", "dive"])
def test_a_search_with_reals_alone_finds_the_optimum(name):
    result = solved_by(name, MIXED, target=0.5**2 * 6 / 87, max_evaluations=20_000)
    assert (result.solution["k"], result.steps[-1].how) == ([0, 1, 2, 3, 4, 5], name)
