"""The tuning of the block moves."""

from typing import NamedTuple


class BlockParameters(NamedTuple):
    first_combinations: float = 30
    growth: float = 1.5  # after each step that does not gain
    most_cells: int = 200_000  # combinations times rows
    inside_preference: float = 10  # variables at a bound mostly belong there
    tries: int = 6  # to find a combination that has not been visited
    heat: float = 1.2  # of the usual rise
    patience: int = 200  # steps away from the best point
