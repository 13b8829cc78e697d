"""The built-in names, each a recipe for a part of the graph."""

import math
from collections.abc import Callable, Collection
from functools import partial

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, ONE, TRUE, Node, constant
from afm_cli.language import dates, dialects
from afm_cli.language.blanks import Unlimited, is_infinite
from afm_cli.language.builtins import (
    algebra,
    curves,
    distributions,
    elimination,
    global_constraints,
    lists,
    matrices,
    ranking,
    whole_numbers,
)
from afm_cli.language.builtins.kinds import (
    Function,
    combine,
    distribution,
    in_context,
    of_entries,
    of_lists,
    of_numbers,
    with_axis,
)
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.language.filters import ZERO
from afm_cli.language.names import Choice, numbered
from afm_cli.language.parser import INDEX_METHOD, TRANSPOSE
from afm_cli.language.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    leaves,
    whole_number,
)
from afm_cli.operators.reals import PI, E
from afm_cli.operators.table import OPERATORS


def _of_whole_numbers(make: Callable[..., Node]) -> Function:
    """gcd or lcm: of all the entries of one list, or of several arguments entry by entry."""

    def combined(context: Context, *args: Expanded) -> Expanded:
        if len(args) > 1:
            return in_context(make).make(context, *args)
        if not (nodes := numbers_in(context, *args)):
            raise ExpressionError("the list is empty", "Give it at least one entry.")
        return make(context, *nodes)

    return Function(combined, 1, math.inf)


def _different(context: Context, *args: Expanded) -> Scalar:
    context.spend_cells((entries := Array(list(args))).size)
    if tuples := lists.tuples_among(args):
        if context.turns:
            raise OneByOne
        return lists.tuples_differ(context, tuples)
    choices = [each for each in leaves(entries) if isinstance(each, Choice)]
    numbers = numbered(choices) if len(choices) == entries.size else args
    return combine(context, partial(global_constraints.all_different, context), numbers)


def _sum(context: Context, *args: Expanded) -> Scalar:
    if len(args) == 1 and isinstance(array := args[0], Array) and array.is_bulk and array.terms:
        context.spend_cells(array.size)
        return build.total(array.terms.reshape(-1))
    return combine(context, lambda *nodes: build.add(nodes), args, ZERO)


def _of_extremes(op: str) -> Function:
    """min or max, which also take dates, and limits that may be infinite."""
    make, loser = partial(_extreme, op), 1 if op == "min" else -1

    def extreme(context: Context, *args: Expanded, default: "Expanded | None" = None) -> Expanded:
        entries = list(leaves(Array(list(args))))
        if not entries and default is not None:
            return default
        if all(isinstance(entry, Scalar) for entry in entries):
            return combine(context, make, entries)
        entries = [entry for entry in entries if not is_infinite(entry, loser)] or entries[:1]
        if len(entries) == 1 and isinstance(entries[0], Unlimited):
            return entries[0]
        return dates.combined(make, entries) or combine(context, make, entries)

    return with_axis(Function(extreme, 1, math.inf, options=("default",)))


def _extreme(op: str, *nodes: Node) -> Node:
    if not nodes:
        raise ExpressionError(f"{op} of an empty list", "Give it at least one entry.")
    numbers = [node for node in nodes if node.op == "constant"]
    if len(numbers) > 1:  # as `x[i] if linked else 0` gives many
        others = (node for node in nodes if node.op != "constant")
        nodes = (*others, build.operation(op, *numbers))
    return build.operation(op, *nodes) if len(nodes) > 1 else nodes[0]


def _round(node: Node, digits: Node | None = None) -> Node:
    if digits is None:
        return build.rounded("round", node)
    scale = build.power(constant(10), constant(whole_number(digits, "the number of digits")))
    return build.divide(build.rounded("round", build.multiply([scale, node])), scale)


def _log(node: Node, base: Node | None = None) -> Node:
    natural = build.operation("log", node)
    return natural if base is None else build.divide(natural, _log(base))


def _degree() -> Node:
    """One degree in radians."""
    return build.divide(constant(PI), constant(180))


FUNCTIONS: dict[str, Function] = {
    **{
        spelling: of_numbers(partial(build.operation, name), operator.arity, operator.arity)
        for name, operator in OPERATORS.items()
        for spelling in operator.spellings
    },
    "log": of_numbers(_log, most=2),
    "ln": of_numbers(_log),
    "pow": of_numbers(build.power, 2, 2),
    "floor": of_numbers(partial(build.rounded, "floor")),
    "ceil": of_numbers(partial(build.rounded, "ceil")),
    "round": of_numbers(_round, most=2),
    "sign": of_numbers(build.sign),
    "radians": of_numbers(lambda angle: build.multiply([_degree(), angle])),
    "degrees": of_numbers(lambda angle: build.divide(angle, _degree())),
    "weekday": of_lists(dates.weekday),
    "as_time": of_lists(dates.as_time),
    "hypot": of_entries(curves.hypot),
    "interp": of_lists(curves.interpolated, 3, 3),
    "sum": with_axis(Function(_sum, 1, math.inf, takes_filters=True)),
    "prod": with_axis(of_entries(lambda *nodes: build.multiply(nodes), ONE)),
    "min": _of_extremes("min"),
    "max": _of_extremes("max"),
    "all": of_entries(partial(build.connect, "and"), TRUE),
    "any": of_entries(partial(build.connect, "or"), FALSE),
    "count": of_lists(lists.count, most=2)._replace(takes_filters=True),
    "mean": with_axis(of_entries(curves.mean)),
    "median": with_axis(of_lists(ranking.median)._replace(most=math.inf)),
    "percentile": of_lists(ranking.percentile, 2, 2),
    "variance": of_entries(partial(curves.variance, True)),
    "pvariance": of_entries(partial(curves.variance, False)),
    "stdev": of_entries(partial(curves.deviation, True)),
    "pstdev": of_entries(partial(curves.deviation, False)),
    "dot": of_lists(algebra.matrix_product, 2, 2),
    TRANSPOSE: of_lists(matrices.transposed),
    "diag": of_lists(matrices.diagonal),
    "trace": of_lists(matrices.trace),
    "outer": of_lists(matrices.outer, 2, 2),
    "eye": of_lists(matrices.identity),
    "norm": of_lists(matrices.norm, most=2)._replace(words=(matrices.INFINITY,)),
    "solve": of_lists(elimination.solved, 2, 2),
    "inv": of_lists(elimination.inverse),
    "det": of_lists(elimination.determinant),
    "logdet": of_lists(elimination.log_determinant),
    "gcd": _of_whole_numbers(whole_numbers.greatest_divisor),
    "lcm": _of_whole_numbers(whole_numbers.least_multiple),
    "xor": in_context(whole_numbers.bitwise_xor, 2, 2),
    "popcount": in_context(whole_numbers.ones_in),
    "norm.cdf": distribution(distributions.normal_cdf, "x loc scale", optional=2),
    "norm.pdf": distribution(distributions.normal_pdf, "x loc scale", optional=2),
    "norm.sf": distribution(distributions.normal_sf, "x loc scale", optional=2),
    "norm.ppf": distribution(distributions.normal_ppf, "q loc scale", optional=2),
    "poisson.pmf": distribution(distributions.poisson_pmf, "k mu"),
    "poisson.cdf": distribution(distributions.poisson_cdf, "k mu"),
    "poisson.sf": distribution(distributions.poisson_sf, "k mu"),
    "binom.pmf": distribution(distributions.binomial_pmf, "k n p"),
    "binom.cdf": distribution(distributions.binomial_cdf, "k n p"),
    "binom.sf": distribution(distributions.binomial_sf, "k n p"),
    "erlang_b": distribution(distributions.erlang_b, "servers load"),
    "erlang_c": distribution(distributions.erlang_c, "servers load"),
    "norm.dist": in_context(distributions.excel_normal, 4, 4),
    "norm.s.dist": in_context(distributions.excel_normal, 2, 2),
    "norm.inv": in_context(distributions.normal_ppf, 3, 3),
    "norm.s.inv": in_context(distributions.normal_ppf),
    "poisson.dist": in_context(distributions.excel_poisson, 3, 3),
    "binom.dist": in_context(distributions.excel_binomial, 4, 4),
    "cumsum": of_lists(lists.running_sums),
    "alldifferent": Function(_different, 1, math.inf),
    "no_overlap": of_lists(global_constraints.no_overlap, 2, 2),
    "cumulative": of_lists(global_constraints.cumulative, 4, 4),
    "len": Function(lists.length),
    "range": Function(lists.range_of, 1, 3),
    "zip": Function(lists.zipped, 1, math.inf),
    "enumerate": Function(lists.enumerated),
    "set": of_lists(lists.set_of),
    "sorted": of_lists(ranking.sorted_list),
    **dict.fromkeys(["index", INDEX_METHOD], of_lists(ranking.index_in, 2, 2)),
    "combinations": of_lists(lists.combinations, 2, 2),
}

CONSTANTS: dict[str, Node] = {
    **dict.fromkeys(["pi", "Pi", "PI", "π"], constant(PI)),
    "e": constant(E),
    **dict.fromkeys(["true", "True", "TRUE"], TRUE),
    **dict.fromkeys(["false", "False", "FALSE"], FALSE),
}


def built_in(
    name: str, taken: Collection[str], words: Collection[str], supplied: Collection[str]
) -> Node:
    if name in CONSTANTS:
        return CONSTANTS[name]
    if name in supplied or (name.lower() in FUNCTIONS and name.lower() not in taken):
        raise ExpressionError(f"'{name}' is a function", f"Write {name}(...).")
    if name in words:
        raise ExpressionError(
            f"unknown name '{name}'", f"For the text, write '{name}' with its quotes."
        )
    raise ExpressionError(
        f"unknown name '{name}'",
        did_you_mean(name, [*taken, "pi"])
        or dialects.cure_for(name, is_called=False)
        or "Declare it first under 'parameters', 'variables' or 'definitions'.",
    )


def function_named(name: str, taken: Collection[str], supplied: Collection[str]) -> Function:
    if name in taken or name in CONSTANTS:
        raise ExpressionError(
            f"'{name}' is not a function here",
            f"Write {name}*(...) for a product or {name}[...] for an entry.",
        )
    function = FUNCTIONS.get(name.lower())
    if function is None:
        raise ExpressionError(f"unknown function '{name}'", _cure_for(name, taken, supplied))
    return function


def _cure_for(name: str, taken: Collection[str], supplied: Collection[str]) -> str:
    """A Python function may have any name, so a guess is never the only cure."""
    guess = (
        did_you_mean(name, supplied)
        or dialects.cure_for(name, is_called=True)
        or did_you_mean(name, [*FUNCTIONS, *taken])
    )
    if supplied:
        supply = f"The Python functions supplied are {', '.join(supplied)}."
    else:
        supply = (
            "If it is a Python function, supply it with --functions FILE.py, or functions= in load."
        )
    if guess:
        return f"{guess} {supply}"
    formula = f"Define it under 'definitions', as in {name}(a, b): a*b."
    return f"{formula} A problem file holds no Python code. {supply}"
