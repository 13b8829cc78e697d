"""What each propagator deduces, on a model that needs no other."""

import pytest

import afm_cli as afm
from afm_cli.compiler.flatten import flatten
from afm_cli.engines import assembly

pytestmark = pytest.mark.usefixtures("quiet_floats")


def narrowed(*constraints, **variables):
    """Each variable's range after propagation; None if it finds that no point is left."""
    flat = flatten(afm.load({"variables": variables, "constraints": constraints}))
    box = assembly.propagated(flat.graph)
    return box and [(low, high) for low, high, _ in zip(*box, variables)]


def test_a_sum_bounds_each_term_by_the_others():
    assert narrowed("2*x + 3*y <= 12", x=[0, 9], y=[2, 9]) == [(0, 3), (2, 4)]


def test_a_sum_bounds_the_factors_of_a_product():
    assert narrowed("x*y + x >= 70", x=[0, 9], y=[0, 9]) == [(7, 9), (7, 9)]


def test_a_sum_bounds_its_one_term_without_an_end():
    ((low, high), _) = narrowed("x + y <= 2.5", x="real", y=[1, 9])
    assert (low, high) == (float("-inf"), pytest.approx(1.5, abs=2e-6))


def test_a_whole_equation_has_to_be_divisible():
    assert narrowed("4*x + 6*y + z == 1001", x=[0, 10**6], y=[-(10**6), 9], z=[0, 0]) is None


def test_a_function_is_followed_backwards():
    assert narrowed("exp(x) <= 30", "y^2 >= 17", x=[-5, 9], y=[-3, 9]) == [(-5, 3), (5, 9)]


def test_a_maximum_bounds_all_its_arguments():
    assert narrowed("max(x, y) <= 4", x=[0, 9], y=[2, 9]) == [(0, 4), (2, 4)]


def test_a_disjunction_enforces_its_last_possible_side():
    assert narrowed("x >= 12 or y <= 3", x=[0, 9], y=[0, 9]) == [(0, 9), (0, 3)]


def test_a_conditional_rules_out_a_branch_that_cannot_fit():
    assert narrowed("(x if y >= 5 else 20) <= 7", x=[0, 9], y=[0, 9]) == [(0, 7), (5, 9)]


def test_an_element_skips_the_entries_that_do_not_fit():
    assert narrowed("[9, 8, 2, 7, 3, 9][k] <= 4", k=[0, 5]) == [(2, 4)]


def test_alldifferent_moves_ends_past_taken_values():
    assert narrowed("alldifferent(x, y, z)", x=[1, 1], y=[1, 3], z=[3, 3])[1][0] == 2


def test_alldifferent_needs_as_many_values_as_arguments():
    assert narrowed("alldifferent(x, y, z, w)", x=[1, 3], y=[1, 3], z=[1, 3], w=[1, 3]) is None
