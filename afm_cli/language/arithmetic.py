"""Expands sums, products, powers and operations on bits, of numbers or of whole arrays."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, postorder
from afm_cli.graph.terms import Terms
from afm_cli.language import columns, dates, tokens
from afm_cli.language.broadcasting import refuse_typed_lists
from afm_cli.language.builtins import algebra, whole_numbers
from afm_cli.language.errors import huge_number_error
from afm_cli.language.logic import LogicContext
from afm_cli.language.parser import Syntax, parse
from afm_cli.language.values import Array, Expanded, OneByOne, Scalar, single


class ArithmeticContext(LogicContext, Protocol):
    nodes: float

    def value(self, syntax: Syntax, may_be_huge: bool = False) -> Expanded: ...


class Arithmetic:
    def __init__(self, expander: ArithmeticContext) -> None:
        self._expander = expander

    def _applied(self, make: Callable[..., Expanded], syntax: Syntax) -> Expanded:
        """`make` gets the syntax, and the values of its parts or of their entries."""
        values = [self._expander.value(part, syntax.kind == "product") for part in syntax.parts]
        for value in values:
            if isinstance(value, Array):
                refuse_typed_lists(syntax, values)
                return self._expander.entrywise(partial(make, syntax), *values)
        return make(syntax, *values)

    def _numbers(self, syntax: Syntax, values: Sequence[Expanded]) -> list[Scalar]:
        return list(map(self._expander.as_number, values, syntax.parts))

    def negative(self, syntax: Syntax) -> Expanded:
        return self._applied(self._negative, syntax)

    def _negative(self, syntax: Syntax, value: Expanded) -> Scalar:
        return _negated(self._expander.as_number(value, syntax.parts[0]))

    def power(self, syntax: Syntax) -> Expanded:
        return self._applied(self._power, syntax)

    def _power(self, syntax: Syntax, *values: Expanded) -> Scalar:
        return self._expander.each(build.power, *self._numbers(syntax, values))

    def bits(self, syntax: Syntax) -> Expanded:
        return self._applied(self._bits, syntax)

    def _bits(self, syntax: Syntax, *values: Expanded) -> Scalar:
        result, *others = self._numbers(syntax, values)
        for sign, other in zip(syntax.value, others):
            make = partial(whole_numbers.OPERATIONS[sign], self._expander)
            result = self._expander.each(make, result, other)
        return result

    def sum(self, syntax: Syntax) -> Expanded:
        runs = [self._run(part.value) for part in syntax.parts if part.kind == "run"]
        if not runs:
            return self._applied(self._sum, syntax)
        terms = [
            _negated(self._expander.number(part)) if sign == "-" else self._expander.number(part)
            for sign, part in zip(["+", *syntax.value], syntax.parts)
            if part.kind != "run"
        ]
        return build.total(Terms.joined([Terms.of_products(list(map(single, terms))), *runs]))

    def _sum(self, syntax: Syntax, *values: Expanded) -> Expanded:
        signs = ["+", *syntax.value]
        if any(type(each) is not Node and dates.date_in(each) for each in values):
            return dates.total(signs, list(values))
        signed = zip(signs, self._numbers(syntax, values))
        terms = [term if sign == "+" else _negated(term) for sign, term in signed]
        return self._expander.each(lambda *nodes: build.add(nodes), *terms, at_once=columns.add)

    def _run(self, text: str) -> Terms:
        """Expands a long written-out sum of terms such as 2*x[1]*y.

        Each distinct factor is expanded once.
        """
        product = None
        for texts in tokens.split_run(text):
            self._expander.spend_cells(len(texts))
            position = {factor: k for k, factor in enumerate(dict.fromkeys(texts))}
            distinct = Terms.of_decimals(list(position))
            if distinct is None:
                spent = self._expander.nodes
                distinct = Terms.of(
                    [single(self._expander.value(parse(factor))) for factor in position]
                )
                self._expander.nodes = spent
            column = distinct[list(map(position.get, texts))]
            product = column if product is None else product * column
        assert product is not None
        return product

    def product(self, syntax: Syntax) -> Expanded:
        if "@" not in syntax.value:
            return self._applied(self._product, syntax)
        value = self._expander.value
        return value(algebra.grouped(syntax, lambda part: isinstance(value(part), Array)))

    def _product(self, syntax: Syntax, *values: Expanded) -> Scalar:
        first, *others = self._numbers(syntax, values)
        factors = [first]
        for sign, other in zip(syntax.value, others):
            if sign == "*":
                factors.append(other)
            else:
                make, at_once = partial(build.quotient, sign), partial(columns.divide, sign)
                dividend = self._multiplied(factors)
                factors = [self._expander.each(make, dividend, other, at_once=at_once)]
        product = self._multiplied(factors)
        if any(map(_is_huge, values)):
            if isinstance(product, Terms):
                raise OneByOne
            if any(map(_is_huge, postorder([product]))):
                raise huge_number_error()
        return product

    def _multiplied(self, factors: list[Scalar]) -> Scalar:
        if len(factors) == 1:
            return factors[0]
        return self._expander.each(
            lambda *nodes: build.multiply(nodes), *factors, at_once=columns.multiply
        )

    def matrix_product(self, syntax: Syntax) -> Expanded:
        if self._expander.turns:
            raise OneByOne
        return algebra.matrix_product(self._expander, *map(self._expander.value, syntax.parts))


def _negated(value: Scalar) -> Scalar:
    return -value if isinstance(value, Terms) else build.negate(value)


def _is_huge(value: Expanded) -> bool:
    return type(value) is Node and value.op == "constant" and not build.is_sound(value)
