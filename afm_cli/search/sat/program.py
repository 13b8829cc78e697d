"""A model for CP-SAT, written in the text form of its protocol buffer.

afm's own process thus never loads CP-SAT. A literal is a variable's number, or ~number for its
negation. Every sum that is given here is whole: its scale is ignored.
"""

import math
from collections.abc import Hashable, Iterable, Sequence

from afm_cli.search.core.budget import Budget
from afm_cli.search.sat.affine import Affine
from afm_cli.support.work import Work

Interval = tuple[float, float]  # of whole numbers, or infinity

_LARGEST = 2**52  # so that no sum overflows, and CP-SAT's doubles hold the cost
# CP-SAT 9.15 calls some feasible models infeasible once their numbers outgrow 32 bits.
_LARGEST_TRUSTED = 2**31 - 1
_MOST_ENTRIES = 1_500_000
_MOST_EXACT_OPERATIONS, _OPERATION_WORK = 300_000, 5
_LINE_WORK = Work(14, 0.35)


class Untranslatable(Exception):
    """The model is too large for CP-SAT, or has a part that it cannot be given."""


class SatProgram:
    def __init__(self, budget: Budget) -> None:
        self.domains: list[tuple[int, int]] = []
        self.entries = 0  # of all constraints, as a measure of its size
        self.intervals = 0
        self.has_small_numbers = True  # so that CP-SAT's proofs can be trusted
        self._budget, self._exact_operations = budget, 0
        self._constraints: list[str] = []
        self._singles: dict[Hashable, Affine] = {}

    def text(self) -> str:
        variables = (f"variables{{domain:[{low},{high}]}}" for low, high in self.domains)
        return "\n".join([*variables, *self._constraints])

    def variable(self, low: int, high: int) -> int:
        self._admit(low, high)
        self.domains.append((low, high))
        return len(self.domains) - 1

    def number(self, low: int, high: int) -> Affine:
        """A new variable, as a sum."""
        return Affine({self.variable(low, high): 1}) if low < high else Affine({}, low)

    def reach(self, total: Affine) -> tuple[int, int]:
        """The least and the greatest value of a sum's numerator."""
        low = high = total.offset
        for variable, weight in total.weights.items():
            domain = self.domains[variable]
            low += weight * domain[weight < 0]
            high += weight * domain[weight > 0]
        self._admit(low, high, total.offset)
        return low, high

    def _admit(self, low: int, high: int, offset: int = 0) -> None:
        """Notes a range that is too large for a proof, and refuses one that could overflow."""
        size = max(-low, high, abs(offset))
        if size > _LARGEST:
            raise Untranslatable
        if max(size, high - low) > _LARGEST_TRUSTED:
            self.has_small_numbers = False

    def single(self, total: Affine) -> Affine:
        """The same value with at most one variable, as most constraints need it."""
        if len(total.weights) <= 1:
            self.reach(total)  # only to check its size
            return total
        terms = Affine(total.weights)
        if terms.key not in self._singles:
            self._singles[terms.key] = own = self.number(*self.reach(terms))
            self.equate(own, terms)
        own = self._singles[terms.key]
        return Affine(own.weights, own.offset + total.offset, total.scale)

    def add(self, kind: str, fields: str, size: int, guards: Sequence[int] = ()) -> int:
        """Adds a constraint, which holds where all its guards do, and gives its number."""
        guarded = f"enforcement_literal:{list(guards)} " if guards else ""
        self._constraints.append(f"constraints{{{guarded}{kind}{{{fields}}}}}")
        self.entries += size
        self.intervals += kind == "interval"
        if self.entries > _MOST_ENTRIES:
            raise Untranslatable
        self._budget.work += _LINE_WORK(size)
        self._budget.tick()
        return len(self._constraints) - 1

    def pay_for_exact_values(self, operations: int) -> None:
        """Counts a table's work before it is done. Raises Untranslatable if it is too much."""
        self._exact_operations += operations
        if self._exact_operations > _MOST_EXACT_OPERATIONS:
            raise Untranslatable
        self._budget.work += _OPERATION_WORK * operations
        self._budget.tick()

    def confine(
        self, total: Affine, domain: Iterable[Interval], guards: Sequence[int] = ()
    ) -> None:
        """Requires that a sum lies in one of these rising intervals."""
        low, high = self.reach(total)
        inside = [(max(a, low), min(b, high)) for a, b in domain if a <= high and b >= low]
        if not inside:
            self.clause([], guards)
        elif inside != [(low, high)]:
            ends = [end - total.offset for interval in inside for end in interval]
            self.add("linear", f"{terms_of(total)} domain:{ends}", len(total.weights), guards)

    def equate(self, a: Affine, b: Affine, guards: Sequence[int] = ()) -> None:
        self.confine(a.numerator().minus(b.numerator()), [(0, 0)], guards)

    def clause(self, literals: Sequence[int], guards: Sequence[int] = ()) -> None:
        self.add("bool_or", f"literals:{list(literals)}", len(literals), guards)

    def fields(self, name: str, values: Iterable[Affine]) -> str:
        """A field for each value, as an expression of at most one variable."""
        return "".join(field(name, self.single(each)) for each in values)


def terms_of(total: Affine) -> str:
    if max(map(abs, total.weights.values()), default=0) > _LARGEST:
        raise Untranslatable
    return f"vars:{list(total.weights)} coeffs:{list(total.weights.values())}"


def field(name: str, total: Affine) -> str:
    if abs(total.offset) > _LARGEST:
        raise Untranslatable
    return f"{name}{{{terms_of(total) * bool(total.weights)} offset:{total.offset}}} "


def complement(domain: Sequence[Interval]) -> list[Interval]:
    lows = [-math.inf, *(high + 1 for _, high in domain)]
    highs = [*(low - 1 for low, _ in domain), math.inf]
    return [(a, b) for a, b in zip(lows, highs) if a <= b and a < math.inf and b > -math.inf]


def union(domain: Iterable[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for low, high in sorted(domain):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
