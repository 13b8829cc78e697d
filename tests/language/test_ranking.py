"""`sorted`, `index` and the order of tuples, against Python's own, in every back end."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from tests.helpers import array, solved_by, value_of

LISTS = st.lists(st.integers(-3, 3), min_size=1, max_size=11)


def named(numbers):
    values = {f"v{k}": number for k, number in enumerate(numbers)}
    return f"[{', '.join(values)}]", values


@given(LISTS, st.data())
def test_sorted_is_pythons(numbers, data):
    rank, (text, values) = data.draw(st.integers(0, len(numbers) - 1)), named(numbers)
    expected = sorted(numbers)[rank]
    assert value_of(f"sorted({text})[{rank}]", **values) == expected
    assert value_of(f"sorted({numbers})[{rank}]") == expected


@given(LISTS, st.integers(-3, 3))
def test_index_is_pythons_or_undefined(numbers, wanted):
    text, values = named(numbers)
    expected = numbers.index(wanted) if wanted in numbers else None
    assert value_of(f"index({text}, {wanted})", **values) == expected
    assert value_of(f"{text}.index({wanted})", **values) == expected


@given(st.lists(st.integers(0, 1), min_size=6, max_size=6), st.sampled_from(["<", "<=", ">", ">="]))
def test_tuples_are_in_pythons_order(bits, sign):
    left, right = tuple(bits[:3]), tuple(bits[3:])
    expected = {"<": left < right, "<=": left <= right, ">": left > right, ">=": left >= right}
    assert value_of(f"(v0, v1, v2) {sign} (v3, v4, v5)", **named(bits)[1]) == expected[sign]


def test_targets_nest_and_angles_convert():
    assert value_of("sum(k*a - b for k, (a, b) in enumerate([[1, 2], [30, 4]]))") == 24
    assert value_of("round(degrees(radians(x)) + sin(radians(30)), 6)", x=7) == 7.5


def test_a_recurrence_may_hold_names():
    text = """
parameters: {pay: {ann: 3, bob: 5}}
variables: {lead: {choices: pay}, swap: {size: 3, type: binary}}
definitions:
  who[k]: lead if k == 0 else ('bob' if swap[k] else who[k - 1]) for k in range(3)
maximize: sum(pay[each] for each in who) - 3*(lead == 'bob') - sum(swap)
"""
    assert afm.solve(afm.loads(text)).objective == 12


def test_a_name_in_a_recurrence_avoids_those_that_a_table_lacks():
    text = """
parameters: {pay: {ann: 3, bob: 5}}
variables: {stop: {size: 2, choices: [farm, bob, ann]}}
definitions:
  who[k]: stop[k] if k == 0 or stop[k] in pay else who[k - 1] for k in range(2)
minimize: pay[who[0]] + pay[who[1]] + (stop[1] != 'farm')
"""
    assert afm.solve(afm.loads(text)).solution == {"stop": ["ann", "farm"]}


MODELS = {
    "sum(sorted(x)[-2:]) - x[0]": lambda x: sum(sorted(x)[-2:]) - x[0],
    "sorted(x)[1] - sorted(x)[2] + x[3]": lambda x: sorted(x)[1] - sorted(x)[2] + x[3],
    "x[1] - 2*index(x, 2)": lambda x: x[1] - 2 * x.index(2) if 2 in x else 99,
}


@pytest.mark.parametrize("objective", MODELS)
@pytest.mark.parametrize("subsolver", ["walk", "proof", "mip", "CP-SAT"])
def test_each_subsolver_takes_them(objective, subsolver):
    file = {"variables": {"x": array(4, 0, 3)}, "minimize": objective}
    points = (x for x in product(range(4), repeat=4) if x[0] + 2 * x[1] + x[2] >= 7)
    best = min(map(MODELS[objective], points))
    file["constraints"] = "x[0] + 2*x[1] + x[2] >= 7"
    assert solved_by(subsolver, file, target=best).objective == best
