"""Two inequalities that close in on one value are an equality, as with a big-M pair that is on.

No decimal may meet both, as with 3*x >= 1 and 3*x <= 1, so one may be off in its last digit.
"""

from collections.abc import Hashable, Sequence

from afm_cli.graph.nodes import Node
from afm_cli.graph.surroundings import Surroundings

_DECIMALS = 9  # to which two directions are compared


def are_pinned(failed: Sequence[Node], conditions: Sequence[Node], point: Surroundings) -> bool:
    """Whether each failed condition is off only in its last digits, and another opposes it."""
    if not all(_is_tight(each, point) for each in failed):
        return False
    directions = {_direction(each, point, 1) for each in conditions if _is_tight(each, point)}
    return all(_direction(each, point, -1) in directions for each in failed)


def _is_tight(condition: Node, point: Surroundings) -> bool:
    is_on_a_real = condition.op == "at_most" and condition.args[0].has_real
    return is_on_a_real and point.is_in_the_last_digits(condition.args[0])


def _direction(inequality: Node, point: Surroundings, sign: int) -> Hashable:
    slopes = point.slopes(inequality.args[0])
    size = sum(map(abs, slopes.values())) or 1
    return frozenset(
        (real, round(sign * slope / size, _DECIMALS)) for real, slope in slopes.items()
    )
