import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.support import limits

CLEAN = """\
description: café
variables:
  x: {min: 0, max: 10}
  y: [-5, 5]
minimize: (x - 7)^2 + 2*sqrt(y + 5) - y
constraints:
  - x + y <= 9
  - x != 7
  - y >= -4
"""
HEAD = "variables:\n  x: [0, 9]\n  y: [0, 9]\n"


def answer(problem):
    result = afm.solve(problem)
    return result.objective, list(result.solution.values())


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("x - 7", "x – 7").replace("2*", "2×").encode("cp1252"),
        *(
            text.encode()
            for text in [
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                f"---\n{CLEAN}...\n",
                CLEAN.replace("variables", "Variables").replace("min", "MIN"),
                CLEAN.replace("minimize", "minimise"),
                CLEAN.replace("max: 10", "max: 1e1") + "tolerance: 1e-9",
                CLEAN.replace("max: 10", "max: 010"),
                CLEAN.replace(" ", "\xa0"),
                CLEAN.replace("x - 7)^2", "x − 7)²")
                .replace("2*sqrt", "2·SQRT")
                .replace("-5", "−5"),
                CLEAN.replace("<=", "≤").replace(">=", "≥").replace("!=", "≠"),
                CLEAN.replace(" - y\n", "\n  - y\n"),
                CLEAN.replace("minimize: ", "minimize: |\n  ").replace(" + 2", "\n  + 2"),
                CLEAN.replace("[-5, 5]", "[-5,5]"),
                CLEAN.replace("  - x != 7", "  - not seven: x != 7"),
                *(re.sub(r"\by\b", name, CLEAN) for name in ("no", "on", "lambda", "yield", "α")),
            ]
        ),
    ],
)
def test_reads_as_the_clean_file(tmp_path, data):
    (tmp_path / "file.yaml").write_bytes(data)
    assert answer(afm.load(tmp_path / "file.yaml")) == answer(afm.loads(CLEAN))


def test_a_constant_objective_and_empty_sections():
    assert answer(afm.loads(HEAD + "minimize: 5\nconstraints:\nparameters:\nstart:"))[0] == 5


def test_every_kind_of_variable_and_start():
    problem = afm.loads(
        """
        parameters: {n: 2, tops: [3, n + 2]}
        variables:
          a: &grid {min: -1, max: 1, step: 0.3}
          b: {<<: *grid, step: 1/3}
          c: {values: [22, 10, 4.7]}
          d: binary
          v: {size: n, min: 1, max: tops}
          m: {size: [n, 3], min: 0, max: 1}
        maximize: a + b + c + d + sum(v) + m[1][2] - m[0, 0]
        start: {a: -0.4, b: 0.3333333333333333, v: 2, "m[1,0]": 1}
        """
    )
    assert problem.start_point() == [2, 4, 0, 0, 1, 1, 0, 0, 0, 1, 0, 0]
    solution = afm.solve(problem).solution
    assert [solution[name] for name in "abcdv"] == [0.8, 1, 22, 1, [3, 4]]
    assert (solution["m"][0][0], solution["m"][1][2]) == (0, 1)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("variables:\n  x: {min:0, max:2}", 2, "space"),
        ("variables:\n  x: {min: 0, max: 2, step: 0,5}", 2, "0.5"),
        ("variables:\n  x: [0, 1,000]", 2, "1000"),
        ("variables:\n  x: {values: [0,5, 1,5]}", 2, "ambiguous"),
        ("parameters:\n  p: [1,000]\n" + HEAD, 2, "ambiguous"),
        ("parameters:\n  p: 0,5\n" + HEAD, 2, "0.5"),
        ("parameters:\n  p: 1:300\n" + HEAD, 2, "1/30"),
        (HEAD + "minimize: max(x, 0,5)", 4, "ambiguous"),
        (HEAD + "minimize: x * (0,5)", 4, "0.5"),
        ("variables:\n\tx: [0, 1]", 2, "tab"),
        (HEAD + "minimize: - x", 4, "quotes"),
        (HEAD + "minimize:\n  - x\n  + y", 6, "quotes"),
        (HEAD + "constraints:\n  - - x <= 3", 5, "quotes"),
        (HEAD + "constraints: [max(x, y) <= 3]", 4, "quotes"),
        (HEAD + "constraints:\n  x <= 3\n  -y <= 2", 5, "Start each"),
        (HEAD + "constraints:\n  - x >= 3\n    - y <= 2", 5, "one constraint or two"),
        (HEAD + "minimize: 2x", 4, "2*x"),
        (HEAD + "minimize: 2(x+1)", 4, "2*("),
        (HEAD + "minimize: x(y+1)", 4, "x*("),
        (HEAD + "minimize: x\nminimize: y", 5, "duplicate"),
        (HEAD + "minimize: x\nMinimise: y", 5, "twice"),
        (HEAD + "  x: binary", 4, "duplicate"),
        (HEAD + "minimze: x", 4, "'minimize'?"),
        ("variables:\n  x: {min: 0, maxx: 2}", 2, "'max'?"),
        ("variables:\n  x: binry", 2, "'binary'?"),
        ("variables:\n  width: binary\nminimize: 1 +\n  2 +\n  widht", 5, "'width'?"),
        (HEAD + "minimize: sqr(x)", 4, "'sqrt'?"),
        (HEAD + "minimize: x\nmaximize: y", 5, "both"),
        (HEAD + "minimize:", 4, "no value"),
        (HEAD + "definitions:\n  y: 2*x", 5, "twice"),
        (HEAD + "constraints:\n  - x + y", 5, "no comparison"),
        (HEAD + "constraints:\n  - 2 + 3", 5, "no comparison"),
        (HEAD + "constraints:\n  - x => 3", 5, ">="),
        ("variables:\n  x: [5, 1]", 2, "above its max"),
        ("variables:\n  x: [0, 2.5]", 2, "step"),
        ("variables:\n  x: {min: 0, max: 1, step: 0}", 2, "positive"),
        ("variables:\n  x: {size: 3, min: [0, 1], max: 5}", 2, "wrong length"),
        ("variables:\n  x: {size: -1}", 2, "from 0"),
        ("variables:\n  if: binary", 2, "another name"),
        (HEAD + "  z: [0, x]", 4, "depends on a variable"),
        (HEAD + "start: {x: 0.5}", 4, "off its grid"),
        (HEAD + "start: {x: 10}", 4, "outside its bounds"),
        (HEAD + "start: [1, 2, 3]", 4, "3 values"),
        (HEAD + "start: {xx: 1}", 4, "'x'?"),
        ("variables:\n  x: {size: 3, min: 0, max: 1}\nminimize: x[3]", 3, "count from 0"),
        ("variables:\n  x: {size: 3, min: 0, max: 1}\nminimize: x[0 - 1]", 3, "outside"),
        ("variables:\n  x: {size: 3, min: 0, max: 1}\nminimize: x", 3, "sum("),
        (HEAD + "minimize: max(i for i in range(3) if x > i)", 4, "filter"),
        (HEAD + "minimize: x / 0", 4, "division by zero"),
        (HEAD + "tolerance: -1", 4, "negative"),
        (HEAD + "---\n" + HEAD, 5, "one problem"),
        (f"```yaml\n{HEAD}```", 1, "Markdown"),
        ("minimize: 1", 1, "no variables"),
        ("just some words", 1, "must map"),
        (HEAD + "minimize: __import__(os)", 4, "unknown function"),
        (HEAD + "minimize: x.real", 4, "unexpected"),
        (HEAD + "minimize: !!python/object/apply:os.getcwd []", 4, "tags"),
        (HEAD + "parameters: !include other.yaml", 4, "tags"),
        # Limits
        ("variables:\n  x: {size: 1000000000, min: 0, max: 1}", 2, "100,000 variables"),
        ("variables:\n  x: [0, 1e18]", 2, "grid points"),
        (HEAD + "minimize: sum(x for i in range(10**10))", 4, "nodes"),
        (HEAD + "minimize: sum(x for i in range(10**5) for j in range(10**5))", 4, "nodes"),
        (HEAD + "minimize: sum(x*i*j for i in range(9000) for j in range(i))", 4, "nodes"),
        (HEAD + "minimize: 9**9**9", 4, "too large"),
        (HEAD + "minimize: 1e999999999", 4, "too large"),
        pytest.param(HEAD + "minimize: " + "(" * 50_000 + "x", 4, "nested", id="brackets"),
        pytest.param(HEAD + "minimize: " + "-" * 50_000 + "x", 4, "nested", id="signs"),
        pytest.param(HEAD + "minimize: " + "[" * 50_000, 4, "nested", id="lists"),
        pytest.param(
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(9)),
            7,
            "aliases",
            id="aliases",
        ),
    ],
)
def test_refused_with_line_cause_and_cure(text, line, words):
    with pytest.raises(afm.ProblemError) as caught:
        afm.loads(text)
    error = caught.value
    assert error.place.line == line
    assert words in f"{error.cause} {error.cure}"
    assert error.cure


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"# nothing\n---\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "binary"),
        (b"PK\x03\x04\x81\x8d", "binary"),
        pytest.param(b"#" * (limits.FILE_BYTES + 1), "larger", id="huge"),
    ],
)
def test_files_that_hold_no_problem(tmp_path, data, words):
    if data is not None:
        (tmp_path / "file.yaml").write_bytes(data)
    with pytest.raises(afm.ProblemError, match=words):
        afm.load(tmp_path / "file.yaml")


def test_unused_variables_get_a_warning():
    problem = afm.loads(HEAD + "  v: {size: 2, min: 0, max: 1}\nminimize: x + v[1]")
    assert [warning.split(" is ")[0] for warning in problem.warnings] == [
        "problem, line 3: y",
        "problem, line 4: v[0]",
    ]


def test_overrides():
    text = "parameters: {n: 1, m: n + 1}\nvariables: {x: {size: m, min: 0, max: 9}, y: [0, 9]}"
    assert afm.loads(text, parameters={"n": "2"}, start="1,2,3,4").start_point() == [1, 2, 3, 4]
    assert afm.loads(text, start="x=[1,2], y=3").start_point() == [1, 2, 3]
    assert afm.loads(text, start={"x[1]": 5}).start_point() == [0, 5, 0]
    with pytest.raises(afm.ProblemError, match="no parameter 'k'"):
        afm.loads(text, parameters={"k": 1})


FRAGMENTS = [
    *"+-*/^%()[]{},:<>=!&|#'\"\\\n\t ²−0123.e_",
    *("x", "y", "sum", "range", " for i in ", " if ", " else ", " and ", "not ", "min", "1e308"),
    *("\n  ", "\n  - ", "size: ", "step: ", "values: ", "start: ", "&a ", "*a", "\\ud800"),
]


@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 4), st.sampled_from(FRAGMENTS)))
)
def test_any_damage_to_a_file_is_read_or_refused(edits):
    text = CLEAN
    for at, removed, fragment in edits[:4]:
        text = text[:at] + fragment + text[at + removed :]
    assert_read_or_refused(text)


@given(st.lists(st.sampled_from(FRAGMENTS), max_size=12))
def test_any_expression_is_read_or_refused(fragments):
    assert_read_or_refused(f"{HEAD}minimize: {''.join(fragments)}")


def assert_read_or_refused(text):
    try:
        outcome = afm.solve(afm.loads(text), max_evaluations=50).status
    except afm.ProblemError as error:
        outcome = str(error)
    assert outcome
