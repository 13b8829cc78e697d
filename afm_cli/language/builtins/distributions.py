"""The normal, Poisson and binomial distributions as in scipy.stats, and Erlang's formulas."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from statistics import NormalDist

from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant
from afm_cli.language.context import Context, whole_range
from afm_cli.language.errors import ExpressionError
from afm_cli.language.filters import ZERO
from afm_cli.operators.reals import PI

_NODES_OF_A_TERM = 12
_TWO = constant(2)


def _only_if(condition: Node, node: Node) -> Node:
    return build.operation("if", condition, node, build.UNDEFINED)


def _at_least(node: Node, limit: Node) -> Node:
    return build.at_most(build.subtract(limit, node), 0)


def _is_positive(node: Node) -> Node:
    return build.opposite(build.at_most(node, 0))


def _standard(x: Node, loc: Node, scale: Node) -> Node:
    return _only_if(_is_positive(scale), build.divide(build.subtract(x, loc), scale))


def normal_cdf(_: Context, x: Node, loc: Node = ZERO, scale: Node = ONE) -> Node:
    argument = build.divide(_standard(x, loc, scale), build.operation("sqrt", _TWO))
    return build.divide(build.add([ONE, build.operation("erf", argument)]), _TWO)


def normal_sf(context: Context, x: Node, loc: Node = ZERO, scale: Node = ONE) -> Node:
    return normal_cdf(context, loc, x, scale)


def normal_pdf(_: Context, x: Node, loc: Node = ZERO, scale: Node = ONE) -> Node:
    exponent = build.divide(build.power(_standard(x, loc, scale), _TWO), constant(-2))
    root = build.operation("sqrt", build.multiply([_TWO, constant(PI)]))
    return build.divide(build.operation("exp", exponent), build.multiply([root, scale]))


def normal_ppf(_: Context, q: Node, loc: Node = ZERO, scale: Node = ONE) -> Node:
    """The standard quantile stands for the decimal that it prints as."""
    if not build.is_constant(q):
        raise ExpressionError(
            "the chance in norm.ppf depends on a variable",
            "Add a real variable z for the quantile, and the constraint norm.cdf(z) == p.",
        )
    if not 0 < float(q.value) < 1:
        return build.UNDEFINED
    quantile = constant(Fraction(repr(NormalDist().inv_cdf(float(q.value)))))
    return _only_if(_is_positive(scale), build.add([loc, build.multiply([quantile, scale])]))


def _power_in_logarithms(base: Node, count: Node) -> Node:
    """log(base^count), where the base is positive or the count is 0."""
    safe = build.operation("if", _is_positive(count), base, ONE)
    return build.multiply([count, build.operation("log", safe)])


def _log_factorial(count: Node) -> Node:
    return build.operation("lgamma", build.add([count, ONE]))


def _is_a_count(k: Node) -> Node:
    is_whole = [] if k.denominator == 1 else [_at_least(build.rounded("floor", k), k)]
    return build.connect("and", _at_least(k, ZERO), *is_whole)


def poisson_pmf(_: Context, k: Node, mu: Node) -> Node:
    """In logarithms, as mu^k and k! soon overflow."""
    parts = [_power_in_logarithms(mu, k), build.negate(mu), build.negate(_log_factorial(k))]
    can_happen = build.connect("or", _is_positive(mu), build.at_most(k, 0))
    is_possible = build.connect("and", _is_a_count(k), can_happen)
    chance = build.operation("if", is_possible, build.operation("exp", build.add(parts)), ZERO)
    return _only_if(_at_least(mu, ZERO), chance)


def binomial_pmf(_: Context, k: Node, n: Node, p: Node) -> Node:
    failures, q = build.subtract(n, k), build.subtract(ONE, p)
    factors = [build.operation("comb", n, k), build.power(p, k), build.power(q, failures)]
    is_possible = build.connect("and", _is_a_count(k), _at_least(n, k))
    chance = build.operation("if", is_possible, build.multiply(factors), ZERO)
    is_sound = build.connect("and", _is_a_count(n), _at_least(p, ZERO), _at_least(q, ZERO))
    return _only_if(is_sound, chance)


def _cumulative(pmf: Callable[..., Node], context: Context, k: Node, *shape: Node) -> Node:
    """The running sums of the chances, of which k picks one."""
    last = build.rounded("floor", k)
    most = max(whole_range(context, last, "the count in a distribution")[1], 0)
    context.spend(_NODES_OF_A_TERM * (most + 1))
    chances = [pmf(context, constant(count), *shape) for count in range(most + 1)]
    nothing = build.multiply([ZERO, chances[0]])  # which is undefined where they are
    sums = [nothing, *accumulate(chances, lambda a, b: build.add([a, b]))]
    return build.element(build.operation("max", build.add([last, ONE]), ZERO), sums)


def poisson_cdf(context: Context, k: Node, mu: Node) -> Node:
    return _cumulative(poisson_pmf, context, k, mu)


def binomial_cdf(context: Context, k: Node, n: Node, p: Node) -> Node:
    return _cumulative(binomial_pmf, context, k, n, p)


def poisson_sf(context: Context, k: Node, mu: Node) -> Node:
    return build.subtract(ONE, poisson_cdf(context, k, mu))


def binomial_sf(context: Context, k: Node, n: Node, p: Node) -> Node:
    return build.subtract(ONE, binomial_cdf(context, k, n, p))


def erlang_b(context: Context, servers: Node, load: Node) -> Node:
    """The chance that a call is lost, by the recurrence over the servers, which cannot overflow."""
    most = max(whole_range(context, servers, "the number of servers")[1], 0)
    context.spend(_NODES_OF_A_TERM * most)
    chances = [ONE]
    for count in range(1, most + 1):
        lost = build.multiply([load, chances[-1]])
        chances.append(build.divide(lost, build.add([constant(count), lost])))
    return _only_if(_at_least(load, ZERO), build.element(servers, chances))


def erlang_c(context: Context, servers: Node, load: Node) -> Node:
    """The chance that a call waits. It is 1 where the servers cannot keep up."""
    lost = erlang_b(context, servers, load)
    carried = build.multiply([load, build.subtract(ONE, lost)])
    waits = build.divide(build.multiply([servers, lost]), build.subtract(servers, carried))
    return build.operation("if", _at_least(load, servers), ONE, waits)


def _as_in_excel(
    cdf: Callable[..., Node], density: Callable[..., Node], context: Context, *args: Node
) -> Node:
    """The last argument says whether the cumulative form is meant."""
    *numbers, is_cumulative = args
    if not build.is_constant(is_cumulative):
        raise ExpressionError("the last argument depends on a variable", "Write TRUE or FALSE.")
    return (cdf if is_cumulative.value else density)(context, *numbers)


excel_normal = partial(_as_in_excel, normal_cdf, normal_pdf)
excel_poisson = partial(_as_in_excel, poisson_cdf, poisson_pmf)
excel_binomial = partial(_as_in_excel, binomial_cdf, binomial_pmf)
