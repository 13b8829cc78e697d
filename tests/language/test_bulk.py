"""Loops done on columns, and long texts read in runs, against plain Python."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.graph.nodes import postorder
from afm_cli.support import limits

N = 14
DATA = {
    "w": [Fraction(k * k % 7 - 3, 4) for k in range(N)],
    "a": [5 * k % N for k in range(N)],
    "m": [[(i * j + i) % 5 - 1 for j in range(N)] for i in range(N)],
    "n": N,
}
BODIES = [
    *(
        "w[i] * x[i] * x[j]",
        "-x[a[i]] * m[i][j]",
        "(x[i] - j)**2",
        "x[i] * w[j] / 3",
        "i // 3 - j % 4",
    ),
    *("x[(i + j) % n] * (i < j)", "m[x[i]][x[j]]", "max(x[i], w[j])", "x[i]*x[j]*x[0]*x[1]*x[i]"),
    *(
        "(x[j] if w[i] > 0 else 1 / (w[i] - 1))",
        "(x[i - 1] if i > 0 else 0)",
        "(x[i] == j or i == 2)",
    ),
    *(
        "sum(x[k] for k in range(i))",
        "sum(m[i]) * x[j]",
        "x[i] * 10**30 + j",
        "(j in [1, 3]) * x[i]",
    ),
    *(
        "sum(x[(i + k) % n] > 1 for k in range(3))",
        "max(x[k % n] * w[j] for k in range(i, i + 4))",
        "any(x[(i + k) % n] == 0 and j > k for k in range(2))",
        "sum(x[i] * j for i in range(3)) + i",
        "sum(x[i - k] if i >= k else 0 for k in range(3))",
        "sum(sum(m[k][h] * x[i] for h in range(k, k + 2)) for k in range(3))",
        "len([x[k] for k in range(3)]) * [x[k] + j for k in range(3)][i % 3]",
        "sum(x[k] for k in range(0)) + i",
    ),
]
LOOPS = [
    "for i in range(n) for j in range(n)",
    "for i in range(n) for j in range(i + 1, n) if m[i][j] != 0",
    "for i, j in zip(a, range(n)) if w[j] >= -0.25",
    "for j, i in enumerate(a)",
    "for i in a if i > 0 and a[i - 1] > 2 for j in range(0, i, 2)",
    "for i in range(n) for j in m[i] if j >= 0",
]


def problem_with(objective):
    return afm.load(
        {
            "parameters": DATA,
            "variables": {"x": {"size": N, "min": 0, "max": 4}},
            "minimize": objective,
        }
    )


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("body", BODIES)
def test_a_loop_means_what_it_does_in_python(body, loop):
    text, x = f"sum({body} {loop})", [k * k % 5 for k in range(N)]
    assert Checker(problem_with(text)).check(x).cost == eval(text, DATA | {"x": x})


@given(st.integers(0, 10**6))
def test_a_long_sum_written_out(seed):
    rng, x = random.Random(seed), [k * k % 5 for k in range(N)]
    factors = ["2", "0.5", "1e+1", "x[3]", "x[12]", "w[1]", "m[2][3]", "x[1]^2", "n"]
    odd = ["(x[1] - 2)", "x[2] / 4", "2^-1", "abs(x[0])", "x[1] * -3", "x[a[1]]"]
    text = "1"
    for _ in range(400):
        term = "*".join(rng.choices(factors, k=rng.choice([1, 2, 2, 3, 4] * 40 + [5])))
        text += rng.choice([" + ", " + ", " - ", "+", " + -", "\n - "]) + (
            rng.choice(odd) if rng.random() < 0.01 else term
        )
    plain = text.replace("^", "**").replace("\n", " ")
    assert Checker(problem_with(text)).check(x).cost == pytest.approx(eval(plain, DATA | {"x": x}))


def test_a_mistake_in_a_long_sum_or_a_loop_has_its_place():
    terms = " + ".join(["2*x[1]"] * 400)
    with pytest.raises(afm.ProblemError, match="index 7 is outside") as caught:
        afm.loads(
            f"variables: {{x: {{size: 2, min: 0, max: 1}}}}\nminimize: {terms} +\n  x[7] + {terms}"
        )
    assert caught.value.place.line == 3
    with pytest.raises(afm.ProblemError, match="index 14 is outside 'x'"):
        problem_with("sum(x[i + 1] for i in range(n))")


@pytest.mark.parametrize(
    ("text", "op"),
    [
        ("sum(w[i] * x[i] * x[j] for i in range(n) for j in range(n))", "polynomial"),
        (" + ".join(f"{k + 2}*x[{k}]" for k in range(N)), "polynomial"),
        ("alldifferent(x)", "alldifferent"),
        ("max(x)", "max"),
        ("m[x[0], x[1]]", "look_up"),
    ],
)
def test_structure_stays_one_node(text, op):
    assert [node.op for node in postorder([problem_with(text).objective]) if node.args] == [op]


def test_a_long_list_is_text_where_yaml_says_so():
    numbers = str(list(range(-20, 20)))
    text = f"description: a {numbers}\nparameters:\n  p: {numbers}\n"
    text += "variables: {x: [0, 39]}\nminimize: p[x]"
    assert afm.loads(text).description == f"a {numbers}"
    assert afm.solve(afm.loads(text.partition("\n")[2])).objective == -20


@pytest.mark.parametrize(
    "definitions",
    [
        {"d": "sum(x * i * j for i in range(300) for j in range(300))"},
        {"d": "sum(abs(x - i) for i in range(9000))"},
        {"d0": "[x, x]"} | {f"d{k + 1}": f"[d{k}, d{k}]" for k in range(60)} | {"d": "sum(d60)"},
        {"d": "alldifferent(sqrt(x + i) for i in range(100))"},
    ],
)
def test_the_limit_on_nodes(definitions, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 30_000)
    with pytest.raises(afm.ProblemError, match="nodes"):
        afm.load({"variables": {"x": [0, 9]}, "definitions": definitions})


def test_rules_share_the_test_of_a_variable():
    problem = problem_with("sum(sum(x[i + k] > 1 for k in range(3))^2 for i in range(n - 2))")
    assert sum(node.op == "at_most" for node in postorder([problem.objective])) == N
