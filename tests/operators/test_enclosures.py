"""Intervals hold every value, and an operator that has no rule gets no claim."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from afm_cli.operators import floats, opcodes
from afm_cli.operators.enclosures import Enclosures
from afm_cli.operators.table import OPERATORS

UNKNOWN = opcodes.FIRST_GLOBAL - 1
WHOLE_LINE = (-math.inf, math.inf)
FUNCTIONS = {name: each for name, each in OPERATORS.items() if each.spellings}
ENCLOSURES = Enclosures()


def test_an_operator_without_rules_may_be_anything():
    assert ENCLOSURES.forward(UNKNOWN, 1, 2, 3, 4) == WHOLE_LINE
    assert ENCLOSURES.backward(UNKNOWN, 5, 5, 1, 2, 3, 4) == WHOLE_LINE
    assert ENCLOSURES.backward_second(UNKNOWN, 5, 5, 1, 2) == WHOLE_LINE


def test_an_operator_without_a_value_is_not_taken_for_another():
    assert math.isnan(floats.evaluate(UNKNOWN, 0.5, 0.5))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_of_the_table_has_a_value_in_doubles(name):
    values = [floats.evaluate(FUNCTIONS[name].code, at, 1) for at in (0.5, 2)]
    assert any(map(math.isfinite, values))


@given(
    st.sampled_from(sorted(FUNCTIONS)),
    st.lists(st.floats(-9, 9) | st.integers(-9, 9), min_size=3, max_size=3),
)
def test_an_enclosure_holds_the_value_and_the_way_back_the_argument(name, numbers):
    (low, at, high), code = sorted(numbers), FUNCTIONS[name].code
    domain = FUNCTIONS[name].shape.domain
    if domain[0] <= at <= domain[1] and math.isfinite(value := floats.evaluate(code, at, 2)):
        least, most = ENCLOSURES.forward(code, low, high, 2, 2)
        first, last = ENCLOSURES.backward(code, least, most, low, high, 2, 2)
        assume(name not in ("factorial", "comb") or at == int(at))
        assert least - 1e-7 <= value <= most + 1e-7
        assert first <= at <= last
