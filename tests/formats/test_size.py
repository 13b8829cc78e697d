import re
from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli import limits
from afm_cli.evaluation.checker import Checker
from afm_cli.formats import bundled
from afm_cli.formats.yaml import reader

X = "variables: {x: {size: 1000, min: 0, max: 9}}\n"


def chain(first, link, count):
    """Parameters a0 to a<count>, each made of the one before."""
    links = (f"  a{k + 1}: {link.format(f'a{k}')}\n" for k in range(count))
    return f"parameters:\n  a0: {first}\n" + "".join(links)


def cost(text, point=()):
    problem = afm.loads(text)
    return Checker(problem).check([*point, *problem.start_point()[len(point) :]]).cost


def test_shared_and_deep_lists_are_flattened():
    assert cost(chain("[1, 2]", "[{0}, 3, {0}]", 10) + X + "minimize: sum(a10)") == 3 * 2047
    assert cost(chain("[]", "[{0}, {0}]", 60) + X + "minimize: 7 + sum(a60)") == 7
    assert cost(chain("[5]", "[{0}]", 3000) + "variables: {x: {values: a3000}}\nminimize: x") == 5


@pytest.mark.parametrize("objective", ["sum(a2)", "a2[x[0], x[1]]", "len(a2[:, :, :])"])
def test_vast_shared_lists_are_refused(objective):
    text = chain("range(20000)", "'{0} for i in a0'", 2) + X + f"minimize: {objective}"
    with pytest.raises(afm.ProblemError, match=r"line 6: .* 4,000,000 nodes"):
        afm.loads(text)


def test_a_table_counts_once_however_often_variables_index_it():
    table = "parameters: {d: '[[100*i + j for j in range(100)] for i in range(100)]'}\n"
    objective = "minimize: sum(d[x[0], x[1]] + d[i % 2, x[0]] for i in range(4000))"
    assert cost(table + X + objective, [3, 4]) == 4000 * (304 + 53)


@contextmanager
def watched(nodes, forecast_from):
    """Sets the limits, and yields a list that gets the reader's scope once it starts to expand."""
    scopes, make = [], reader.Scope

    def spy(**arguments):
        scopes.append(make(**arguments))
        return scopes[0]

    with (
        patch.multiple(limits, NODES=nodes, FORECAST_FROM=forecast_from),
        patch.object(reader, "Scope", spy),
    ):
        yield scopes


def true_size(text):
    """The nodes counted by expanding it all, with no forecast."""
    with watched(10**9, 10**9) as scopes:
        afm.loads(text)
    return scopes[0].expander.nodes


def is_refused_at_once(text, limit):
    with watched(limit, 0) as scopes:
        try:
            afm.loads(text)
        except afm.ProblemError as error:
            assert "nodes" in error.cause
    return not scopes


FRAME = """\
parameters:
  n: 2*3
  c: [3, 0, 0.5, 2, 1/3, -1]
  m: '[[(i*j + 1) % 4 for j in range(n)] for i in range(n)]'
  near: [[1, 2], [], [0, 3, 5], [4], [], [0]]
variables:
  x: {size: n, min: 0, max: 5}
  y: {size: [n, n], min: -inf, max: 1}
  z:
    values: k^2 for k in range(n)
  b: binary
definitions:
  pairs: (i, j) for i in range(n) for j in range(i)
  total: sum(x) - 1e-3
start: {x: 1}
constraints:
  - t >= 0 for t in [y[i, j] for i in range(n) for j in range(n)]
"""
LONG = " + ".join(f"{k}.5*x[{k % 6}]/-3 - (z - 1E-2)^2" for k in range(20))


@pytest.mark.parametrize(
    "constraint",
    [
        "x[i] + x[j] <= 3 for i in range(n) for j in range(i + 1, n)",
        "x[i] != x[j] for i in range(n) for j in range(n) if i != j if m[i][j] or c[i] < 0.4",
        "sum(x[j] for j in near[i]) <= len(near[i]) for i in range(n)",
        "x[i] < x[j] for i, j in pairs if i not in [2, 3]",
        "x[i + d] < x[i + e] for i in range(pow(2, 2)) for d, e in [(0, 1), (2, 1)] if d < e",
        "sum(a*t for a, t in zip(row, x)) <= k for k, row in enumerate(m)",
        "sum(y[:, j]) + sum(y[1:, j]) + max(x[j:]) = total for j in range(n - 1, -1, -2)",
        "(sum(y) if i % 2 else x[i]) > 0 and (i < 3 or prod(x) < 9) for i in range(n)",
        "(sum(y) if x[i] > 2 else m[i, i]) > 0 or b in range(i) for i in range(n)",
        "all(x[i] > 0 for i in range(floor(sqrt(sum(m[1]))))) and alldifferent(x, z)",
        "x[i] > 0 for i in range(n) if not any(c[j] == 0 for j in range(min(i, 2)))",
        "x[j] > 0 for i in range(1, n) for j in range(ceil(ln(sinh(i) + 2))) if arctan(j) < 1",
        f"0 ≤ {LONG} − 2 × z ** 2 // 3 <= 9",
        f"{LONG} + abs(SUM(x[i] for i in range(n))) + pow(1, (2 if b else 3) + 1) <= max(x)",
    ],
)
def test_the_forecast_is_exact_for_usual_forms(constraint):
    twin = constraint.replace("3", "4")
    text = f"{FRAME}  - &first {constraint}\n  - *first\n  - {twin}\n"
    size = true_size(text)
    assert is_refused_at_once(text, size - 1)
    assert not is_refused_at_once(text, size)


@pytest.mark.parametrize("most_alike", [3, 1000])
@pytest.mark.parametrize("endings", [("1", "2"), ("_north", "_süd")])
def test_texts_that_differ_in_names_are_forecast_as_one(endings, most_alike, monkeypatch):
    monkeypatch.setattr("afm_cli.expressions.forecast.tally._MOST_ALIKE", most_alike)
    monkeypatch.setattr("afm_cli.expressions.forecast.tally._CHARACTERS", 1500)
    a, b = endings
    names = f"parameters: {{n{a}: 2, n{b}: 7, r{a}: [1, 2], r{b}: [1, 2, 3]}}\nvariables:\n"
    for size, k in enumerate(endings, 1):
        names += f"  v{k}: binary\n  w{k}: {{size: {size}, min: 0, max: 1}}\n"
    row = "  - sum(v{} * sum(r{}) for n" + a + " in range(4) for i in range(n{}²))"
    row += " <= log10(n{}) + sum(w{})\n"
    text = f"{names}constraints:\n" + "".join(row.format(*k) for k in product(endings, repeat=5))
    assert is_refused_at_once(text, true_size(text) - 1)
    assert not is_refused_at_once(text, true_size(text))


@pytest.mark.parametrize("path", bundled.examples().values(), ids=bundled.examples())
def test_the_forecast_lets_bundled_problems_pass_at_their_own_size(path):
    assert not is_refused_at_once(path.read_text(), true_size(path.read_text()))


SIGNS = ["+", "-", "*", "/", "//", "%", "^", "<", "<=", "==", "!=", "and", "or"]
# A capital in a form stands for another draw: an Expression, a List, a Few, a Place or a Sign.
FORMS = {
    "E": [
        *("(E S E)", "E S E", "(E < E <= E)", "(E if E else E)", "(E not in L)", "(E in L)"),
        *(f"{name}(E)" for name in ("-", "floor", "ceil", "sqrt", "tan")),
        *(f"{name}(L)" for name in ("sum", "len", "any", "all", "prod")),
        "sum(L if E else L)",
    ],
    "L": [
        *("[E, E]", "[near[j], [E], m[i]][j:]", "[E for j in near[i] if E]"),
        "[E for i in range(n) for j in range(i)]",
        "[E for i, j in zip(range(n), m[j]) if E]",
    ],
}
ENDS = {
    "E": [
        "i",
        "j",
        "n",
        "0",
        "1",
        "0.1",
        "0.3",
        "1e-12",
        "c[i]",
        "m[i, j]",
        "x[j]",
        "c[x[i]]",
        "b",
    ],
    "L": [
        *("x", "c", "m", "near", "pairs", "[]", "y[:, 1]", "m[1:, :j]", "m[x[0]]"),
        *("range(F, F)", "x[P:]", "c[P:]", "m[P:]"),
    ],
    "F": ["i", "j", "n", "2", "0", "i % 3", "j + 1", "n // 2"],
    "P": ["i", "j", "0", "5", "(i + j) % n"],
    "S": SIGNS,
}


@st.composite
def expressions(draw):
    def fill(kind, depth):
        grows = kind in FORMS and draw(st.integers(0, 3)) > depth
        form = draw(st.sampled_from((FORMS if grows else ENDS)[kind]))
        return re.sub("[A-Z]", lambda capital: fill(capital[0], depth + 1), form)

    return fill("E", -1)


@example("(i if i not in [i, x[j]] else 1)", "0", False)
@example("(i if 1 < 0 <= b or all([0, b]) else 1)", "0", False)
@given(expressions(), st.sampled_from(["0", "1e-9", "0.25", "2"]), st.booleans())
def test_the_forecast_never_refuses_what_fits(expression, tolerance, is_long):
    term = f"sum({expression} for i in range(n) for j in range(2))" + f" + {LONG}" * is_long
    assert_forecast_is_sound(f"{FRAME}  - {term} >= 0\ntolerance: {tolerance}\n")


@given(
    expressions(), st.sampled_from([("i", "j"), ("c", "x"), ("m", "y"), ("n", "b"), ("c", "near")])
)
def test_the_forecast_never_refuses_renamed_twins_that_fit(expression, names):
    row = f"  - sum({expression} for i in range(6) for j in range(2)) >= 0\n"
    swap = dict(zip(names, reversed(names)))
    text = FRAME + row + re.sub(r"\w+", lambda word: swap.get(word[0], word[0]), row)
    assert_forecast_is_sound(text)


def assert_forecast_is_sound(text):
    try:
        size = true_size(text)
    except afm.ProblemError:
        size = None
    assert not is_refused_at_once(text, size) if size else forecast_passes_over(text)


def forecast_passes_over(mistake):
    with watched(10**9, 0) as scopes, pytest.raises(afm.ProblemError):
        afm.loads(mistake)
    return bool(scopes)


def test_written_out_text_alone_is_limited_only_beside_constraints():
    text = f"variables: {{x: {{size: 6, min: 0, max: 5}}, z: binary}}\nminimize: {LONG}\n"
    assert not is_refused_at_once(text, true_size(text) - 50)
    assert is_refused_at_once(text + "constraints: z = 1", true_size(text) - 50)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (X + "constraints:\n" + "  - sum(x[0]*i for i in range(150000)) > 0\n" * 8, 3, "nodes"),
        ("parameters:\n  n: 10^6\n  p: i*i for i in range(n)\n" + X, 3, "nodes"),
        (X + "minimize: 1 +\n  sum(x[0] for i in range(3000) for j in range(i))", 2, "nodes"),
        ("variables:\n  v: {size: 60000, min: 0, max: 1}\n  w: {size: [9, 5000]}", 3, "variables"),
    ],
)
def test_a_file_past_a_limit_is_refused_before_much_is_expanded(text, line, words):
    with watched(limits.NODES, limits.FORECAST_FROM) as scopes:
        with pytest.raises(afm.ProblemError, match=f"line {line}: .* {words}"):
            afm.loads(text)
        assert scopes[0].expander.nodes < limits.NODES / 3


def test_a_loop_whose_turns_shrink_is_not_overrated():
    text = X + "minimize: sum(x[i]*x[j] for i in range(200) for j in range(i + 1, 200))"
    with watched(true_size(text), limits.FORECAST_FROM):
        assert afm.loads(text).objective
