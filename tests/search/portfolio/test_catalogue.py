"""Which subsolvers each kind of model gets, and which of them leads."""

import pytest

import afm_cli as afm
from afm_cli.search.portfolio.catalogue import SUBSOLVERS, lanes_for, members_for
from afm_cli.search.portfolio.parameters import Parameters
from tests.helpers import array, solved_by, space_of

ALWAYS = {"walk"}
TREE, SAT, MIP = {"proof", "part"}, {"CP-SAT", "CP-SAT part"}, {"mip", "mip part"}
REAL = {"min": 0, "max": 9, "type": "real"}
WEIGHED = "sum((i % 7 + 1) * x[i] for i in range(20))"
KNAPSACK = {
    "variables": {"x": array(20, 0, 1)},
    "maximize": WEIGHED,
    "constraints": ["sum(x) <= 9"],
}

MODELS = {
    "knapsack": (KNAPSACK, TREE | SAT | MIP | {"relaxation"}, "walk"),
    "knapsack with one !=": (
        KNAPSACK | {"constraints": ["sum(x) <= 9", "x[0] != x[1]"]},
        TREE | SAT | MIP | {"relaxation", "hall"},
        "walk",
    ),
    "knapsack with one real": (
        KNAPSACK | {"variables": {"x": array(20, 0, 1), "r": REAL}, "constraints": "sum(x) <= r"},
        TREE | MIP | {"relaxation", "change"},
        "mip",
    ),
    "cut": (
        {
            "variables": {"x": array(20, 0, 1)},
            "maximize": "sum(x[i] != x[j] for i, j in combinations(range(20), 2) if i*j % 3)",
        },
        TREE | SAT | MIP | {"relaxation"},
        "walk",
    ),
    "formula on a fine grid": (
        {
            "variables": {"x": [0, 999], "y": [0, 999]},
            "minimize": "sin(x/50) + (x - y)^2",
            "constraints": "x + 2*y >= 100",
        },
        TREE | SAT | MIP | {"relaxation", "block move", "valley", "lattice", "tables"},
        "walk",
    ),
    "a curve for each item, and rules within an item": (
        {
            "variables": {"x": array(30, 0, 9), "y": array(30, 0, 3)},
            "maximize": "sum(sqrt(x[i] + i) * (1 + y[i]) for i in range(30))",
            "constraints": ["sum(x) + sum(y) <= 70", "x[i] > 4 or y[i] < 2 for i in range(30)"],
        },
        TREE | SAT | MIP | {"tables"},
        "tables",
    ),
    "choices among many names": (
        {
            "variables": {"x": array(6, 0, 19)},
            "minimize": "sum(x)",
            "constraints": "sum((i + 2) * (x[i] == k) for i in range(6)) <= 9 for k in range(20)",
        },
        TREE | SAT | MIP | {"relaxation"},
        "walk",
    ),
    "schedule": (
        {
            "variables": {"x": array(4, 0, 30)},
            "minimize": "max(x)",
            "constraints": "cumulative(x, [3, 4, 5, 6], [1, 2, 1, 2], 3)",
        },
        TREE | SAT,
        "CP-SAT",
    ),
    "route": (
        {
            "parameters": {"d": [[(i * j) % 17 for j in range(40)] for i in range(40)]},
            "variables": {"x": array(40, 0, 39)},
            "minimize": "sum(d[x[i], x[i + 1]] for i in range(39))",
            "constraints": "alldifferent(x)",
        },
        TREE | SAT | {"hall", "reinsertion"},
        "walk",
    ),
    "timetable with soft rules": (
        {
            "variables": {"x": array(16, 0, 5)},
            "minimize": "sum(x[i] + 1 == x[j] for i, j in combinations(range(16), 2))",
        },
        TREE | SAT | MIP | {"relaxation"},
        "walk",
    ),
    "curved reals": (
        {"variables": {"r": REAL, "s": REAL, "k": [0, 3]}, "minimize": "(r - k)^2 + r*s - s"},
        MIP | {"relaxation", "change", "dive"},
        "walk",
    ),
}


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_gets_the_subsolvers_that_suit_it(kind):
    file, expected, leader = MODELS[kind]
    members = members_for(space_of(file), Parameters())
    assert {each.name for each in members} == ALWAYS | expected
    assert max(members, key=lambda each: each.prior).name == leader


@pytest.mark.parametrize("name", ["wlak", "dive"])
def test_a_subsolver_that_the_model_lacks_cannot_run_alone(name):
    with pytest.raises(ValueError, match=f"no subsolver '{name}', but walk"):
        solved_by(name, KNAPSACK)


@pytest.mark.parametrize(("kind", "lanes"), [("knapsack", [0, 1, 2]), ("route", [0, 0, 1])])
def test_threads_go_to_outside_solvers_by_their_share(kind, lanes):
    members = members_for(space_of(MODELS[kind][0]), Parameters())
    assert [lanes_for(members, threads) for threads in (1, 2, 4)] == lanes


def test_stats_list_the_subsolvers_that_have_worked():
    result = afm.solve(afm.load(KNAPSACK), stats=True)
    assert result.stats and {each.name for each in result.stats} <= {*SUBSOLVERS, "escape"}
    assert sum(each.gains for each in result.stats) >= 1
    assert result.to_dict()["stats"][0].keys() == {"name", "work", "seconds", "gains"}
    assert "stats" not in afm.solve(afm.load(KNAPSACK)).to_dict()
