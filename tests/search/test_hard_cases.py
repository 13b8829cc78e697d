"""Small problems of kinds that trip solvers up, all with default options."""

from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product
from math import prod

import pytest

import afm_cli as afm
from tests.helpers import array


def solved(variables, top=None, **sections):
    return afm.solve(afm.load({"variables": variables, **sections}), top=top)


def test_a_rounded_constraint_that_is_tight_at_the_optimum():
    load = "3/a * ceil(3*a/7) + ceil(b/4)/b <= 2"
    result = solved({"a": [1, 7], "b": [1, 4]}, minimize="a + b", constraints=[load])
    assert (result.status, result.objective) == ("optimal", 4)


def test_divider_settings_that_cannot_all_hold():
    result = solved(
        {
            "up": [50, 432],
            "down": [2, 63],
            "f": [100, 432],
            "a": {"values": [2, 4, 6, 8]},
            "b": [2, 15],
        },
        constraints=["8*up/down == f", "f/a == 180", "f/b == 48"],
    )
    assert result.status == "infeasible"


def test_a_decimal_grid_gives_decimals_back():
    grid = {"min": 0, "max": 5000, "step": "0.1"}
    result = solved({"hz": grid}, minimize="abs(4095.1 - hz)", start={"hz": "1024.1"})
    assert (result.objective, repr(result.solution["hz"])) == (0, "4095.1")


def test_all_different():
    result = solved(
        {"v": array(5, 1, 12)},
        minimize="abs(100 - sum(k * v[k-1]^2 for k in range(1, 6)))",
        constraints=["alldifferent(v)"],
    )
    sums = (sum(k * t * t for k, t in enumerate(v, 1)) for v in permutations(range(1, 13), 5))
    assert (result.status, result.objective) == ("optimal", min(abs(100 - s) for s in sums))


def test_upper_bounds_implied_by_a_budget():
    result = solved(
        {"v": {"size": 3, "min": 0}},
        maximize="prod(v)",
        constraints=["2*v[0] + 3*v[1] + 5*v[2] <= 71"],
    )
    assert (result.status, result.objective) == ("optimal", 440)


def test_a_miss_by_one_in_two_billion():
    result = solved(
        {"a": [1, 10], "b": [1, 10]},
        minimize="a + b",
        constraints=["214748365*a >= 2147483650 + b"],
    )
    assert result.status == "infeasible"


def test_a_start_where_the_objective_is_zero_over_zero():
    result = solved(
        {"on": array(6, 0, 1)},
        top=8,
        parameters={"w": [1, 12.2, 15.2, 9.1, 15.2, 15.2]},
        maximize="sum(a*b for a, b in zip(on, w)) / sum(a/b for a, b in zip(on, w))",
    )
    assert result.status == "optimal"
    assert [each.objective for each in result.solutions].count(231.04) == 7


def test_variables_that_index_tables():
    price, works = [4, 7, 11, 18], [0.8, 0.9, 0.95, 0.99]
    result = solved(
        {"kind": array(4, 0, 3), "count": array(4, 1, 4)},
        parameters={"price": price, "works": works},
        maximize="prod(1 - (1 - works[k])^c for k, c in zip(kind, count))",
        constraints=["sum(price[k]*c for k, c in zip(kind, count)) <= 50"],
    )
    designs = combinations_with_replacement(product(range(4), range(1, 5)), 4)
    affordable = (each for each in designs if sum(price[k] * c for k, c in each) <= 50)
    best = max(prod(1 - (1 - works[k]) ** c for k, c in each) for each in affordable)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("method", ["extended", "paper"])
def test_floors_and_ceilings_of_decimals(method):
    file = {"variables": {"a": [1, 100], "b": [1, 100]}, "minimize": "a - b", "start": [60, 40]}
    file["constraints"] = ["1 <= floor(a/49)", "55 >= ceil(b*1.1)"]
    assert afm.solve(afm.load(file), method=method).solution == {"a": 49, "b": 50}


def test_an_equality_that_few_points_meet():
    result = solved(
        {"v": array(4, 1, 5)},
        minimize="v[0]*v[3]*sum(v[:3]) + v[2]",
        constraints=["prod(v) >= 25", "sum(t^2 for t in v) = 40"],
    )
    assert (result.status, result.objective) == ("optimal", 44)


def test_sharing_out_a_fixed_total():
    work = [481.79, 412.04, 365.54, 375.88, 379.75, 632.92, 127.89, 835.71, 200.21]
    heads = [5, 4, 3, 3, 3, 5, 1, 6, 1]
    result = solved(
        {"hired": array(9, 0, 7)},
        parameters={"work": work, "heads": heads},
        minimize="sum(w / (h + new) for w, h, new in zip(work, heads, hired))",
        constraints=["sum(hired) == 7"],
    )
    plans = combinations_with_replacement(range(9), 7)
    best = min(sum(work[i] / (heads[i] + plan.count(i)) for i in range(9)) for plan in plans)
    assert result.objective == pytest.approx(best)


def test_a_sum_that_only_nearly_fits_is_no_answer():
    """The sums differ by 1e-26, so in doubles every one of them is 1."""
    first = [2, 3, 7, 43, 1807, 3263443]
    last = int(1 / (1 - sum(Fraction(1, each) for each in first)))
    rule = f"sum(1/t for t in {first}) + 1/d == 1"
    result = solved({"d": [last - 5, last + 5]}, minimize="d", constraints=[rule], tolerance=0)
    assert (result.status, result.solution) == ("optimal", {"d": last})
