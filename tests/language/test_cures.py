"""The code that an error message advises must load."""

import ast
import re

import pytest

import afm_cli as afm
from afm_cli.language import dialects
from afm_cli.language.builtins.catalogue import FUNCTIONS
from tests.helpers import ROOT, array

FRAME = {
    "parameters": {
        **{"n": 3, "i": 0, "j": 1, "k": 1, "low": 0, "high": 2, "limit": 2, "key": 0},
        **{name: [1, 2, 3] for name in ("xs", "ys", "kind", "durations", "needs", "cost")},
        "c": list(range(10)),
        **{name: [[1, 0], [0, 1]] for name in ("rows", "m", "d")},
        "table": {"column": [1, 2]},
        "run(v)": "v",
    },
    "variables": {
        **dict.fromkeys(["z", "condition"], "binary"),
        **{name: array(3, 0, 1) for name in ("p", "t", "starts")},
    },
}
CALL = re.compile(r"(?<![\w.'])([a-z_]\w*)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
# Those of Python, and the user's own in an example.
NOT_OURS = ("dict", "f", "gap", "run", "if", "not")


def sentences():
    """Every text in the readers' source that is no docstring."""
    package = ROOT / "afm_cli"
    for path in [*package.glob("language/**/*.py"), *package.glob("formats/yaml/*.py")]:
        tree = ast.parse(path.read_text())
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and id(node) not in docstrings and not re.search(r"\\|\(\?", node.value):
                yield node.value


def loads_somehow(code):
    """Whether it loads with `x`, `a` and `b` as numbers or as lists, as a cure leaves that open."""
    for shapes in ({}, {"x": 3}, {"x": 3, "a": 3, "b": 3}):
        own = {name: array(3, 0, 1) if name in shapes else "binary" for name in "xab"}
        file = FRAME | {"variables": FRAME["variables"] | own, "definitions": {"it": code}}
        try:
            return bool(afm.load(file))
        except afm.ProblemError:
            continue
    return False


def test_each_call_in_a_message_loads():
    calls = {found[0]: found[1] for text in sentences() for found in CALL.finditer(text)}
    ours = [code for code, name in calls.items() if name not in NOT_OURS]
    assert len(ours) > 50
    assert [code for code in ours if calls[code] not in FUNCTIONS] == []
    assert [code for code in ours if "..." not in code and not loads_somehow(code)] == []


def test_no_function_that_exists_is_advised_against():
    assert not [name for name in ("sorted", "index", "radians") if dialects.cure_for(name, True)]


@pytest.mark.parametrize(
    ("slip", "cure"),
    [
        ("x.sum()", "sum(x)"),
        ("np.sort(x)[0]", "sorted(x)"),
        ("MATCH(3, x)", "index(x, 3)"),
        ("x.shuffle()", "afm has no 'shuffle'"),
        ("np.einsum(x)", "afm has no 'einsum'"),
    ],
)
def test_a_cure_names_only_what_exists(slip, cure):
    with pytest.raises(afm.ProblemError, match=re.escape(cure)):
        afm.load({"variables": {"x": array(3, 0, 3)}, "minimize": slip})
