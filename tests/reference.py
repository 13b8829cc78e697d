"""Random problems, each with a plain Python twin that shares no code with afm."""

import math
import operator
import statistics
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

import afm_cli as afm

NAMES = ("x", "y", "z")
TABLE = ("3", "-1.5", "0", "7", "0.1")


class Expression(NamedTuple):
    text: str
    at: object  # a function of the point; raises where undefined

    def __repr__(self):
        return self.text


def combine(template, function):
    return lambda args: Expression(
        template.format(*(arg.text for arg in args)),
        lambda point: function(*(arg.at(point) for arg in args)),
    )


def _look_up(index):
    if index != int(index) or not 0 <= index < len(TABLE):
        raise ValueError
    return Fraction(TABLE[int(index)])


def _count(a):
    if a != int(a):
        raise ValueError
    return int(a)


def _fits(starts, durations, needs, limit):
    tasks = list(zip(*(map(math.floor, each) for each in (starts, durations, needs))))
    times = [time for start, duration, _ in tasks for time in (start, start + duration)]
    loads = (sum(n for start, d, n in tasks if start <= time < start + d) for time in times)
    return Fraction(max(loads) <= limit)


def _cumulative(start, duration, need):
    return _fits([start, 1, 0], [2, duration, 1], [1, 2, need], 2)


def _no_overlap(first, second, duration):
    return _fits([first, second, 1], [2, 1, duration], [1, 1, 1], 1)


def _whole(function):
    return lambda *args: Fraction(function(*args))


def _clamped(function):
    return lambda a: function(max(-9, min(9, a)))


RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
RATIONAL = [
    ("({} + {})", operator.add),
    ("({} - {})", operator.sub),
    ("({} * {})", operator.mul),
    ("({} * {} * {})", lambda a, b, c: a * b * c),
    ("({} / {})", operator.truediv),
    ("({} // {})", _whole(operator.floordiv)),
    ("({} % {})", operator.mod),
    ("(-{})", operator.neg),
    ("({}^2)", lambda a: a**2),
    ("({}**3)", lambda a: a**3),
    ("({}^-1)", lambda a: a**-1),
    ("({}^0)", lambda a: a**0),
    ("(2^min(6, max(-6, floor({}))))", lambda a: Fraction(2) ** min(6, max(-6, math.floor(a)))),
    ("({}^sign({}))", lambda a, b: a ** ((b > 0) - (b < 0))),
    ("abs({})", abs),
    ("min({}, {})", min),
    ("max({}, {}, {})", max),
    ("floor({})", _whole(math.floor)),
    ("ceil({})", _whole(math.ceil)),
    ("round({})", _whole(round)),
    ("table[{} + 0]", _look_up),  # a bare -3 would count from the end
    ("alldifferent(floor({}), floor({}), 1)", lambda a, b: Fraction(len({a // 1, b // 1, 1}) == 3)),
    ("cumulative([floor({}), 1, 0], [2, floor({}), 1], [1, 2, floor({})], 2)", _cumulative),
    ("no_overlap([floor({}), floor({}), 1], [2, 1, floor({})])", _no_overlap),
    ("count([{}, {}, 1], 1)", lambda a, b: Fraction(sum(RELATIONS["=="](t, 1) for t in (a, b, 1)))),
    ("len(set([floor({}), floor({})]))", lambda a, b: Fraction(len({a // 1, b // 1}))),
    ("pvariance({}, {}, 1)", lambda a, b: statistics.pvariance([a, b, Fraction(1)])),
    ("([{}, 2] @ [3, {}])", lambda a, b: 3 * a + 2 * b),
    ("interp({}, [0, 1, 3], [5, 1, 2])", lambda a: max(min(5 - 4 * a, 5), min((1 + a) / 2, 2))),
    ("factorial(min(25, {}))", lambda a: Fraction(math.factorial(_count(min(25, a))))),
    ("comb(min(70, {}), {})", lambda a, b: Fraction(math.comb(_count(min(70, a)), _count(b)))),
    ("sum(k * {} for k in range(10))", lambda a: 45 * a),
]
# Applied last, and to no decision: a rounded value has no exact truth to compare with.
SMOOTH = [
    *(
        (f"{name}({{}})", getattr(math, name))
        for name in ("sqrt", "log", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan")
    ),
    *((f"{name}({{}})", getattr(math, name)) for name in ("tanh", "asinh", "acosh", "atanh")),
    *(
        (f"{name}(max(-9, min(9, {{}})))", _clamped(getattr(math, name)))
        for name in ("exp", "sinh", "cosh", "erf", "gamma", "lgamma")
    ),
    ("atan2({}, {})", math.atan2),
    ("({}^1.5)", lambda a: math.pow(a, 1.5)),
    ("(abs({})^tanh({}))", lambda a, b: math.pow(abs(a), math.tanh(b))),
]


def _applied(operations, arguments):
    return st.sampled_from(operations).flatmap(
        lambda each: st.tuples(*[arguments] * each[0].count("{}")).map(combine(*each))
    )


def _lazily(template, function):
    return lambda args: Expression(
        template.format(*(arg.text for arg in args)),
        lambda point: Fraction(function(point, *(arg.at for arg in args))),
    )


def conditions(values):
    simple = _applied([(f"({{}} {s} {{}})", _whole(f)) for s, f in RELATIONS.items()], values)
    pairs = st.tuples(simple, simple)
    return st.one_of(
        simple,
        simple,
        pairs.map(_lazily("({} and {})", lambda p, a, b: a(p) and b(p))),
        pairs.map(_lazily("({} or {})", lambda p, a, b: a(p) or b(p))),
        simple.map(lambda a: combine("(not {})", lambda truth: 1 - truth)([a])),
    )


def element(point, first, second, index):
    """Only the entry that is chosen has to have a value."""
    place = _count(index(point) + 0 * point["z"])
    if not 0 <= place <= 2:
        raise ValueError
    return (first, second, lambda _: Fraction(5, 2))[place](point)


ELEMENT = "[{}, {}, 2.5][{} + 0*z]"


def _grown(values):
    branches = st.tuples(values, conditions(values), values)
    conditional = _lazily("({} if {} else {})", lambda p, a, c, b: a(p) if c(p) else b(p))
    return st.one_of(
        *[_applied(RATIONAL, values)] * 4,
        conditions(values),
        branches.map(conditional),
        st.tuples(values, values, values).map(_lazily(ELEMENT, element)),
    )


variables = st.sampled_from(NAMES).map(lambda name: Expression(name, operator.itemgetter(name)))
constants = st.sampled_from(["1", "2", "3", "7", "0.1", "0.5", "1.1", "2.5"]).map(
    lambda text: Expression(text, lambda _: Fraction(text))
)
rational = st.recursive(st.one_of(variables, variables, constants), _grown, max_leaves=8)
smooth = _applied(SMOOTH, rational)
any_expression = st.one_of(
    rational, smooth, st.tuples(smooth, rational).map(combine("{} * {}", operator.mul))
)


@st.composite
def grids(draw, longest=7):
    """A variable as written, and its values."""
    if draw(st.integers(0, 4)) == 0:
        choices = st.sampled_from(["-3", "-0.5", "0", "0.3", "1", "2", "4", "10"])
        texts = draw(st.lists(choices, min_size=1, max_size=5, unique=True))
        return {"values": texts}, sorted(map(Fraction, texts))
    step = Fraction(draw(st.sampled_from(["1", "1", "0.5", "0.1", "3"])))
    first = draw(st.integers(-5, 3))
    values = [(first + k) * step for k in range(draw(st.integers(1, longest)))]
    return {"min": values[0], "max": values[-1], "step": step}, values


class Case(NamedTuple):
    file: dict
    axes: list
    objective: Expression
    constraints: list

    def __repr__(self):
        return repr(self.file)

    def objective_at(self, values):
        """None at an infeasible point."""
        point = dict(zip(NAMES, values))
        try:
            feasible = all(constraint.at(point) for constraint in self.constraints)
            return self.objective.at(point) if feasible else None
        except (ValueError, ZeroDivisionError):
            return None

    def ranking(self):
        """Every feasible objective value, the best first."""
        found = (self.objective_at(values) for values in product(*self.axes))
        return sorted((v for v in found if v is not None), reverse="maximize" in self.file)


@st.composite
def cases(draw, objectives=any_expression, most_constraints=2, longest=7):
    written, axes = zip(*(draw(grids(longest)) for _ in NAMES))
    objective = draw(objectives)
    constraints = draw(st.lists(conditions(rational), max_size=most_constraints))
    file = {
        "parameters": {"table": TABLE},
        "variables": dict(zip(NAMES, written)),
        draw(st.sampled_from(["minimize", "maximize"])): objective.text,
        "constraints": [constraint.text for constraint in constraints],
    }
    return Case(file, list(axes), objective, constraints)


def loaded(case):
    """The case as afm reads it. One that is undefined everywhere is refused, and skipped."""
    try:
        return afm.load(case.file)
    except afm.ProblemError as error:
        assume("undefined at every point" not in error.cause and "index" not in error.cause)
        raise


def in_binary_fractions(case):
    """Their sums are exact, so that floats meet the same poles as exact numbers."""
    for name in NAMES:
        case.file["variables"][name] = {"min": -2, "max": 2, "step": 0.5}
    for key in {"minimize", "maximize"} & set(case.file):
        case.file[key] = case.file[key].replace(".1", ".25")
    case.file["constraints"] = [text.replace(".1", ".25") for text in case.file["constraints"]]
    case.file["parameters"] = {"table": [3, -1.5, 0, 7, 0.25]}
    return loaded(case)
