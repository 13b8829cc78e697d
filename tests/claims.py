"""Checks statuses and bounds on seeded random problems against enumeration: make claims

python -m tests.claims KIND FIRST_SEED COUNT, where the kind is a key of CHECKS
"""

import math
import random
import sys
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import combinations, product

import mpmath
import numpy as np

import afm_cli as afm
from afm_cli.search.core.report import CONTRADICTED
from afm_cli.search.external.servers import servers_kept
from tests import reference
from tests.helpers import solved_if_possible_by
from tests.random_goals import check_goals
from tests.random_notation import check_notation
from tests.random_parts import check_parts
from tests.random_plans import check_plans
from tests.random_ranks import check_ranks
from tests.random_thresholds import check_thresholds
from tests.random_units import check_units
from tests.reference import NAMES, RELATIONS, Expression, combine

NUMBERS = ["1", "2", "3", "7", "0.1", "0.5", "1.1", "2.5"]
EXTREMES = [
    "1e15",
    "9007199254740993",
    "1000000007",
    "1e-9",
    "1.000000001",
    "0.999999999999",
    "1e20",
]


def _number(rng, extreme=0.15):
    text = rng.choice(EXTREMES if rng.random() < extreme else NUMBERS)
    return Expression(text, lambda _: Fraction(text))


def _variable(name):
    return Expression(name, lambda point: point[name])


def _polynomial(rng):
    """Long enough to be one node, and convex now and then."""
    terms, is_convex = [], rng.random() < 0.3
    for _ in range(rng.choice([2, 3, 10])):
        a, b, c = (_variable(rng.choice(NAMES)) for _ in range(3))
        template, function = rng.choice(
            [("{}*{}", lambda w, a: w * a), ("-{}*{}", lambda w, a: -w * a)] * 2
            + [("{}*{}*{}", lambda w, a, b: w * a * b), ("-{}*{}*{}", lambda w, a, b: -w * a * b)]
            + [("{}*{}*{}*{}", lambda w, a, b, c: w * a * b * c)] * (not is_convex)
        )
        terms.append(
            combine(template, function)([_number(rng, 0.05), a, b, c][: template.count("{}")])
        )
    terms += [
        combine("30*{}*{}", lambda a, b: 30 * a * b)([_variable(n)] * 2) for n in NAMES * is_convex
    ]
    return combine(f"({' + '.join(['{}'] * len(terms))})", lambda *each: sum(each))(terms)


def _value(rng, depth):
    draw = rng.random()
    if not depth or draw < 0.15:
        return _variable(rng.choice(NAMES)) if rng.random() < 0.7 else _number(rng)
    if draw < 0.35:
        return _polynomial(rng)
    if draw < 0.42:
        return _condition(rng, depth - 1)
    if draw < 0.5:
        a, test, b = _value(rng, depth - 1), _condition(rng, depth - 1), _value(rng, depth - 1)
        text = f"({a.text} if {test.text} else {b.text})"
        return Expression(text, lambda p: a.at(p) if test.at(p) else b.at(p))
    if draw < 0.56:
        parts = [_value(rng, depth - 1), _value(rng, depth - 1), _value(rng, depth // 2)]
        text = reference.ELEMENT.format(*(part.text for part in parts))
        return Expression(text, lambda p: reference.element(p, *(part.at for part in parts)))
    template, function = rng.choice(reference.RATIONAL)
    return combine(template, function)(
        [_value(rng, depth - 1) for _ in range(template.count("{}"))]
    )


def _condition(rng, depth):
    draw = rng.random()
    if draw < 0.25 and depth:
        a, b = _condition(rng, depth - 1), _condition(rng, depth - 1)
        if draw < 0.18:
            return Expression(f"({a.text} or {b.text})", lambda p: Fraction(a.at(p) or b.at(p)))
        return Expression(f"({a.text} and {b.text})", lambda p: Fraction(a.at(p) and b.at(p)))
    if draw < 0.32:

        def differ(*values):
            return Fraction(all(RELATIONS["!="](*pair) for pair in combinations(values, 2)))

        return combine("alldifferent({}, {}, {})", differ)(list(map(_variable, NAMES)))
    sign = rng.choice([*RELATIONS, "<=", ">="])
    holds = combine(f"({{}} {sign} {{}})", lambda a, b: Fraction(RELATIONS[sign](a, b)))
    return holds([_value(rng, depth), _value(rng, depth // 2)])


def _grid(rng, is_binary):
    if is_binary:
        return "binary", [Fraction(0), Fraction(1)]
    if rng.random() < 0.15:
        texts = rng.sample(["-3", "-0.5", "0", "0.3", "1", "2", "4", "10"], rng.randint(1, 4))
        return {"values": texts}, sorted(map(Fraction, texts))
    step, first = Fraction(rng.choice(["1", "1", "1", "0.5", "0.1", "3"])), rng.randint(-3, 2)
    first += rng.choice([10**9, 2**53]) * (rng.random() < 0.03 and step == 1)
    values = [(first + k) * step for k in range(rng.randint(1, 5))]
    return {"min": values[0], "max": values[-1], "step": step}, values


def check_discrete(seed, alone=None):
    rng = random.Random(seed)
    binary_share = rng.choice([0.1, 0.1, 0.9])
    written, axes = zip(*(_grid(rng, rng.random() < binary_share) for _ in NAMES))
    objective, sign = _value(rng, 3), rng.choice([1, -1])
    constraints = [_condition(rng, 2) for _ in range(rng.choice([0, 1, 1, 2]))]
    file = {
        "parameters": {"table": reference.TABLE},
        "variables": dict(zip(NAMES, written)),
        "minimize" if sign > 0 else "maximize": objective.text,
        "constraints": [each.text for each in constraints],
    }
    try:
        problem = afm.load(file)
    except afm.ProblemError:
        return "refused"
    subsolver = alone or rng.choice(["proof", "proof", "relaxation", "relaxation", None])
    result = solved_if_possible_by(
        subsolver, problem, prove=True, max_evaluations=rng.choice([3, 20, *[2000] * 6])
    )
    case = reference.Case(file, list(axes), objective, constraints)
    best = next((value for value in case.ranking() if abs(value) < 1e308), None)
    if result.solution is not None:
        found = case.objective_at([Fraction(str(v)) for v in result.solution.values()])
        assert found is not None and math.isclose(found, result.objective, rel_tol=1e-15), file
        margin = min(Fraction(1, 10**9), max(1, abs(best)) / Fraction(10**12))
        assert result.status != "optimal" or sign * (found - best) <= margin, file
    assert result.status != "infeasible" or best is None, file
    if best is not None and result.bound is not None:
        assert sign * (result.bound - float(best)) <= 1e-9 + 1e-15 * abs(best), file
    assert CONTRADICTED not in (result.warnings or ()), file
    return f"{result.status} by CP-SAT" if result.proved_by == "CP-SAT" else result.status


TERMS = ["{r}", "{r}", "{k}", "{k}*{r}", "{r}*{s}", "{r}**2", "({r} - {k})**2", "abs({r} - {s})"]
TERMS += ["exp({r}/2)", "log({r} + 1)", "sqrt({r} + 2)", "{k}/({r} + 4)", "sin(2*{r})", "{r}**3"]
TERMS += ["({r} + 3.5)**1.5", "1.5**{r}", "{k}*{k}"]
TERMS += ["({r} >= 0.5)", "{k}*({r} < {s})", "({r} > {k})", "{s}*({r} <= 1)"]
SLACKS = {"<=": 0, ">=": 0, "==": 1e-7}  # a sample has to meet an inequality as written


def _mixed_sum(rng, terms):
    names = (
        {"r": rng.choice("uv"), "s": rng.choice("uv"), "k": rng.choice("mn")} for _ in range(9)
    )
    weights = [-30, -3, -1, -0.25, 0.5, 1, 2, 1000]
    parts = (
        f"{rng.choice(weights)}*{rng.choice(terms).format(**next(names))}"
        for _ in range(rng.randint(1, 4))
    )
    return " + ".join(parts)


def check_mixed(seed):
    """Each discrete choice is sampled on a fine mesh. No sample may beat a claim."""
    rng = random.Random(seed)
    terms = TERMS[: rng.choice([4, 8, 99])]
    ends = {name: (low := rng.randint(-3, 1), low + rng.randint(1, 4)) for name in "mnuv"}
    objective = _mixed_sum(rng, terms)
    rows = [
        (_mixed_sum(rng, terms), rng.choice(["<=", ">=", ">=", "<=", "=="]), rng.randint(-4, 4))
        for _ in range(rng.randint(0, 2))
    ]
    kinds = {name: "real" if name in "uv" else "integer" for name in ends}
    file = {
        "variables": {n: {"min": a, "max": b, "type": kinds[n]} for n, (a, b) in ends.items()},
        "minimize": objective,
        "constraints": [f"{left} {sign} {right}" for left, sign, right in rows],
    }
    result = afm.solve(afm.load(file), prove=True, max_evaluations=rng.choice([100, 300, 1000]))

    def measured(library, point):
        """The objective, and by how much each row is broken."""
        names = {name: getattr(library, name) for name in ("exp", "log", "sqrt", "sin")} | point
        gaps = ((eval(left, names) - right, sign) for left, sign, right in rows)
        return eval(objective, names), [{"<=": g, ">=": -g, "==": abs(g)}[sign] for g, sign in gaps]

    mesh = [
        np.linspace(a, b, (b - a) * (16 if name in "uv" else 1) + 1)
        for name, (a, b) in ends.items()
    ]
    with np.errstate(all="ignore"):
        cost, gaps = measured(np, dict(zip(ends, np.meshgrid(*mesh))))
    meets = (np.isfinite(gap) & (gap <= SLACKS[row[1]]) for gap, row in zip(gaps, rows))
    best = (cost + 0.0)[np.all([np.isfinite(cost), *meets], axis=0)].min(initial=np.inf)
    leans = False
    if result.solution is not None:
        with mpmath.workdps(60):
            found, gaps = measured(
                mpmath, {k: mpmath.mpf(str(v)) for k, v in result.solution.items()}
            )
        assert all(gap <= 1.000001e-6 for gap in gaps), file
        leans = any(gap > 1e-50 for gap, row in zip(gaps, rows) if row[1] != "==")
        assert math.isclose(found, result.objective, rel_tol=1e-9, abs_tol=1e-9), file
    assert result.status != "infeasible" or best == np.inf, file
    if result.bound is not None:
        assert result.bound <= best + 1.001e-6 * max(1, abs(result.bound)), file
    return "leans" if leans else result.status


# In doubles these overflow, cancel, or lose a whole part past 2^53.
HARD = [
    "exp({a} + 705)/(1 + exp({b} + 707))",
    "log(1 + exp(300*{a})) - 300*{b}",
    "cosh({a} + 712)/sinh({b} + 712)",
    "(sqrt(10**30 + {a}) - 10**15)*10**15",
    "(exp({a}/10**20) - 1)*10**20",
    "cosh({a} + 40)**2 - sinh({a} + 40)**2 + {b}/7",
    "((10**17 + {a})*sqrt(2)) % 1",
    "sin(2**53 + {a})",
    "(2**53 + {a})*(2**53 + {b}) - 2**106 - 2**53*({a} + {b})",
    "log({a} + 9)/10**6 + 10**9*{b}",
    "{a}*{b}",
]


def _hard_sum(rng):
    terms = (rng.choice(HARD).format(a=rng.choice("mn"), b=rng.choice("mn")) for _ in range(2))
    return " + ".join(f"{rng.choice([-2, -1, 1, 3])}*({term})" for term in terms)


@mpmath.workdps(200)
def check_irrational(seed):
    """Every point is worked out to 200 digits."""
    rng = random.Random(seed)
    ends = {name: (low := rng.randint(-3, 3), low + rng.randint(1, 4)) for name in "mn"}
    objective, rows = _hard_sum(rng), [_hard_sum(rng) for _ in range(rng.randint(0, 1))]
    constraints = [f"{row} <= 0.123" for row in rows]
    file = {"variables": ends, "minimize": objective, "constraints": constraints}
    subsolver = rng.choice(["proof", "proof", "proof", "relaxation", None])
    result = solved_if_possible_by(subsolver, afm.load(file), prove=True, max_evaluations=2000)

    def cost(point):
        names = vars(mpmath) | {name: mpmath.mpf(value) for name, value in zip(ends, point)}
        holds = all(eval(each, names) for each in constraints)
        return eval(objective, names) if holds else math.inf

    best = min(map(cost, product(*(range(low, high + 1) for low, high in ends.values()))))
    if result.solution is not None:
        found = cost(result.solution.values())
        assert math.isclose(found, result.objective, rel_tol=1e-11, abs_tol=1e-11), file
        assert result.status != "optimal" or found - best <= 1e-9, file
    assert result.status != "infeasible" or best == math.inf, file
    if result.bound is not None:
        assert result.bound <= best + 1e-9 + 1e-15 * abs(best), file
    return result.status


CHECKS = {
    "discrete": check_discrete,
    "cp-sat": partial(check_discrete, alone="CP-SAT"),
    "cp-sat-plans": partial(check_plans, alone="CP-SAT"),
    "mixed": check_mixed,
    "irrational": check_irrational,
    "plans": check_plans,
    "goals": check_goals,
    "thresholds": check_thresholds,
    "ranks": check_ranks,
    "notation": check_notation,
    "parts": check_parts,
    "units": check_units,
}

if __name__ == "__main__":
    check = CHECKS[sys.argv[1]]
    first, count = map(int, sys.argv[2:])
    outcomes = Counter()
    with servers_kept():
        for seed in range(first, first + count):
            try:
                outcomes[check(seed)] += 1
            except Exception as error:
                outcomes["FAILED"] += 1
                print(seed, repr(error), flush=True)
    print(dict(outcomes))
    sys.exit(outcomes["FAILED"] > 0)
