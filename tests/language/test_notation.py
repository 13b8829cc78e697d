"""Whole arrays, matrices, distributions and bits, against NumPy, SciPy, FLINT and Python."""

import itertools
import math
import re
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import afm_cli as afm
from afm_cli.checking.checker import Checker
from tests.helpers import array

DATA = {"A": [[3, -2, 5], [4, 7, 1]], "S": [[2, 1], [-1, 4]], "v": [1, -4, 2], "w": [5, 3]}


def value_at(text, parameters=DATA, **point):
    """The variables range over -40 to 40, and constraints hold them at the point."""
    variables = {name: [-40, 40] for name in point} or {"unused": [0, 0]}
    file = {"parameters": parameters, "variables": variables, "minimize": text}
    held = [f"{name} == {value}" for name, value in point.items()]
    return afm.solve(afm.load(file | {"constraints": held})).objective


def entries_of(text, count, parameters=DATA):
    flat = f"[*(e for r in ({text}) for e in r)]" if isinstance(count, tuple) else f"({text})"
    return [value_at(f"{flat}[{k}]", parameters) for k in range(np.prod(count))]


@pytest.mark.parametrize(
    "text",
    [
        *("A * v", "A - 1", "-A / 2", "A ** 2", "2 ** w", "abs(A) % 3", "A >= v", "v < 2", "A.T"),
        *("A.T * w @ A", "A @ v - w", "2 * A @ v", "w.T @ S @ w", "A.T @ A", "A / 2 @ v"),
        *("sum(A, axis=0)", "prod(A, axis=1)", "min(A, axis=-1)", "mean(A, axis=0)", "diag(S)"),
        *("diag(v)", "trace(S)", "outer(v, w)", "eye(2) + S", "solve(S, w)", "solve(S, A)"),
        *("inv(S)", "det(S)", "norm(v)", "norm(v, 1)", "norm(v, inf)", "norm(A)", "norm(A, 1)"),
        *("norm(A, inf)", "median(v)", "median(A)", "percentile(A, 10)", "v & 6", "v | -3"),
        *("v << 2", "v >> 1", "gcd(A, 6)", "lcm(A, 6)"),
    ],
)
def test_it_means_what_it_does_in_numpy(text):
    names = vars(np.linalg) | vars(np) | {name: np.array(each) for name, each in DATA.items()}
    expected = np.asarray(eval(text, names), dtype=float)
    if not expected.ndim:
        assert value_at(text) == pytest.approx(expected)
    else:
        count = expected.shape if expected.ndim == 2 else expected.size
        assert entries_of(text, count) == pytest.approx(expected.ravel())


def test_arrays_over_names_line_up_by_name():
    tables = {
        "m": {"p": {"a": 1, "b": 2, "c": 3}, "q": {"c": 6, "b": 5, "a": 4}},
        "by_row": {"q": 100, "p": 10},
        "by_column": {"c": 1, "a": 2, "b": 3},
    }
    assert value_at("(m * by_row)['q', 'a']", tables) == 400
    assert value_at("(m * by_column)['q', 'a']", tables) == 8
    assert value_at("sum(m, axis=0)['c'] + m.T['a', 'q']", tables) == 9 + 4


def test_a_constraint_on_an_array_is_one_for_each_entry():
    file = {"parameters": DATA, "variables": {"x": array(3, 0, 4)}, "maximize": "sum(x**2 + x)"}
    problem = afm.load(file | {"constraints": ["A @ x <= 3*w", "x <= [4, 1, 2]"]})
    points = map(np.array, itertools.product(range(5), range(2), range(3)))
    best = max(sum(x**2 + x) for x in points if all(DATA["A"] @ x <= 3 * np.array(DATA["w"])))
    assert (len(problem.constraints), afm.solve(problem).objective) == (5, best)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sum(A + w)", "the shapes 2 by 3 and 2 do not fit"),
        ("sum([0] + v)", "[0, *rest]"),
        ("sum([0] * 3)", "[0 for i in range(n)]"),
        ("x == [1, 2]", "x in [1, 2]"),
        ("x < 3 & x > 1", "Write 'and'"),
        ("(x < 3) | (x > 1)", "Write 'or'"),
        ("(x & 3) ^ 2", "xor(a, b)"),
        ("xor(x, 3)^2", "xor(a, b)"),
        ("x / 2 & 1", "whole number"),
        ("exp(1j * x)", "hypot"),
        ("det(A)", "square"),
        ("norm.ppf(x / 50)", "norm.cdf(z) == p"),
        ("norm.cdf(loc=3)", "norm.cdf(x, loc, scale)"),
        ("sum(A, axis=2)", "no axis 2"),
        ("sum(k for k in range(10^9 * x))", "expands to more"),
        ("sum(eye(10^6))", "expands to more"),
    ],
)
def test_a_mistake_is_named(text, said):
    with pytest.raises(afm.ProblemError, match=re.escape(said)):
        afm.load({"parameters": DATA, "variables": {"x": [0, 40]}, "minimize": text})


def test_a_star_joins_lists():
    assert value_at("len([0, *v, *w]) + 10 * [*v][1]") == 6 - 40


def test_an_empty_maximum_has_its_default():
    assert value_at("max((k for k in v if k > 9), default=-1) + max(v, default=-1)") == 1


@settings(max_examples=12)
@given(st.integers(-40, 40), st.integers(-40, 40))
def test_bits_and_divisors_of_variables_are_pythons(a, b):
    for text, expected in {
        "(a & b) + 200 * (a | b) + 40000 * xor(a, b)": (a & b) + 200 * (a | b) + 40000 * (a ^ b),
        "(a >> b % 5) + 100 * (a << 2) + (a & 0x5A)": (a >> b % 5) + 100 * (a << 2) + (a & 0x5A),
        "gcd(a, b) + 100 * lcm(a, b)": math.gcd(a, b) + 100 * math.lcm(a, b),
        "popcount(a)": a.bit_count(),
        "sum(k*k for k in range(a, b))": sum(k * k for k in range(a, b)),
    }.items():
        assert value_at(text, a=a, b=b) == expected


@pytest.mark.parametrize("k", [-1, 0, 3, 12])
@pytest.mark.parametrize(
    "text",
    [
        *(f"norm.{name}(k, loc=2, scale=3)" for name in ("cdf", "pdf", "sf")),
        *(f"poisson.{name}(k, {mu})" for name in ("pmf", "cdf", "sf") for mu in (0, 4.5)),
        *(f"binom.{name}(k, 9, {p})" for name in ("pmf", "cdf", "sf") for p in (0, 0.3)),
        "k * norm.ppf(0.95, 1, 2)",
    ],
)
def test_distributions_are_scipys(text, k):
    assert value_at(text, k=k) == pytest.approx(eval(text, vars(stats) | {"k": k}), abs=1e-13)


def test_excels_names_mean_the_same():
    assert value_at("NORM.DIST(k, 2, 3, FALSE)", k=1) == pytest.approx(stats.norm.pdf(1, 2, 3))
    assert value_at("BINOM.DIST(k, 9, 0.3, TRUE)", k=2) == pytest.approx(stats.binom.cdf(2, 9, 0.3))


def test_erlangs_formulas():
    terms = [Fraction(7) ** k / math.factorial(k) for k in range(10)]
    queue = terms[9] * Fraction(9, 9 - 7)
    assert value_at("erlang_b(k, 7)", k=9) == pytest.approx(terms[9] / sum(terms))
    assert value_at("erlang_c(k, 7)", k=9) == pytest.approx(queue / (sum(terms[:9]) + queue))
    assert value_at("erlang_c(k, 7)", k=6) == 1


_SQUARES = st.lists(st.lists(st.integers(-1, 1), min_size=4, max_size=4), min_size=4, max_size=4)


@settings(max_examples=10)
@given(_SQUARES, _SQUARES, _SQUARES, st.sampled_from(["det(M)", "logdet(M)", "solve(M, f)[1]"]))
def test_the_best_over_matrices_of_variables_is_that_of_enumeration(base, by_a, by_b, text):
    def truth(a, b):
        rows = np.array(base) + a * np.array(by_a) + b * np.array(by_b)
        matrix = flint.fmpq_mat(rows.tolist())
        if text == "det(M)":
            return float(matrix.det())
        if text == "logdet(M)":
            return math.log(float(matrix.det())) if matrix.det() > 0 else None
        right = flint.fmpq_mat([[1], [2], [3], [5]])
        return float(matrix.solve(right)[1, 0]) if matrix.det() else None

    values = [truth(a, b) for a in range(-2, 3) for b in range(-2, 3)]
    best = max((each for each in values if each is not None), default=None)
    file = {
        "parameters": {"B": base, "P": by_a, "Q": by_b, "f": [1, 2, 3, 5]},
        "variables": {"a": [-2, 2], "b": [-2, 2]},
        "definitions": {"M": "B + a*P + b*Q"},
        "maximize": text,
    }
    result = afm.solve(afm.load(file), max_evaluations=20_000)
    assert result.objective == (None if best is None else pytest.approx(best, abs=1e-12))


def test_a_huge_factor_is_allowed_only_where_it_cancels():
    expected = Fraction(300**300, math.factorial(300))
    assert value_at("300^300 / factorial(300) * k", k=1) == pytest.approx(expected)
    with pytest.raises(afm.ProblemError, match="too large"):
        value_at("k * 300^300", k=1)


@pytest.mark.parametrize("names", ["[0x1F, 0x20]", "[1|2, b]", "['0x1F', '1&2']"])
def test_a_name_that_looks_like_bits_stays_a_name(names):
    result = afm.solve(afm.loads(f"variables: {{v: {{values: {names}}}}}"))
    assert isinstance(result.solution["v"], str)


def test_a_zero_whose_sign_cannot_be_told_does_not_leave_solve_undecided():
    """Symmetry makes such entries in the middle of a long elimination."""
    deep = "sin(" * 14 + "x" + ")" * 14
    file = {
        "variables": {"x": [1, 3]},
        "definitions": {"zero": f"sin({deep})^2 + cos({deep})^2 - 1"},
        "minimize": "solve([[x, 1], [zero, 4]], [5, 4])[0]",
    }
    assert Checker(afm.load(file)).check([1]).cost == pytest.approx(2)
