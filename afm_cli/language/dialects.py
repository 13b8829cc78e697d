"""What people bring from Excel, NumPy, MiniZinc and Pyomo, and how afm writes it."""

import re

from afm_cli.language import tokens

_CONDITIONAL = "(a if condition else b)"
_WEIGHTED = "dot(a, b), or sum(a[i] * b[i] for i in range(n))"
_FOR_ALL = "x[i] <= 3 for i in range(n), or all(...) round that"
_IMPLICATION = "not a or b, or b if a else true"
_NO_SUCH = "afm has no '{}'. Write it out, or supply it with --functions."

# Functions, by their names without letter case, dots or underscores.
_FUNCTIONS = {
    word: way
    for words, way in {
        "sumproduct mmult matmul inner vdot summation scalarproduct": _WEIGHTED,
        "if iif ifs ifelse where ite exprif ifthenelse switch": _CONDITIONAL,
        "sumif sumifs": "sum(x[i] for i in range(n) if kind[i] == 3)",
        "countif countifs counta countnonzero counteq among card": "count(a > 0 for a in x)",
        "atleast atmost exactly globalcardinality gcc bincount": "count(x, 3) <= 2",
        "sumsq": "sum(a^2 for a in x)",
        "quicksum fsum total nansum": "sum(...)",
        "product": "prod(...), or two `for`s in one generator to pair every i with every j",
        "average avg": "mean(x)",
        "std stddev stdevs sd": "stdev(x) for a sample, or pstdev(x) for a population as in NumPy",
        "stdevp": "pstdev(x)",
        "var vars": "variance(x) for a sample, or pvariance(x) for a population as in NumPy",
        "varp": "pvariance(x)",
        "maximum amax fmax": "max(a, b)",
        "minimum amin fmin": "min(a, b)",
        "argmax": "a variable k for the place, and the constraint x[k] == max(x)",
        "argmin": "a variable k for the place, and the constraint x[k] == min(x)",
        "sort": "sorted(x)",
        "argsort": "variables p for the places, with alldifferent(p) and x[p[i]] <= x[p[i + 1]]",
        "quantile": "percentile(x, 10), which counts from 0 to 100",
        "large nlargest": "sorted(x)[-2] for the second largest",
        "small nsmallest": "sorted(x)[1] for the second smallest",
        "match xmatch find indexof": "index(x, 3), which counts from 0",
        "clip clamp": "min(max(x, low), high)",
        "mdeterm determinant": "det(m)",
        "minverse inverse": "inv(m)",
        "slogdet": "logdet(m)",
        "power": "a^b",
        "square": "a^2",
        "cbrt": "a^(1/3)",
        "mod fmod remainder": "a % b",
        "div quotient": "a // b",
        "int trunc rounddown": "floor(a)",
        "roundup ceiling": "ceil(a)",
        "fabs absolute": "abs(a)",
        "sgn": "sign(a)",
        "fact": "factorial(n)",
        "combin binom binomial choose ncr": "comb(n, k)",
        "perm permut": "comb(n, k) * factorial(k)",
        "gammaln loggamma": "lgamma(a)",
        "erfc": "1 - erf(a)",
        "normsdist normdist normcdf": "norm.cdf(z)",
        "normpdf": "norm.pdf(z)",
        "normsinv norminv normppf": "norm.ppf(0.95)",
        "deg2rad": "radians(a)",
        "rad2deg": "degrees(a)",
        "vlookup hlookup xlookup lookup element": "table['column'][key], or t[k]",
        "piecewise pwl piecewiselinear": "interp(x, xs, ys)",
        "forall": _FOR_ALL,
        "exists": "any(x[i] > 0 for i in range(n))",
        "implies": _IMPLICATION,
        "and": "a and b",
        "or": "a or b",
        "not": "not a",
        "bitxor": "xor(a, b)",
        "bool2int int2float float bool value": "the expression itself; a comparison is 1 or 0",
        "alldifferent alldiff distinct addalldifferent": "alldifferent(x)",
        "alldifferentexcept0": "x[i] == 0 or x[i] != x[j] for i, j in combinations(range(n), 2)",
        "allequal": "x[i] == x[0] for i in range(n)",
        "increasing": "x[i] <= x[i + 1] for i in range(n - 1)",
        "disjunctive nooverlap addnooverlap unary": "no_overlap(starts, durations)",
        "addcumulative": "cumulative(starts, durations, needs, limit)",
        "nvalue unique nunique": "len(set(x))",
        "table addallowedassignments": "(a, b) in rows",
        "circuit addcircuit": "an order t, alldifferent(t), and d[t[i], t[(i + 1) % n]] for a leg",
        "permutations": "for i in range(n) for j in range(n) if i != j",
        "pairwise": "zip(x[:-1], x[1:])",
        "diff": "x[i + 1] - x[i] for i in range(n - 1)",
        "accumulate": "cumsum(x)",
        "arange rangeset": "range(n), which counts from 0 to n - 1",
        "length size shape": "len(x)",
        "array list tuple": "[1, 2, 3], or [x[i] for i in range(n)]",
        "transpose": "m.T",
        "inequality": "low <= x <= high",
    }.items()
    for word in words.split()
}
_NAMES = dict.fromkeys(["inf", "infinity", "none", "nan"], "a large number, or leave the bound out")
_MODULES = ("np", "numpy", "math", "pyo", "pe", "statistics", "itertools", "scipy", "sp")
_MODELS = ("model", "m", "self")
_SIGNS = {
    r"\d\s*\.\.|\w\.\.\w": "range(n) for 0 to n - 1, as in sum(x[i] for i in range(n))",
    r"/\\|&&": "a and b",
    r"\\/|\|\|": "a or b",
    r"<->|<=>": "(a) == (b)",
    r"->|=>": f">= for 'at least'. For 'implies', write {_IMPLICATION}",
    r"<>": "!=",
    r"\w\s+penalty\b": "a soft rule in the objective: + 10 * (not (x <= 3))",
    r"\bthen\b|^\s*if\b|[-+*/(]\s*if\s*\(": _CONDITIONAL,
}


def cure_for(name: str, is_called: bool) -> str:
    """Empty if the name is from no dialect that afm knows."""
    way = (_FUNCTIONS if is_called else _NAMES).get(re.sub(r"[._]", "", name.lower()))
    return f"Write {way}." if way else ""


def cure_for_syntax(text: str, own_functions: frozenset[str]) -> str:
    """Advice for a text that does not parse, if it looks like another language's."""
    text = tokens.TEXT.sub("''", text)
    if found := re.search(rf"\b(?:{'|'.join(_MODULES)})\.(?:\w+\.)*(\w+)", text):
        name = found[1]
        way = f"Write {name} for {found[0]}." if name in own_functions else cure_for(name, True)
        return f"An expression is no Python code. {way or _NO_SUCH.format(name)}"
    for name in re.findall(r"([A-Za-z][\w.]*)\s*\(", text):
        is_own = name.lower() in own_functions or name in tokens.KEYWORDS
        if not is_own and (cure := cure_for(name, is_called=True)):
            return cure
    for pattern, way in _SIGNS.items():
        if re.search(pattern, text):
            return f"Write {way}."
    if found := re.search(r"([^\W\d]\w*(?:\[[^][]*\])*)\.([^\W\d]\w*)(\()?", text):
        return _cure_for_dot(own_functions, *found.groups())
    return ""


def _cure_for_dot(known: frozenset[str], owner: str, field: str, bracket: str | None) -> str:
    if field in ("items", "keys", "values") and bracket:
        return f"Write 'for k in {owner}', and {owner}[k] for the value."
    if bracket and field in known:
        return f"Write {field}({owner}), with any further arguments after {owner}."
    if bracket:
        return cure_for(field, is_called=True) or _NO_SUCH.format(field)
    cure = f"Write {owner}['{field}']"
    return f"{cure}, or just {field} for a name of your own." if owner in _MODELS else f"{cure}."
