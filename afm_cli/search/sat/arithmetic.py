"""Products, extremes, quotients and look-ups of values, each as one of CP-SAT's constraints."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from itertools import product
from typing import Any

from afm_cli.operators.tables import Table
from afm_cli.search.sat.affine import Affine, on_one_scale, weighted_sum
from afm_cli.search.sat.literals import Literals
from afm_cli.search.sat.program import SatProgram, Untranslatable, field

_MOST_PRODUCTS = 10_000  # with more, CP-SAT spends seconds before it begins
_MOST_CELLS = 150_000  # of all tables with several indexes together


def _once(method: Callable[..., Affine]) -> Callable[..., Affine]:
    """Gives the same value again for the same arguments."""

    @wraps(method)
    def cached(self: "Arithmetic", *args: Any) -> Affine:
        key = method, *(each.key if isinstance(each, Affine) else each for each in args)
        if key not in self.known:
            self.known[key] = method(self, *args)
        return self.known[key]

    return cached


class Arithmetic:
    def __init__(self, program: SatProgram, literals: Literals) -> None:
        self._program, self._literals = program, literals
        self.known: dict[Hashable, Affine] = {}
        self._products = self._cells = 0

    def is_truth(self, value: Affine) -> bool:
        return value.scale == 1 and self._program.reach(value) == (0, 1)

    @_once
    def product(self, a: Affine, b: Affine) -> Affine:
        program, literals = self._program, self._literals
        if not a.weights or not b.weights:
            number, other = (b, a) if a.weights else (a, b)
            scaled = other.times(number.offset)
            return scaled._replace(scale=scaled.scale * number.scale)
        self._products += 1
        if self._products > _MOST_PRODUCTS:
            raise Untranslatable
        if self.is_truth(a) and self.is_truth(b):
            return literals.value(literals.all_of(map(literals.of_truth, (a, b))))
        if self.is_truth(a) or self.is_truth(b):
            truth, other = (a, b) if self.is_truth(a) else (b, a)
            return self.choice(literals.of_truth(truth), other, Affine({}))
        corners = [x * y for x in program.reach(a) for y in program.reach(b)]
        result = program.number(max(min(corners), 0) if a == b else min(corners), max(corners))
        program.add("int_prod", field("target", result) + program.fields("exprs", (a, b)), 3)
        return result._replace(scale=a.scale * b.scale)

    @_once
    def choice(self, literal: int, then: Affine, otherwise: Affine) -> Affine:
        program, literals = self._program, self._literals
        if literal in (literals.true, literals.false):
            return then if literal == literals.true else otherwise
        if not (step := then.minus(otherwise)).weights:
            return weighted_sum([(otherwise, 1), (self.product(step, literals.value(literal)), 1)])
        branches, scale = on_one_scale((then, otherwise))
        result = self._spanning(branches)
        for guard, branch in zip((literal, ~literal), branches):
            program.equate(result, branch, [guard])
        return result._replace(scale=scale)

    @_once
    def greatest(self, *values: Affine) -> Affine:
        program, (numerators, scale) = self._program, on_one_scale(values)
        lows, highs = zip(*map(program.reach, numerators))
        rivals = [each for each, high in zip(numerators, highs) if high > max(lows)]
        rivals += [Affine({}, max(lows))] * all(program.reach(r)[0] < max(lows) for r in rivals)
        if len(rivals) == 1:
            return rivals[0]._replace(scale=scale)
        result = program.number(max(lows), max(highs))
        fields = field("target", result) + "".join(field("exprs", each) for each in rivals)
        program.add("lin_max", fields, sum(len(each.weights) for each in rivals))
        return result._replace(scale=scale)

    def least(self, *values: Affine) -> Affine:
        return self.greatest(*(each.times(-1) for each in values)).times(-1)

    def size(self, value: Affine) -> Affine:
        return self.greatest(value, value.times(-1))

    def floor(self, value: Affine) -> Affine:
        return value if value.scale == 1 else self.floor_of_quotient(value, Affine({}, 1))

    def ceiling(self, value: Affine) -> Affine:
        return self.floor(value.times(-1)).times(-1)

    @_once
    def floor_of_quotient(self, top: Affine, bottom: Affine) -> Affine:
        """The divisor has to be positive."""
        program, ((top, bottom), _) = self._program, on_one_scale((top, bottom))
        divisors = program.reach(bottom)
        if divisors[0] <= 0:
            raise Untranslatable
        corners = [end // divisor for end in program.reach(top) for divisor in divisors]
        quotient = program.number(min(corners), max(corners))
        remainder = top.minus(self.product(quotient, bottom))
        program.confine(remainder, [(0, divisors[1] - 1)])
        if bottom.weights:
            program.confine(remainder.minus(bottom), [(-divisors[1], -1)])
        return quotient

    @_once
    def element(self, index: Affine, *entries: Affine) -> Affine:
        """The index has to be a place among the entries."""
        program = self._program
        low, high = program.reach(index)
        first = max(low, 0)
        if not (entries := entries[first : max(high + 1, 0)]):
            return Affine({})
        numerators, scale = on_one_scale(entries)
        result = self._spanning(numerators)
        fields = program.fields("linear_index", [index._replace(offset=index.offset - first)])
        fields += field("linear_target", result) + program.fields("exprs", numerators)
        program.add("element", fields, len(entries))
        return result._replace(scale=scale)

    @_once
    def look_up(self, table: Table, *indexes: Affine) -> Affine:
        """The table is of fractions, and each index has to be a place on its axis."""
        program, axes = self._program, []
        for index, length in zip(indexes, table.entries.shape):
            low, high = program.reach(index)
            axes.append(range(max(low, 0), min(high + 1, length)))
        if len(indexes) == 1:
            entries = [Affine({}, +each, table.scale) for each in table.entries[: axes[0].stop]]
            return self.element(indexes[0], *entries)
        rows = [(*places, +table.entries[places]) for places in product(*axes)]
        self._cells += len(rows)
        if self._cells > _MOST_CELLS:
            raise Untranslatable
        values = [row[-1] for row in rows] or [0]
        result = program.number(min(values), max(values))
        self.allow([*indexes, result], rows)
        return result._replace(scale=table.scale)

    def allow(self, values: Sequence[Affine], rows: Sequence[Sequence[int]]) -> None:
        """Requires that the values are one of the rows."""
        cells = [cell for row in rows for cell in row]
        self._program.add(
            "table", f"{self._program.fields('exprs', values)}values:{cells}", len(cells)
        )

    def _spanning(self, numerators: Sequence[Affine]) -> Affine:
        """A new variable that can equal any of them."""
        lows, highs = zip(*map(self._program.reach, numerators))
        return self._program.number(min(lows), max(highs))
