"""Numbers that a writer printed as doubles."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.formats.doubles import meant


@given(st.integers(-9999, 9999), st.integers(1, 9999))
def test_a_simple_fraction_is_recovered_from_its_double(top, bottom):
    assert meant(f"{top / bottom:.17g}") == Fraction(top, bottom)


@pytest.mark.parametrize(
    "text", ["0.333333", "0.1666666667", repr(math.pi), "9007199254740993", "1.00000000000001"]
)
def test_any_other_number_is_meant_as_written(text):
    assert meant(text) == Fraction(text)


@pytest.mark.parametrize("third", ["0.3333333333333333", "0.333333333333333"])
@pytest.mark.parametrize("more", ["", " + 0 x" * 9])
def test_an_lp_file_recovers_fractions_inside_a_halved_bracket(third, more):
    text = f"Max\n {third} x{more} + [ {third} x ^ 2 ] / 2\nBounds\n x <= 6\nGeneral\n x\nEnd"
    assert afm.solve(afm.loads(text, file="m.lp")).objective == 8
