"""Turns each node of an expression into a form over the nodes of a flat graph."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from afm_cli.compiler.builder import Builder
from afm_cli.compiler.forms import MASK, SHIFT, Form, added, pair
from afm_cli.compiler.units import Units
from afm_cli.graph import build
from afm_cli.graph.nodes import BUT_FOR_ROUNDING, Node, ValueTest, postorder
from afm_cli.model.grid import Grid
from afm_cli.operators import opcodes
from afm_cli.operators.numbers import Exact, Number, ratio, to_float
from afm_cli.operators.reals import apply, settled
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.operators.tables import Products, Table
from afm_cli.support.interruption import checkpoint

_SHORT = 4  # terms; a longer sum that is used twice gets a node of its own
_MOST_EXPANDED = 2000  # terms of one product
_LARGEST_SCALE = 10**9  # by which decimals are made whole
_LARGE_ENTRY = 10**7
_LONGEST_CHAIN = 64  # of operators through which a form is carried before it gets a node
_ONE = Form({0: 1})
_NOISE = Fraction(1, 10**13)  # an equality that is a branch holds in doubles if it is this near
_HIGHEST_SCALED_POWER = 16
# With all arguments in one unit, the result of these is in that unit too.
_KEEPING_THE_UNIT = ("abs", "min", "max", "modulo")
_LOGARITHMS = ("log", "log2", "log10")


class Lowering:
    def __init__(self, grids: Sequence[Grid], roots: Sequence[Node]) -> None:
        self.builder = Builder()
        self.origins: list[int] = []  # each variable's flat value at index 0
        self.units = Units(self.builder, any(grid.is_real for grid in grids))
        self.tolerant_parts: dict[int, float] = {}  # see Flat
        self._grids = grids
        self._binary: set[int] = set()  # keys
        self._plain: set[int] = set()  # the positions of the others that are their own values
        self._forms: dict[Node, Form] = {}
        self._chains: dict[Node, int] = {}
        self._tables: dict[Table, tuple[Any, ...]] = {}
        for grid in grids:
            self._add_variable(grid)
        nodes = postorder(roots, opens_tests=False)
        self._uses = Counter(arg for node in nodes for arg in node.args if arg.args)
        self._indicators: dict[tuple[int, int], Form] = {}

    def _add_variable(self, grid: Grid) -> None:
        origin = 0
        if grid.is_real:
            low, high = grid.reach
        else:
            is_plain = grid.step == 1 and grid.denominator == 1 and not grid.catalogue
            if (
                is_plain
                and abs(to_float(grid.value(0))) < 2**50
                and not (grid.is_bounded and grid.size == 2)
            ):
                origin = int(grid.value(0))
                self._plain.add(len(self.origins))
            low = -math.inf if grid.first is None else origin
            high = math.inf if grid.last is None else origin + grid.last - (grid.first or 0)
            if (low, high) == (0, 1):
                self._binary.add(len(self.origins) + 1)
        self.origins.append(origin)
        self.builder.variable(low, high, not grid.is_real)

    def form(self, root: Node) -> Form:
        checkpoint()
        forms, pending = self._forms, [root]
        while pending:
            node = pending[-1]
            if type(node) is ValueTest and node.variable.value in self._plain:
                forms[pending.pop()] = self._indicator(node.variable.value, node.wanted)
            elif waiting := [arg for arg in node.args if arg not in forms]:
                pending += waiting
            elif pending.pop() not in forms:
                form = self._lowered(node, [forms[arg] for arg in node.args])
                is_shared = len(form.weights) > _SHORT and self._uses[node] > 1
                chain = 1 + max([self._chains.get(arg, 0) for arg in node.args], default=-1)
                if (
                    is_shared or chain > _LONGEST_CHAIN
                ):  # or a recurrence would be copied at each step
                    form, chain = self._as_one_term(form), 0
                forms[node] = form
                if chain:
                    self._chains[node] = chain
        return forms[root]

    def plain_difference(self, node: Node) -> tuple[int, int] | None:
        """The positions of x and y, if it is x - y and both stand for themselves in the graph."""
        if node.op != "add" or len(node.args) != 2 or node.args[1].op != "negate":
            return None
        x, y = node.args[0], node.args[1].args[0]
        are_plain = all(each.op == "variable" and each.value in self._plain for each in (x, y))
        return (x.value, y.value) if are_plain and x.value != y.value else None

    def _indicator(self, position: int, value: int) -> Form:
        if (position, value) not in self._indicators:
            gap = self.builder.shifted(position, -value)
            node = self.builder.node(opcodes.EQUAL, [gap], True)
            self._indicators[position, value] = Form.of_node(node)
        return self._indicators[position, value]

    def whole_multiple(self, form: Form) -> tuple[Form, Exact] | None:
        """The form without its constant as a whole-valued one times a positive unit, if it is."""
        weights = {key: weight for key, weight in form.weights.items() if key}
        common = math.gcd(*weights.values())
        if not common or max(map(abs, weights.values())) > common << 50:
            return None
        if not all(self.builder.is_whole[node] for node in self.builder.nodes_in(weights)):
            return None
        whole = weights if common == 1 else {key: w // common for key, w in weights.items()}
        return Form(whole), common if form.scale == 1 else Fraction(common, form.scale)

    def excess(self, form: Form, limit: Exact) -> Form:
        """A form that is at most 0 just where this one is at most the limit; whole if it can be."""
        if found := self.whole_multiple(form):
            return found[0].plus(-((limit - form.offset) // found[1]))
        return form.plus(-limit).over(self.units.of_row(form))

    def _as_one_term(self, form: Form) -> Form:
        if form.scale > 1 and (found := self.whole_multiple(form)):
            whole = Form.of_node(self.builder.sum(found[0]))
            return whole.times(found[1].numerator, found[1].denominator).plus(form.offset)
        unit = self.units.of_values(form)
        return Form.of_node(self.builder.sum(form.over(unit))).times(
            unit.numerator, unit.denominator
        )

    def _number(self, value: Number) -> Form:
        if not isinstance(value, float):
            return Form.of_number(value)
        unit = self.units.of_order(math.log10(abs(value))) if 0 < abs(value) < math.inf else 1
        digits: Any = value if unit == 1 else settled(apply("divide", [value, unit]))
        return Form.of_node(self.builder.number(digits)).times(unit.numerator, unit.denominator)

    def _lowered(self, node: Node, args: list[Form]) -> Form:
        op = node.op
        if op == "constant":
            return self._number(node.value)
        if op == "variable":
            return self._variable(node.value)
        if op == "add":
            return added(args)
        if op == "negate":
            return args[0].times(-1)
        if op == "not":
            return args[0].times(-1).plus(1)
        if op == "multiply":
            return self._product_of(args)
        if op == "polynomial":
            return self._polynomial(node.value, args)
        if op == "if" and node.args[0].op in (*COMPARISONS, "not") and (charge := _charge(*args)):
            return charge
        if op == "divide" and not args[1].terms and args[1].offset:
            return self._product(args[0], Form.of_number(1 / Fraction(args[1].offset)))
        return self._tabulate(node, args) or self._operation(node, args)

    def _variable(self, position: int) -> Form:
        grid, own = self._grids[position], Form.of_node(position)
        if grid.is_real:
            return own
        low: Any = grid.value(0)
        if grid.catalogue and grid.size > 2:
            return self._look_up(grid.catalogue, [own])
        step: Any = grid.value(grid.size - 1) - low if grid.catalogue else grid.step
        own = own.times(step.numerator, step.denominator)
        return own.plus(low - self.origins[position]) if low != self.origins[position] else own

    def _product_of(self, factors: list[Form]) -> Form:
        """Multiplies in pairs of pairs, so that long products share parts and stay shallow."""
        numbers = [factor for factor in factors if not factor.terms]
        factors = [factor for factor in factors if factor.terms]
        while len(factors) > 1:
            factors = [reduce(self._product, factors[k : k + 2]) for k in range(0, len(factors), 2)]
        return reduce(self._product, factors + numbers)

    def _product(self, a: Form, b: Form) -> Form:
        if a.terms < b.terms:
            a, b = b, a
        if not b.terms:
            return a.times(b.weights.get(0, 0), b.scale)
        keys = (a.weights.keys() | b.weights.keys()) - {0}
        is_monomial = len(a.weights) == len(b.weights) == 1 and max(keys) <= len(self._grids)
        if is_monomial or (
            keys <= self._binary and b.terms <= _SHORT and a.terms <= _MOST_EXPANDED
        ):
            weights: dict[int, int] = {}
            for i, v in a.weights.items():
                for j, w in b.weights.items():
                    key = i if i == j and i in self._binary else pair(i, j)
                    weights[key] = weights.get(key, 0) + v * w
            return Form(weights, a.scale * b.scale)
        (left, p), (right, q) = self._factored(a), self._factored(b)
        if left == right:
            node = self.builder.node(
                opcodes.WHOLE_POWER, [left], self.builder.is_whole[left], constant=2
            )
        elif opcodes.CONSTANT in (self.builder.op[left], self.builder.op[right]):
            node = self._scaled(
                *sorted((left, right), key=lambda n: self.builder.op[n] != opcodes.CONSTANT)
            )
        else:
            node = self.builder.product(left, right)
        return Form({node + 1: p.numerator * q.numerator}, p.denominator * q.denominator)

    def _scaled(self, number: int, node: int) -> int:
        """An irrational multiple is linear, but is collected with no other term."""
        low, high = self.builder.lower[number], self.builder.upper[number]
        if 1e-100 < abs(low) < 1e100 and high - low <= 16 * math.ulp(low):
            return self.builder.node(opcodes.SUM, [node], weights=[(low + high) / 2])
        return self.builder.product(number, node)

    def _factored(self, form: Form) -> tuple[int, Exact]:
        """A node, and the number to multiply it by."""
        if len(form.weights) > 1:
            unit = 1 if self._is_plainly_whole(form) else self.units.of_values(form)
            return self.builder.sum(form.over(unit)), unit
        ((key, weight),) = form.weights.items()
        x, y = (key >> SHIFT) - 1, (key & MASK) - 1
        node = self.builder.product(x, y) if 0 <= x < y else self.builder.sum(Form({key: 1}))
        return node, weight if form.scale == 1 else Fraction(weight, form.scale)

    def _is_plainly_whole(self, form: Form) -> bool:
        """A quick test, which spares large discrete models the choice of units."""
        return form.scale == 1 and not self.units.has_reals

    def _polynomial(self, products: Products, args: list[Form]) -> Form:
        """Terms of up to two plain variables are done in bulk."""
        (numbers, factors), n = products, len(self._grids)
        own = [
            next(iter(a.weights)) if a.scale == 1 and list(a.weights.values()) == [1] else -1
            for a in args
        ]
        keys = np.sort(np.array(own)[factors], axis=0)
        second = keys[-2] if len(keys) > 1 else 0 * keys[0]
        is_plain = (keys[0] >= 0) & ~keys[:-2].any(axis=0) & ((second == 0) | (keys[-1] <= n))
        is_binary = np.zeros(n + 2, dtype=bool)
        is_binary[list(self._binary)] = True
        second = np.where((second == keys[-1]) & is_binary[second.clip(0, n + 1)], 0, second)
        weights: dict[int, int] = {}
        for key, weight in zip(
            (second << SHIFT | keys[-1])[is_plain].tolist(), numbers.entries[is_plain]
        ):
            weights[key] = weights.get(key, 0) + weight
        rest = [
            self._product_of([args[j] for j in column if j] or [_ONE]).times(weight)
            for weight, column in zip(numbers.entries[~is_plain], factors.T[~is_plain].tolist())
        ]
        if any(self.builder.is_partial):
            rest += [arg.times(0) for arg in args if self.is_partial(arg)]
        return (added([Form(weights), *rest]) if rest else Form(weights)).times(1, numbers.scale)

    def is_partial(self, form: Form) -> bool:
        return any(self.builder.is_partial[node] for node in self.builder.nodes_in(form.weights))

    def _tabulate(self, node: Node, args: list[Form]) -> Form | None:
        """Any function of two binary variables is a quadratic, whose gains a walk keeps at hand."""
        keys: set[int] = set()
        for arg in args:
            if len(arg.weights) > 4:
                return None
            keys.update(each + 1 for each in self.builder.nodes_in(arg.weights))
        if not 0 < len(keys) <= 2 or not keys <= self._binary:
            return None
        i, j = min(keys), max(keys)
        places = (0, i, j, pair(i, j)) if i < j else (0, i, -1, -1)
        shapes = tuple((*(arg.weights.get(key, 0) for key in places), arg.scale) for arg in args)
        table = _table_of(node.op, node.value, shapes)
        if table is None:
            return None
        return Form({key: w for key, w in zip(places, table.entries) if key >= 0}, table.scale)

    def _operation(self, node: Node, args: list[Form]) -> Form:
        builder, op = self.builder, node.op
        if op == "look_up" and node.value.holds_its_places:
            index, step, offset = self._index(args[0], len(node.value))
            return Form.of_node(index).times(step).plus(offset)
        if op == "look_up":
            return self._look_up(node.value, args)
        if op == "element":
            return self._element(node, args[1:])
        if op == "at_most":
            return self._at_most(*args)
        if op == "equal":
            return self._equal(node, *args)
        if OPERATORS[op].is_global:
            return Form.of_node(builder.node(opcodes.EQUAL, [self.violation(node)], True))
        if op == "whole_power" and node.value == 2 and len(args[0].weights) == 1:
            return self._product(args[0], args[0])
        if op == "undefined":
            return Form.of_node(builder.node(opcodes.DIVIDE, [builder.number(0)] * 2, False, True))
        code, is_partial = OPERATORS[op].code, OPERATORS[op].is_partial
        if op in ("and", "or") and any(map(self.is_partial, args)):
            code, args = opcodes.IF_ELSE, [args[0], *([args[1], args[0]] if op == "and" else args)]
        if op == "modulo" and not args[1].terms and args[1].offset:
            is_partial = False
        if op in ("abs", "min", "max") and 0 < node.denominator < _LARGEST_SCALE:
            # Decimals are scaled to whole numbers, which stay exact.
            nodes = [builder.sum(arg.times(node.denominator)) for arg in args]
            return Form.of_node(builder.node(code, nodes, True)).times(1, node.denominator)
        is_whole = node.denominator == 1
        units, factor = ([1] * len(args), 1) if is_whole else self._units_for(node, args)
        nodes = [builder.sum(arg.over(unit)) for arg, unit in zip(args, units)]
        result = Form.of_node(builder.node(code, nodes, is_whole, is_partial, node.value or 0))
        if op in _LOGARITHMS and units[0] != 1:
            return added([result, self._number(_value_of(op, units[0]))])
        return result if factor == 1 else self._product(result, self._number(factor))

    def _units_for(self, node: Node, args: list[Form]) -> tuple[Sequence[Exact], Number]:
        """The units in which an operator takes its arguments, and the unit of its result."""
        op, unit_of = node.op, self.units.of_values
        if op in _KEEPING_THE_UNIT:
            return [unit := unit_of(*args)] * len(args), unit
        if op == "if":
            return [1, unit := unit_of(*args[1:]), unit], unit
        if op == "divide":
            top, bottom = map(unit_of, args)
            return [top, bottom], Fraction(top) / bottom
        if op in _LOGARITHMS:
            return [unit_of(args[0])], 1
        exponent = {"sqrt": Fraction(1, 2), "whole_power": node.value}.get(op)
        if op == "power" and not args[1].terms:
            exponent = args[1].offset
        if exponent is None or abs(exponent) > _HIGHEST_SCALED_POWER:
            return [1] * len(args), 1
        unit = unit_of(args[0])
        return [unit, 1][: len(args)], _value_of("power", unit, exponent)

    def violation(self, constraint: Node) -> int:
        """The node of a global constraint, over its arguments scaled to whole numbers."""
        nodes = [
            self.builder.sum(self.form(arg).times(constraint.value)) for arg in constraint.args
        ]
        return self.builder.node(OPERATORS[constraint.op].code, nodes, is_whole=True)

    def _at_most(self, gap: Form, limit: Form) -> Form:
        excess = added([gap, limit.times(-1)]) if limit.terms else self.excess(gap, limit.offset)
        return Form.of_node(self.builder.node(opcodes.AT_MOST, [self.builder.sum(excess)], True))

    def _equal(self, node: Node, gap: Form, limit: Form) -> Form:
        builder, scale = self.builder, node.args[0].denominator
        if scale and not limit.terms and 0 <= limit.offset * scale < 1:
            whole = builder.sum(gap.times(scale))
            if builder.is_whole[whole]:
                return Form.of_node(builder.node(opcodes.EQUAL, [whole], True))
        size = self.distance(node)
        if node.args[1] is BUT_FOR_ROUNDING and len(gap.weights) > 1:
            limit = Form.of_number(_NOISE * self.units.of_row(size))
        return self._at_most(size, limit)

    def distance(self, comparison: Node) -> Form:
        """What a comparison holds to its limit: its gap, or for an equation the size of that."""
        gap = comparison.args[0]
        return self.form(build.operation("abs", gap) if comparison.op == "equal" else gap)

    def _look_up(self, table: Table, indices: list[Form]) -> Form:
        if table not in self._tables:
            is_whole = table.scale > 0 and table.largest < 2**50
            unit = _whole_unit(table) if is_whole else self._unit_of_entries(table)
            entries = (
                table.entries // int(unit * table.scale) if is_whole else table.floats / float(unit)
            )
            entries = entries.astype(float)
            place, is_square = self.builder.place_of(table, entries), entries.ndim == 2
            is_symmetric = is_square and is_whole and np.array_equal(entries, entries.T)
            ends = (entries.min(), entries.max()) if is_whole else (-math.inf, math.inf)
            self._tables[table] = place, is_whole, unit, is_symmetric, *ends
        place, is_whole, unit, is_symmetric, low, high = self._tables[table]
        shape = table.entries.shape
        axes = [self._index(index, length) for index, length in zip(indices, shape)]
        nodes, steps, offsets = zip(*(sorted(axes) if is_symmetric else axes))
        strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
        start = place + sum(offset * stride for offset, stride in zip(offsets, strides))
        weights = [step * stride for step, stride in zip(steps, strides)]
        node = self.builder.node(opcodes.LOOK_UP, nodes, is_whole, False, start, weights)
        self.builder.lower[node], self.builder.upper[node] = low, high
        return Form.of_node(node).times(unit.numerator, unit.denominator)

    def _unit_of_entries(self, table: Table) -> Exact:
        """Midway between the extremes, so that neither is lost."""
        smallest, largest = table.sizes
        is_usable = 0 < smallest <= largest < math.inf
        return self.units.of_order(
            math.log10(smallest) / 2 + math.log10(largest) / 2 if is_usable else 0
        )

    def _element(self, node: Node, entries: list[Form]) -> Form:
        builder, (place, *_) = self.builder, node.args
        is_plain = place.value.holds_its_places and len(place.value) == len(entries)
        form = self._forms[place.args[0] if is_plain else place]
        index, step, offset = self._index(form, len(entries))
        if (step, offset) != (1, 0):
            index = builder.sum(form)
        is_whole = 0 < node.denominator < _LARGEST_SCALE
        unit = Fraction(1, node.denominator) if is_whole else self.units.of_values(*entries)
        nodes = [index, *(builder.sum(entry.over(unit)) for entry in entries)]
        element = builder.node(opcodes.ELEMENT, nodes, is_whole)
        return Form.of_node(element).times(unit.numerator, unit.denominator)

    def _index(self, form: Form, length: int) -> tuple[int, int, int]:
        """A node, a step and an offset. Only an index that may miss the table is checked."""
        builder, node = self.builder, max(form.weights) - 1
        if form.terms == form.scale == 1 and node < MASK and builder.is_whole[node]:
            step, offset = form.weights[node + 1], form.weights.get(0, 0)
            is_small = max(abs(step), abs(offset)) < 2**30
            if is_small and all(
                0 <= step * end + offset < length
                for end in (builder.lower[node], builder.upper[node])
            ):
                return node, step, offset
        node = builder.node(opcodes.INDEX, [builder.sum(form)], True, True, length)
        builder.lower[node], builder.upper[node] = 0, length - 1
        return node, 1, 0


def _value_of(op: str, *args: Exact) -> Number:
    value = settled(apply(op, args))
    assert value is not None
    return value


def _whole_unit(table: Table) -> Fraction:
    """The unit in which a table's entries are whole.

    Large ones lose the zeros that they all end in.
    """
    is_large = table.largest >= _LARGE_ENTRY
    common = math.gcd(10**15, *table.entries.flat) if is_large else 1
    return Fraction(common, table.scale)


def _charge(condition: Form, then: Form, otherwise: Form) -> Form | None:
    """A choice between two numbers is linear in its condition."""
    if then.terms or otherwise.terms or then.offset == otherwise.offset:
        return None
    step = Fraction(then.offset - otherwise.offset)
    return condition.times(step.numerator, step.denominator).plus(otherwise.offset)


@lru_cache(maxsize=1024)
def _table_of(op: str, value: Any, shapes: tuple[tuple[int, ...], ...]) -> Table | None:
    """An operator's result on two binaries, as a polynomial.

    Each argument, and the result, is a + b·x + c·y + d·x·y, over a scale.
    """
    corners = (
        [ratio(a + b * x + c * y + d * x * y, scale) for a, b, c, d, scale in shapes]
        for x, y in ((0, 0), (1, 0), (0, 1), (1, 1))
    )
    results: list[Any] = [apply(op, args, value) for args in corners]
    if any(result is None or isinstance(result, float) for result in results):
        return None
    none, left, right, both = results
    table = Table.of([none, left - none, right - none, both - left - right + none])
    return table if table.scale else None
