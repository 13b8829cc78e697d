"""The rows and columns that an LP or MPS file lists, with their numbers still as text."""

import re
from functools import lru_cache
from typing import NamedTuple

from afm_cli.formats.doubles import meant, significant_digits
from afm_cli.formats.foreign import ForeignModel, within, zero_or_within
from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import FULL_LENGTH, Exact, ratio
from afm_cli.operators.tables import objects

INFINITE = 10**20


class ListedSum(NamedTuple):
    """A sum as a file lists it: each term's coefficient and two names, which may be empty."""

    numbers: list[str]
    firsts: list[str]
    seconds: list[str]


class ListedRow(NamedTuple):
    name: str
    body: ListedSum
    low: Exact | None
    high: Exact | None
    switch: str  # an indicator: the row is tied to this variable having the value `on`
    on: int
    arrow: str  # which way that tie goes: ->, <- or <->
    line: int


class ListedSet(NamedTuple):
    name: str
    kind: int
    members: list[str]  # in the order of their weights, and as listed where those are equal


class Listing:
    """What a reader has collected so far."""

    def __init__(self, file: str) -> None:
        self._file = file
        self.names: dict[str, None] = {"": None}  # in order of appearance
        self.rows: list[ListedRow] = []
        self.bounds: dict[str, dict[str, Exact | None]] = {}  # "low" and "high", where given
        self.kinds: dict[str, str] = {}  # of the whole ones: "general", "binary" or "semi"
        self.semi: set[str] = set()
        self.sets: list[ListedSet] = []

    def problem(self, objective: ListedSum, maximize: bool, offset: Exact = 0) -> Problem:
        model, nodes = ForeignModel(self._file), {"": ONE}
        for name in list(self.names)[1:]:
            bounds = self.bounds.get(name, {})
            low, high = bounds.get("low", 0), bounds.get("high")
            if self.kinds.get(name) == "binary":
                low, high = max(low or 0, 0), 1 if high is None else min(high, 1)
            if name in self.semi:
                ends = low and min(low, 0), high and max(high, 0)
                nodes[name] = model.column(name, *ends, name in self.kinds)
                holds = zero_or_within(nodes[name], low, high)
                model.require(f"the bounds of {name}", holds)
            else:
                nodes[name] = model.column(name, low, high, name in self.kinds)
        for row in self.rows:
            holds = within(_total(row.body, nodes), row.low, row.high)
            if row.switch:
                is_on = build.compare("==", 0, nodes[row.switch], constant(row.on))
                holds = _tied(is_on, row.arrow, holds)
            model.require(row.name, holds, row.line)
        for name, kind, members in self.sets:
            model.add_ordered_set(name, kind, [nodes[each] for each in members])
        total = build.add([_total(objective, nodes), constant(offset)])
        return model.problem(total if objective.numbers or offset else None, maximize, {})


@lru_cache(maxsize=4096)
def number_in(text: str) -> Exact:
    digits, sign = text.lstrip("+- \t\n"), -1 if re.match(r"[-+\s]*", text)[0].count("-") % 2 else 1  # type: ignore[index]
    if digits[0] in "iI":
        return sign * INFINITE
    if (
        len(digits) > 400
        or abs(int(digits.lower().partition("e")[2] or 0)) > 330
        or float(digits) > 1e300
    ):
        raise OverflowError
    return sign * meant(digits)


def _coefficient(text: str) -> Exact:
    number, is_halved, _ = text.partition("/")
    value = number_in(number)
    return ratio(value.numerator, 2 * value.denominator) if is_halved else value


def _is_full_length(number: str) -> bool:
    return len(number) > FULL_LENGTH and significant_digits(number) >= FULL_LENGTH


def _tied(left: Node, arrow: str, right: Node) -> Node:
    """The condition that one side implies the other, or that each does."""
    ways = [(left, right)] * arrow.endswith(">") + [(right, left)] * arrow.startswith("<")
    return build.connect("and", *(build.connect("or", build.opposite(a), b) for a, b in ways))


@lru_cache(maxsize=65536)
def halved(number: str) -> str:
    mantissa, _, exponent = number.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(number) > 400:
        raise OverflowError
    if _is_full_length(number):  # its digits tell what it was rounded from
        return f"{number}/2"
    return f"{int(whole + decimals) * 5}e{int(exponent or 0) - len(decimals) - 1}"


def _total(body: ListedSum, nodes: dict[str, Node]) -> Node:
    if len(body.numbers) <= 8:
        terms = zip(
            map(constant, map(_coefficient, body.numbers)),
            map(nodes.__getitem__, body.firsts),
            map(nodes.__getitem__, body.seconds),
        )
        return build.add(
            [build.multiply([each for each in term if each is not ONE]) for term in terms]
        )
    position = {number: k for k, number in enumerate(dict.fromkeys(body.numbers))}
    numbers = None if any(map(_is_full_length, position)) else Terms.of_decimals(list(position))
    numbers = numbers or Terms.of([constant(_coefficient(each)) for each in position])
    weights = numbers[list(map(position.get, body.numbers))]
    factors = (objects(map(nodes.get, names)) for names in body[1:] if any(names))
    return build.total(Terms(weights.weights, weights.scale, (*weights.factors, *factors)))
