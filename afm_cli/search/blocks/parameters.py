"""The tuning of the escapes for wide grids."""

from typing import NamedTuple


class StrideParameters(NamedTuple):
    poll_work: float = 2000  # a costlier poll takes the axes a group at a time
    diagonal_work: float = 150
    fewest_diagonals: int = 16
    diagonals_for_each_variable: int = 24  # at most
    path_length: int = 8  # recent points, whose direction is continued
    onward: tuple[int, ...] = (1, 2, 4, 16)  # by these multiples


class AuxiliaryParameters(NamedTuple):
    scan_work: float = 10_000
    scan_points: tuple[int, int] = (16, 1200)  # on one axis; a longer one is sampled
    single_chance: float = 0.5  # that a ray moves no further variable
    strides: int = 8  # along a ray
    patience: int = 30  # failed escapes before it starts anywhere, plus
    patience_for_each: int = 4  # variable


class BlockParameters(NamedTuple):
    first_combinations: float = 30
    growth: float = 1.5  # after each step that does not gain
    most_cells: int = 200_000  # combinations times rows
    inside_preference: float = 10  # variables at a bound mostly belong there
    tries: int = 6  # to find a combination that has not been visited
    heat: float = 1.2  # of the usual rise
    patience: int = 200  # steps away from the best point


class WideParameters(NamedTuple):
    descent: StrideParameters = StrideParameters()
    auxiliary: AuxiliaryParameters = AuxiliaryParameters()
    blocks: BlockParameters = BlockParameters()
