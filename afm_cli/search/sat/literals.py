"""Literals that are true just where a condition holds. Each is made once."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from afm_cli.operators.numbers import Exact
from afm_cli.search.sat.affine import Affine
from afm_cli.search.sat.program import Interval, SatProgram, complement


class Membership(NamedTuple):
    """The condition that a sum lies in some intervals. Equal conditions have equal sums."""

    total: Affine
    domain: list[Interval]

    @classmethod
    def of(cls, gap: Affine, low: Exact | None, high: Exact | None) -> "Membership":
        """The condition low <= gap <= high."""
        weights = dict(sorted(gap.weights.items()))
        unit = math.gcd(*weights.values()) or 1
        first: float = -math.inf if low is None else -((gap.offset - low * gap.scale) // unit)
        last: float = math.inf if high is None else (high * gap.scale - gap.offset) // unit
        if weights and next(iter(weights.values())) < 0:
            unit, first, last = -unit, -last, -first
        total = Affine({variable: weight // unit for variable, weight in weights.items()})
        return cls(total, [(first, last)] if first <= last else [])

    def negated(self) -> "Membership":
        return Membership(self.total, complement(self.domain))


class Literals:
    def __init__(self, program: SatProgram) -> None:
        self._program = program
        self.true = program.variable(1, 1)
        self.false = ~self.true
        self._known: dict[Hashable, int] = {}

    def new(self) -> int:
        return self._program.variable(0, 1)

    def value(self, literal: int) -> Affine:
        """A literal as a sum that is 1 where it is true, and otherwise 0."""
        if literal in (self.true, self.false):
            return Affine({}, int(literal == self.true))
        return Affine.of_literal(literal)

    def of_truth(self, truth: Affine) -> int:
        return self.of(Membership.of(truth, 1, None))

    def of(self, condition: Membership) -> int:
        program, (total, domain) = self._program, condition
        low, high = program.reach(total)
        inside = [(max(a, low), min(b, high)) for a, b in domain if a <= high and b >= low]
        if not inside or inside == [(low, high)]:
            return self.true if inside else self.false
        outside = [
            (max(a, low), min(b, high)) for a, b in complement(inside) if a <= high and b >= low
        ]
        if inside[0][0] == low:  # a condition and its negation share one literal
            return ~self.of(Membership(total, outside))
        if (low, high) == (0, 1) and list(total.weights.values()) == [1]:
            return next(iter(total.weights))
        if (key := (total.key, *inside)) not in self._known:
            self._known[key] = literal = self.new()
            program.confine(total, inside, [literal])
            program.confine(total, outside, [~literal])
        return self._known[key]

    def any_of(self, literals: Iterable[int]) -> int:
        kept = frozenset(literals) - {self.false}
        if self.true in kept or len(kept) <= 1:
            return self.true if self.true in kept else next(iter(kept), self.false)
        if kept not in self._known:
            self._known[kept] = literal = self.new()
            self._program.clause(sorted(kept), [literal])
            none = f"literals:{[~each for each in sorted(kept)]}"
            self._program.add("bool_and", none, len(kept), [~literal])
        return self._known[kept]

    def all_of(self, literals: Iterable[int]) -> int:
        return ~self.any_of(~each for each in literals)

    def require_one(self, literals: Sequence[int], guards: Sequence[int] = ()) -> None:
        if self.true not in literals:
            self._program.clause([each for each in literals if each != self.false], guards)
