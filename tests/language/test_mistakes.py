"""Each mistake in an expression is refused with its own cause, and its near twin is accepted."""

import math

import pytest

import afm_cli as afm
from tests.helpers import array

DATA = {"v": [4, 1, 3], "w": [1, 2], "M": [[1, 2], [3, 5]], "price": {"oak": 3, "elm": 5}}
DATA |= {"ragged": [[1, 2], [3]], "pairs": [[1, 2], [3, 4]], "cube": [[[1]]], "day": "2026-03-20"}
NO_LIMIT = "cap['most'][0]"


def loaded(text):
    variables = {"x": array(3, 1, 1), "k": [1, 1], "r": {"min": 1, "max": 1, "type": "real"}}
    return afm.load({"parameters": DATA, "variables": variables, "minimize": text})


MISTAKES = {
    "sum(range(0, 5, 0))": "step",
    "sum(a*b for a, b in zip(v, w))": "length",
    "sum(a for a, b in combinations(v, -1))": "negative",
    "dot(v, w)": "equally long",
    "max(i for i in range(0))": "empty",
    "mean(i for i in range(0))": "empty",
    "percentile(v, 101)": "100",
    "median(i for i in range(0))": "empty",
    "index(v, 9)": "does not hold",
    "sum(cube @ cube)": "matri",
    "det(ragged)": "row",
    "sum(eye(0))": "eye",
    "norm(v, 3)": "norm",
    "sum(solve(M, v))": "right side",
    "interp(k, [1, 2], [1])": "interp",
    "interp(k, [2, 1], [1, 1])": "ris",
    "norm.ppf(1)": "undefined",
    "gcd(k/3, 4)": "whole",
    "1 << 10000*k": "shift",
    "sum(v[::0])": "step",
    "sum(a for a, b, c in pairs)": "3",
    "price[0]": "no key 0",
    "price[k]": "name",
    "sum(M[0:1][0])": "After a slice",
    "sum(M[:, k])": "generator",
    "k + v)": "\\)",
    "lambda t: t": "definitions",
    "v.": ".",
    "k > 0 & k < 3": "and",
    "k == ''": "empty",
    "day > 3": "date",
    "max(day, 3)": "date",
    "day + day": "date",
    "weekday(3)": "date",
    "max(v, default=0, default=1)": "twice",
    "max(default=0, v)": "names last",
    "sum(v + w)": "3",
}


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_is_named(text):
    with pytest.raises(afm.ProblemError, match=MISTAKES[text]):
        loaded(text)


VALUES = {
    "(k, k + 1) in pairs": 1,
    "[3, 4] in pairs": 1,
    "[4, 3] in pairs": 0,
    "index(pairs, [3, 4])": 1,
    "median(v)": 3,
    "sum(ragged[0] @ M)": 19,
    "det([[k/7, 0, 0, 0], [0, r, 0, 0], [0, 0, 2, 0], [0, 1, 0, 7]])": 2,
    "sum(sum(M[i, :]) for i in range(2))": 11,
    "('' == 'oak') + 2*('' == '') + 4*('' == 3)": 2,
    "('9:30' < '10:00') + 2*(day < '2026-10-01')": 3,
    "sum(k*round(-sqrt(i)^2/3 + (i + 1)^0.5) for i in range(40))": sum(
        round(-i / 3 + (i + 1) ** 0.5) for i in range(40)
    ),
    "sum(k*floor(9*acos(i/41) + 5*sin(i) + pi) for i in range(40))": sum(
        math.floor(9 * math.acos(i / 41) + 5 * math.sin(i) + math.pi) for i in range(40)
    ),
    "sum(k*ceil(hypot(i, 3) + atan2(i, 2) + exp(i/9)) for i in range(1, 40))": sum(
        math.ceil(math.hypot(i, 3) + math.atan2(i, 2) + math.exp(i / 9)) for i in range(1, 40)
    ),
}


@pytest.mark.parametrize("text", VALUES)
def test_a_rare_form_has_pythons_value(text):
    assert afm.solve(loaded(text)).objective == pytest.approx(VALUES[text])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(none > k) + 2*(k < none) + 4*(none > none) + 8*(3 < none)", 11),
        ("(k <= cap['most'][k]) + 2*(9*k <= cap['most'][k]) + 4*(9*k <= cap['most'][k - 1])", 5),
        ("min(none, k) + (min(none, none) > 99)", 2),
    ],
)
def test_a_blank_limit_is_above_everything(tmp_path, text, value):
    (tmp_path / "cap.csv").write_text("most,least\n,1\n5,1\n")
    (file := tmp_path / "p.yaml").write_text(
        "parameters: {cap: {file: cap.csv, blank: inf}}\nvariables: {k: [1, 1]}\n"
        f"minimize: {text.replace('none', NO_LIMIT)}\n"
    )
    assert afm.solve(afm.load(file)).objective == value


RECURRENCES = {
    "by names": (
        {
            "s[w, 0]": "price[w] for w in price",
            "s[w, t + 1]": "s[w, t] + k for w in price for t in range(20)",
        },
        "s['elm', 20]",
        25,
    ),
    "with a name written out": ({"s['oak']": "k", "s['elm']": "s['oak'] + 2"}, "s['elm']", 3),
    "with holes": (
        {"s[i, j]": "k*(i + j) for i in range(20) for j in range(20) if i < j"},
        "s[3, 19]",
        22,
    ),
    "by rows of a table": (
        {"s[i]": "k*i for i in range(20)"},
        "sum(s[j] for i in range(20) for j in [w[i % 2]])",
        30,
    ),
}


@pytest.mark.parametrize("kind", RECURRENCES)
def test_a_definition_with_indexes(kind):
    definitions, text, value = RECURRENCES[kind]
    file = {"parameters": DATA, "variables": {"k": [1, 1]}, "definitions": definitions}
    assert afm.solve(afm.load(file | {"minimize": text})).objective == value


@pytest.mark.parametrize(
    ("definitions", "cause"),
    [
        ({"s[i - 1]": "k for i in range(20)"}, "negative|-1"),
        ({"s[0]": "k", "s[1, 2]": "k"}, "number of indices"),
        ({"s[k]": "k"}, "index"),
        ({"s[i // 2]": "k*i for i in range(20)"}, "twice"),
    ],
)
def test_a_mistake_in_a_definitions_indexes_is_named(definitions, cause):
    with pytest.raises(afm.ProblemError, match=cause):
        afm.load({"variables": {"k": [1, 2]}, "definitions": definitions, "minimize": "k"})
