"""MPS and LP files as some programs write them."""

import pytest

import afm_cli as afm

DIET = """NAME diet
ROWS
 N  {cost}{remark}
 G  need
COLUMNS
    x         {cost}     2{remark}
    x         need      1
    y         {cost}     3    need   1{remark}
RHS
    {side}     need      10{remark}
BOUNDS
{bounds}
ENDATA
"""


def least(cost="cost", side="rhs", remark="", bounds=" UP B x 99"):
    text = DIET.format(cost=cost, side=side, remark=remark, bounds=bounds)
    return afm.solve(afm.loads(text, file="diet.mps")).objective


def test_only_a_star_in_the_first_column_starts_a_comment():
    assert least(cost="*OBJ*", side="*RHS*", bounds="*UP B x 1\n  * a remark") == 20


def test_a_dollar_starts_a_comment_unless_it_is_a_name():
    assert least(remark="     $ per tonne") == least(cost="$cost") == 20


def test_a_second_set_is_an_alternative_to_the_first():
    assert least(bounds=" UP B1 x 4\n UP B2 x 1") == 26


def test_a_line_that_only_a_second_set_has_is_not_dropped():
    with pytest.raises(afm.ProblemError, match="only the set 'B2' has a line for y"):
        least(bounds=" UP B1 x 4\n UP B2 y 1")


@pytest.mark.parametrize("product", ["1 x y", "x y", "2 x y - x * y"])
def test_a_product_needs_no_star_in_brackets(product):
    text = f"Min\n x + y\nst\n [ {product} ] >= 4\nBounds\n x <= 9\n y <= 9\nEnd"
    assert afm.solve(afm.loads(text, file="area.lp")).objective == pytest.approx(4)


@pytest.mark.parametrize("side, status", [("1", "optimal"), ("1.001", "infeasible")])
def test_a_row_of_fixed_reals_holds_but_for_their_rounding(side, status):
    text = f"Minimize\n obj: y\nSubject to\n c: 3 x = {side}\nBounds\n x = 0.33333333\nEnd\n"
    assert afm.solve(afm.loads(text, file="m.lp")).status == status
