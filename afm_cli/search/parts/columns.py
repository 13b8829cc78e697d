"""The columns that stand for one table in a mixed-integer program."""

from typing import NamedTuple

import numpy as np

from afm_cli.search.parts.tables import Table
from afm_cli.support.arrays import Bools, Floats

_STRAIGHT = 1e-9  # a smaller change of slope, as a share of the steepest, is none

Sides = list[tuple[float, float]]  # of each shared expression


class Columns(NamedTuple):
    """The table adds `offsets` to the shared expressions, and `weights` for each column's unit."""

    size: int
    weights: dict[int, Floats]
    offsets: dict[int, float]
    is_whole: bool
    last_place: int | None = None  # if its one column is the place in the table

    @property
    def is_a_choice(self) -> bool:
        """Whether its columns add up to 1."""
        return self.last_place is None


def columns_for(table: Table, sides: Sides, is_tied: bool) -> Columns:
    """A binary for each combination, unless the table is straight or convex.

    It `is_tied` if another table has one of its variables too.
    """
    count, is_regular = len(table.values), len(table.values) > 2 and not table.has_gaps
    if is_regular and table.link is None and not is_tied and _is_straight(table):
        slopes = {number: _slope(each) for number, each in table.amounts.items()}
        firsts = {number: float(each[0]) for number, each in table.amounts.items()}
        return Columns(1, slopes, firsts, is_whole=True, last_place=count - 1)
    least = {number: float(each.min()) for number, each in table.amounts.items()}
    above = {number: each - least[number] for number, each in table.amounts.items()}
    is_corner = _corners_if_convex(table, sides) if is_regular else None
    if is_corner is None:
        return Columns(count, above, least, is_whole=True)
    weights = {number: each[is_corner] for number, each in above.items()}
    return Columns(int(is_corner.sum()), weights, least, is_whole=False)


def _is_straight(table: Table) -> bool:
    if len(table.variables) > 1:
        return False
    return not any(_bends(each, table.values[:, 0]).any() for each in table.amounts.values())


def _slope(amounts: Floats) -> Floats:
    return np.array([(amounts[-1] - amounts[0]) / (len(amounts) - 1)])


def _corners_if_convex(table: Table, sides: Sides) -> Bools | None:
    """The values of a total at which some amount bends, if secants describe all of them."""
    if table.link is None:
        return None
    totals = -table.amounts[table.link]
    bends = {number: _bends(each, totals) for number, each in table.amounts.items()}
    if not all(_is_held_by_secants(each, *sides[number]) for number, each in bends.items()):
        return None
    return np.concatenate([[True], np.any(list(bends.values()), axis=0), [True]])


def _bends(amounts: Floats, places: Floats) -> Floats:
    """The change of slope at each inner place."""
    slopes = np.diff(amounts) / np.diff(places)
    bends = np.diff(slopes)
    return np.where(np.abs(bends) > _STRAIGHT * np.abs(slopes).max(), bends, 0)


def _is_held_by_secants(bends: Floats, lhs: float, rhs: float) -> bool:
    """Whether a mix of combinations is never better for a row than the one at their mean."""
    return not ((rhs < np.inf and (bends < 0).any()) or (lhs > -np.inf and (bends > 0).any()))
