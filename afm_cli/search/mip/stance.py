"""How a MIP treats the products and curves that are not convex."""

from enum import Enum, auto


class Stance(Enum):
    ENVELOPE = auto()
    LINEARISED = auto()  # at the hint
    NEARBY = auto()  # envelopes in a small box round the hint
    COVERED = auto()  # an argument of each is fixed at the hint, as in Undercover
