"""Gives each node of a problem a value in CP-SAT's model, and a literal for where it has one."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple

from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import Node, operands
from afm_cli.operators.numbers import fits_float, to_float
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.operators.tables import Table, objects
from afm_cli.presolve.comparisons import comparison_of
from afm_cli.presolve.facts import Facts
from afm_cli.search.sat.affine import Affine, weighted_sum
from afm_cli.search.sat.arithmetic import Arithmetic
from afm_cli.search.sat.global_constraints import GlobalConstraints
from afm_cli.search.sat.kinds import NodeKinds
from afm_cli.search.sat.literals import Literals, Membership
from afm_cli.search.sat.program import SatProgram, Untranslatable, union

_DIGITS = 6  # that a rounded number keeps
_FINEST = 10**9  # the scale up to which a table of fractions stays exact
_HIGHEST_POWER = 16
_ONE = Affine({}, 1)


class _Plan(NamedTuple):
    """How a node gets its value: from those of its parts, by a rule."""

    parts: Sequence[Node]
    rule: Callable[[list[Affine]], Affine]


class NodeValues:
    """A node that may be undefined has some value everywhere, which counts where it is defined."""

    def __init__(self, facts: Facts, program: SatProgram, variables: Sequence[Affine]) -> None:
        """`variables` has each one's grid index, or for a real its value."""
        self._facts, self._program, self._variables = facts, program, variables
        self.kinds, self.literals = NodeKinds(facts), Literals(program)
        self.arithmetic = Arithmetic(program, self.literals)
        self.globals = GlobalConstraints(program, self.literals, self.arithmetic)
        self.is_exact = True
        self._values: dict[Node, Affine] = {}
        self._defined: dict[Node, int] = {}  # only for those that may lack a value
        self._tests: dict[Hashable, Node] = {}
        self._memberships: dict[Node, tuple[Membership, list[Node]] | None] = {}
        self._rounded: dict[Table, Table] = {}
        self._demands: list[int] = []  # the literals on which the node in hand has a value

    def of(self, root: Node) -> Affine:
        values, plans, pending = self._values, dict[Node, _Plan](), [root]
        while root not in values:
            node = pending[-1]
            if node in values:
                pending.pop()
                continue
            if (twin := self._first_alike(node)) is not node and twin in values:
                values[node] = values[twin]
                continue
            plan = plans.get(node) or plans.setdefault(node, self._plan(node))
            if waiting := [part for part in plan.parts if part not in values]:
                pending += waiting
            else:
                self._carry_out(node, plan)
        return values[root]

    def of_sum(self, form: Linear) -> Affine:
        return weighted_sum(((self.of(atom), w) for atom, w in form.weights.items()), form.offset)

    def defined(self, node: Node) -> int:
        """The literal for where a node that has been given a value truly has it."""
        return self._defined.get(node, self.literals.true)

    def membership(self, node: Node) -> tuple[Membership, list[Node]] | None:
        """A comparison as CP-SAT takes it, and the atoms that it needs to have values."""
        if (twin := self._first_alike(node)) is node:
            return self._membership(node)
        if twin not in self._memberships:
            self._memberships[twin] = self._membership(twin)
        return self._memberships[twin]

    def _first_alike(self, node: Node) -> Node:
        """The first node that tests the same variable for the same number. Models repeat those."""
        is_negated = node.op == "not"
        test = node.args[0] if is_negated else node
        if test.op != "equal":
            return node
        gap = test.args[0]
        atom, *rest = gap.args if gap.op == "add" else [gap]
        if atom.op != "variable" or not all(
            each.op == "constant" and each.denominator for each in rest
        ):
            return node
        limit = test.args[1].value
        key = atom, is_negated, limit.as_integer_ratio(), *(each.value for each in rest)
        return self._tests.setdefault(key, node)

    def _membership(self, node: Node) -> tuple[Membership, list[Node]] | None:
        if self.kinds.tabulated_variable(node) or not (comparison := comparison_of(node)):
            return None
        gap, limit = self.of_sum(comparison.gap), comparison.limit
        if comparison.is_equation and not all(atom.denominator for atom in comparison.gap.weights):
            limit += Fraction(max(map(abs, gap.weights.values()), default=0), 2 * gap.scale)
            self.is_exact = False
        found = Membership.of(gap, -limit if comparison.is_equation else None, limit)
        return found.negated() if comparison.is_negated else found, list(comparison.gap.weights)

    def operands(self, node: Node) -> list[Node]:
        """The operands of an `and` or an `or`, through the like nodes that nothing else uses."""
        return list(operands(node, node.op, opens=lambda part: self._facts.uses[part] == 1))

    def _carry_out(self, node: Node, plan: _Plan) -> None:
        self._node, self._demands = node, []
        self._values[node] = plan.rule([self._values[part] for part in plan.parts])
        if node not in self.kinds.may_fail:
            return
        if not (node.args and OPERATORS[node.op].selects):
            self._demands += map(self.defined, plan.parts)
        if node in self.kinds.is_needed:
            for literal in self._demands:
                self.literals.require_one([literal])
        else:
            self._defined[node] = self.literals.all_of(self._demands)

    def _plan(self, node: Node) -> _Plan:
        op, arithmetic = node.op, self.arithmetic
        if not node.args:
            return _Plan((), lambda _: self._leaf(node))
        if variable := self.kinds.tabulated_variable(node):
            return _Plan((), lambda _: self._tabulated(node, variable))
        if node not in (form := linear(node)).weights:
            return _Plan(list(form.weights), lambda _: self.of_sum(form))
        if op in COMPARISONS and (comparison := comparison_of(node)):
            return _Plan(list(comparison.gap.weights), lambda _: self._compared(node))
        if op in ("and", "or"):
            return _Plan(operands := self.operands(node), lambda _: self._connected(op, operands))
        if op == "floor" and node.args[0].op == "divide" and node.args[0].args[1].op != "constant":
            return _Plan(node.args[0].args, lambda args: self._quotient(*args))
        if op == "element" and _is_plain_place(place := node.args[0]):
            return _Plan([*place.args, *node.args[1:]], lambda args: self._element(node, args))
        if OPERATORS[op].is_global:
            return _Plan(
                node.args, lambda args: self.literals.value(self.globals.literal(op, args))
            )
        rules: dict[str, Callable[..., Affine]] = {
            "not": _ONE.minus,
            "multiply": lambda *args: reduce(arithmetic.product, args),
            "polynomial": lambda *args: self._polynomial(node, args),
            "whole_power": partial(self._power, node.value),
            "abs": arithmetic.size,
            "max": arithmetic.greatest,
            "min": arithmetic.least,
            "floor": arithmetic.floor,
            "ceil": arithmetic.ceiling,
            "round": self._nearest_whole,
            "modulo": self._remainder,
            "if": lambda *args: self._conditional(node, *args),
            "look_up": lambda *args: self._look_up(node.value, args),
            "undefined": self._undefined,
        }
        if op not in rules:
            raise Untranslatable
        return _Plan(node.args, lambda args: rules[op](*args))

    def _leaf(self, node: Node) -> Affine:
        if node.op == "constant":
            return self._look_up(Table.of([node.value]), [Affine({})])
        grid, index = self._facts.problem.grids[node.value], self._variables[node.value]
        if grid.catalogue:
            return self._look_up(grid.catalogue, [index])
        first: Any = grid.value(0)
        return index if grid.is_real else weighted_sum([(index, grid.step)], first)

    def _tabulated(self, node: Node, variable: Node) -> Affine:
        grid, evaluate = self._facts.problem.grids[variable.value], ExactEvaluator([node])
        index = self._variables[variable.value]
        low, high = self._program.reach(index)
        self._program.pay_for_exact_values(evaluate.size * (high - low + 1))
        values = [evaluate({variable.value: grid.value(k)})[node] for k in range(low, high + 1)]
        numbers = [0 if value is None else value for value in values]
        if not all(map(fits_float, numbers)):
            raise Untranslatable
        gaps = [(k, k) for k, value in enumerate(values, low) if value is None]
        self._demands.append(~self.literals.of(Membership(index, union(gaps))))
        return self._look_up(Table.of(numbers), [index._replace(offset=index.offset - low)])

    def _compared(self, node: Node) -> Affine:
        found = self.membership(node)
        assert found is not None
        return self.literals.value(self.literals.of(found[0]))

    def _connected(self, op: str, operands: list[Node]) -> Affine:
        """An operand needs a value only if none before it has decided."""
        literals, deciding = self.literals, list[int]()
        for operand in operands:
            if operand in self._defined:
                self._demands.append(literals.any_of([self.defined(operand), *deciding]))
            truth = literals.of_truth(self._values[operand])
            deciding.append(truth if op == "or" else ~truth)
        is_decided = literals.any_of(deciding)
        return literals.value(is_decided if op == "or" else ~is_decided)

    def _conditional(self, node: Node, test: Affine, then: Affine, otherwise: Affine) -> Affine:
        literals, holds = self.literals, self.literals.of_truth(test)
        has_test, has_then, has_otherwise = map(self.defined, node.args)
        self._demands += [has_test, literals.any_of([~holds, has_then])]
        self._demands.append(literals.any_of([holds, has_otherwise]))
        return self.arithmetic.choice(holds, then, otherwise)

    def _element(self, node: Node, args: list[Affine]) -> Affine:
        literals, entries = self.literals, node.args[1:]
        index = self._place(args[0], len(entries))
        self._demands.append(self.defined(node.args[0].args[0]))
        for k, entry in enumerate(entries):
            if entry in self._defined:
                is_chosen = literals.of(Membership.of(index, k, k))
                self._demands.append(literals.any_of([~is_chosen, self.defined(entry)]))
        return self.arithmetic.element(index, *args[1:])

    def _look_up(self, table: Table, indexes: Sequence[Affine]) -> Affine:
        if not 0 < table.scale <= _FINEST:
            self.is_exact = False
            table = self._rounded.get(table) or self._rounded.setdefault(table, _rounded(table))
        places = list(map(self._place, indexes, table.entries.shape))
        if not any(place.weights for place in places):
            entry: Any = table[tuple(place.offset for place in places)]
            return Affine.of_number(entry)
        return self.arithmetic.look_up(table, *places)

    def _place(self, index: Affine, length: int) -> Affine:
        """An index that is always a place in a list, and is this one wherever that is."""
        whole = self.arithmetic.floor(index)
        self._demands.append(self.literals.of(Membership.of(index.minus(whole), 0, 0)))
        return self._kept_within(whole, 0, length - 1)

    def _kept_within(self, value: Affine, low: int, high: int) -> Affine:
        """A whole value that is within the limits, and is this one wherever the node is defined."""
        program, (least, most) = self._program, self._program.reach(value)
        if low <= least and most <= high:
            return value
        if most < low or high < least:
            self._demands.append(self.literals.false)
            return Affine({}, low)
        kept = program.number(max(low, least), min(high, most))
        if self._node in self.kinds.is_needed:
            program.equate(kept, value)
        else:
            self._demands.append(is_inside := self.literals.of(Membership.of(value, low, high)))
            program.equate(kept, value, [is_inside])
            program.equate(kept, Affine({}, max(low, least)), [~is_inside])
        return kept

    def _quotient(self, top: Affine, bottom: Affine) -> Affine:
        """A quotient that is rounded down. The divisor may be 0, but keeps one sign."""
        low, high = self._program.reach(bottom)
        if low < 0 < high:
            raise Untranslatable
        if low < 0:
            top, bottom, high = top.times(-1), bottom.times(-1), -low
        positive = self._kept_within(bottom.numerator(), 1, max(high, 1))
        return self.arithmetic.floor_of_quotient(top, positive._replace(scale=bottom.scale))

    def _remainder(self, top: Affine, bottom: Affine) -> Affine:
        return top.minus(self.arithmetic.product(self._quotient(top, bottom), bottom))

    def _nearest_whole(self, value: Affine) -> Affine:
        """A half goes to the even neighbour."""
        arithmetic, shifted = self.arithmetic, weighted_sum([(value, 1)], Fraction(1, 2))
        above = arithmetic.floor(shifted)
        even = arithmetic.floor_of_quotient(above, Affine({}, 2)).times(2)
        return arithmetic.choice(
            self.literals.of(Membership.of(shifted.minus(above), 0, 0)), even, above
        )

    def _polynomial(self, node: Node, args: Sequence[Affine]) -> Affine:
        weights, factors = node.value
        terms = (
            (
                reduce(self.arithmetic.product, [args[at] for at in sorted(own) if at] or [_ONE]),
                weight,
            )
            for weight, own in zip(weights.entries, factors.T.tolist())
        )
        return weighted_sum(terms).times(Fraction(1, weights.scale))

    def _power(self, exponent: int, base: Affine) -> Affine:
        if exponent > _HIGHEST_POWER:
            raise Untranslatable
        return reduce(self.arithmetic.product, [base] * exponent)

    def _undefined(self, zero: Affine) -> Affine:
        self._demands.append(self.literals.false)
        return zero


def _is_plain_place(place: Node) -> bool:
    """Whether an element's first argument only checks its index."""
    entries = place.value.entries if place.op == "look_up" else None
    return entries is not None and entries.tolist() == list(range(len(entries)))


def _rounded(table: Table) -> Table:
    largest = to_float(abs(table.floats).max())
    if not math.isfinite(largest):
        raise Untranslatable
    scale = 10 ** min(max(_DIGITS - math.ceil(math.log10(largest or 1)), 0), 2 * _DIGITS)
    entries = objects(round(scale * entry) for entry in table.floats.ravel().tolist())
    return Table(entries.reshape(table.entries.shape), scale)
